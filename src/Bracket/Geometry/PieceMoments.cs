using Bracket.Numerics;

namespace Bracket.Geometry;

/// <summary>Integrates the products of 1 and the coordinates ξ over a convex piece of a cell, by cutting it into simplices.</summary>
internal static class PieceMoments
{
    /// <summary>
    /// Adds the piece's integrals, as shares of the cell's volume, to a square matrix whose first row and column are for 1.
    /// </summary>
    public static void Add(Piece piece, Interval[] cell, double[] moments)
    {
        int size = cell.Length;
        double Scaled(double x, int axis) => (x - cell[axis].Middle) / (0.5 * cell[axis].Width);

        // A vertex is 1, its ξ, and then its excess over each oblique face; all are affine, so they interpolate together.
        double[] Vertex(int upperAxes)
        {
            double[] x = [.. piece.Box.Select((side, axis) => ((upperAxes >> axis) & 1) == 1 ? side.High : side.Low)];
            return [1, .. x.Select(Scaled), .. piece.Oblique.Select(face => face.Normal.Zip(x, (a, b) => a * b).Sum() - face.Offset)];
        }

        // Each order of the axes is a path along the box's edges, and the simplices on these paths fill it evenly.
        double[][] corners = [.. Enumerable.Range(0, 1 << size).Select(Vertex)];
        void Walk(int upperAxes, double[][] path, double volume)
        {
            int[] rest = [.. Enumerable.Range(0, size).Where(axis => ((upperAxes >> axis) & 1) == 0)];
            if (rest.Length == 0)
                Clip(path, volume, size + 1, moments);

            foreach (int next in rest.Select(axis => upperAxes | (1 << axis)))
                Walk(next, [.. path, corners[next]], volume / rest.Length);
        }

        double boxShare = 1;
        for (int axis = 0; axis < size; axis++)
            boxShare *= piece.Box[axis].Width / cell[axis].Width;

        Walk(0, [corners[0]], boxShare);
    }

    private static void Clip(double[][] simplex, double volume, int face, double[] moments)
    {
        if (face == simplex[0].Length)
        {
            Integrate(simplex, volume, moments);
            return;
        }

        int inside = Array.FindIndex(simplex, vertex => vertex[face] < 0);
        int outside = Array.FindIndex(simplex, vertex => vertex[face] > 0);
        if (outside < 0)
            Clip(simplex, volume, face + 1, moments);

        if (outside < 0 || inside < 0)
            return;

        // Splitting an edge at the face splits the volume in the same ratio.
        double share = simplex[inside][face] / (simplex[inside][face] - simplex[outside][face]);
        double[] crossing = [.. simplex[inside].Zip(simplex[outside], (from, to) => from + (share * (to - from)))];
        crossing[face] = 0;
        Clip([.. simplex[..outside], crossing, .. simplex[(outside + 1)..]], volume * share, face, moments);
        Clip([.. simplex[..inside], crossing, .. simplex[(inside + 1)..]], volume * (1 - share), face, moments);
    }

    /// <summary>Over a simplex with n vertices, the mean of f g for affine f and g is (Σ f g + Σ f Σ g) / (n (n + 1)).</summary>
    private static void Integrate(double[][] simplex, double volume, double[] moments)
    {
        int count = simplex.Length;
        for (int i = 0; i < count; i++)
        {
            for (int j = 0; j < count; j++)
            {
                double products = 0, first = 0, second = 0;
                foreach (double[] vertex in simplex)
                {
                    products += vertex[i] * vertex[j];
                    first += vertex[i];
                    second += vertex[j];
                }

                moments[(i * count) + j] += volume * (products + (first * second)) / (count * (count + 1));
            }
        }
    }
}

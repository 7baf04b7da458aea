using System.Runtime.CompilerServices;
using Bracket.Numerics;

namespace Bracket.Geometry;

/// <summary>
/// Integrates the products of 1 and the coordinates ξ over each piece of a cell, by cutting the cell into simplices that no face passes
/// through. A simplex is its vertices in turn, each as 1 and then its ξ.
/// </summary>
internal sealed class PieceMoments
{
    // A cell of more is not worth the time.
    private const int MostSimplices = 1_000_000;

    // As a share of a face's range on the cell: a vertex that a cut put on the face is there only to within this.
    private const double OnFace = 32 * Rounding.Epsilon;

    // The parts' faces, each as the coefficients of its excess on 1 and ξ. Their sizes add up to 1.
    private readonly (int Region, double[][] Faces)[] parts;
    private readonly int size;
    private readonly double[] excess, sums;
    private readonly Stack<Simplex> pending = new();

    // What rounding has taken from each matrix of moments, so that the error does not grow with the simplices (Kahan).
    private readonly Dictionary<double[], double[]> carries = [];

    private PieceMoments(Arrangement arrangement, Interval[] cell)
    {
        size = cell.Length + 1;
        (excess, sums) = (new double[size], new double[size]);
        double[] corner = [.. cell.Select(side => side.Low)];
        double[] InCell(Face face)
        {
            // Measured from a corner, a face along an axis is placed to within the rounding of the cell's width.
            double[] slopes = [.. cell.Select((side, axis) => face.Constraint.Normal[axis] * 0.5 * side.Width)];
            double[] terms = [face.Constraint.Excess(corner) + slopes.Sum(), .. slopes];
            double scale = terms.Sum(Math.Abs);
            return [.. terms.Select(term => term / scale)];
        }

        parts = [.. arrangement.Parts.Select(part => (part.Region, Array.ConvertAll(part.Faces, InCell)))];
        Fill([Vertex(0)], 0, 1, new bool[arrangement.RegionCount]);
    }

    /// <summary>
    /// Adds each piece's integrals, as shares of the cell's volume, to the square matrix that <paramref name="momentsOf"/> gives for its
    /// labels (null outside the domain). Its first row and column are for 1. False if the cell has too many simplices, or a curve.
    /// </summary>
    public static bool TryAdd(Arrangement arrangement, Interval[] cell, Func<bool[]?, double[]?> momentsOf, Budget budget)
    {
        if (arrangement.HasCurves)
            return false;

        var cutter = new PieceMoments(arrangement, cell);
        for (int count = 0; cutter.pending.TryPop(out var simplex); count++)
        {
            if (count == MostSimplices)
                return false;

            if (count % 32 == 0)
                budget.ThrowIfSpent();

            bool inDomain = cutter.Settle(ref simplex);
            if (momentsOf(inDomain ? simplex.Labels : null) is { } moments)
                cutter.Integrate(simplex.Vertices, simplex.Volume, moments);
        }

        return true;
    }

    private double[] Vertex(int upperAxes) => [1, .. Enumerable.Range(0, size - 1).Select(axis => (((upperAxes >> axis) & 1) * 2) - 1.0)];

    /// <summary>Each order of the axes is a path along the cell's edges, and the simplices on these paths fill it evenly.</summary>
    private void Fill(double[][] path, int upperAxes, double volume, bool[] labels)
    {
        if (path.Length == size)
            pending.Push(new Simplex([.. path.SelectMany(vertex => vertex)], volume, 0, labels));

        for (int axis = 0; axis < size - 1; axis++)
        {
            int next = upperAxes | (1 << axis);
            if (next != upperAxes)
                Fill([.. path, Vertex(next)], next, volume / (size - path.Length), labels);
        }
    }

    /// <summary>Cuts parts off a simplex until what is left has one set of labels, and says whether that is in the domain.</summary>
    [MethodImpl(Lanes.Hot)]
    private bool Settle(ref Simplex simplex)
    {
        for (; simplex.Part < parts.Length; simplex.Part++)
        {
            var (region, faces) = parts[simplex.Part];
            if (region >= 0 && simplex.Labels[region])
                continue;

            bool inside = KeepInside(ref simplex, faces);
            if (region < 0 && !inside)
                return false;

            if (region >= 0 && inside)
            {
                simplex.Labels = [.. simplex.Labels];
                simplex.Labels[region] = true;
            }
        }

        return true;
    }

    /// <summary>Finds each vertex's excess over a face, and the vertices furthest inside and outside it; -1 where there is none.</summary>
    [MethodImpl(Lanes.Inline)]
    private (int Inner, int Outer) Measure(double[] vertices, double[] face)
    {
        var (inner, outer, least, greatest) = (-1, -1, -OnFace, OnFace);
        for (int vertex = 0; vertex < size; vertex++)
        {
            double sum = 0;
            for (int i = 0; i < size; i++)
                sum += face[i] * vertices[(vertex * size) + i];

            excess[vertex] = sum;
            if (sum < least)
                (inner, least) = (vertex, sum);
            else if (sum > greatest)
                (outer, greatest) = (vertex, sum);
        }

        return (inner, outer);
    }

    /// <summary>
    /// Cuts off, for later, all of a simplex that is not inside some faces. False if what is left is outside one. The deepest cut goes
    /// first, which leaves the fewest slivers for the other faces to cut.
    /// </summary>
    [MethodImpl(Lanes.Hot)]
    private bool KeepInside(ref Simplex simplex, double[][] faces)
    {
        while (true)
        {
            (double[]? deepest, double depth) = (null, 0);
            foreach (double[] face in faces)
            {
                var (inner, outer) = Measure(simplex.Vertices, face);
                if (outer >= 0 && inner < 0)
                    return false;

                if (outer >= 0 && excess[outer] > depth)
                    (deepest, depth) = (face, excess[outer]);
            }

            if (deepest is null)
                return true;

            Cut(ref simplex, deepest);
        }
    }

    /// <summary>Cuts off, for later, all of a simplex that is not inside a face that passes through it.</summary>
    [MethodImpl(Lanes.Hot)]
    private void Cut(ref Simplex simplex, double[] face)
    {
        for (var (inner, outer) = Measure(simplex.Vertices, face); outer >= 0; (inner, outer) = Measure(simplex.Vertices, face))
        {
            // Splitting an edge at the face splits the volume in the same ratio.
            double share = excess[inner] / (excess[inner] - excess[outer]);
            double[] kept = simplex.Vertices, other = [.. kept];
            for (int i = 1; i < size; i++)
            {
                double from = kept[(inner * size) + i], to = kept[(outer * size) + i];
                kept[(outer * size) + i] = other[(inner * size) + i] = from + (share * (to - from));
            }

            pending.Push(simplex with { Vertices = other, Volume = simplex.Volume * (1 - share) });
            simplex.Volume *= share;
        }
    }

    /// <summary>Over a simplex with n vertices, the mean of f g for affine f and g is (Σ f g + Σ f Σ g) / (n (n + 1)).</summary>
    [MethodImpl(Lanes.Hot)]
    private void Integrate(double[] vertices, double volume, double[] moments)
    {
        if (!carries.TryGetValue(moments, out double[]? carry))
            carries[moments] = carry = new double[moments.Length];

        Array.Clear(sums);
        for (int at = 0; at < vertices.Length; at++)
            sums[at % size] += vertices[at];

        for (int i = 0; i < size; i++)
        {
            for (int j = 0; j < size; j++)
            {
                double products = sums[i] * sums[j];
                for (int at = 0; at < vertices.Length; at += size)
                    products += vertices[at + i] * vertices[at + j];

                int entry = (i * size) + j;
                double term = (volume * products / (size * (size + 1))) + carry[entry], sum = moments[entry] + term;
                (moments[entry], carry[entry]) = (sum, term - (sum - moments[entry]));
            }
        }
    }

    /// <summary>A simplex with the labels of the parts before <paramref name="Part"/>.</summary>
    private record struct Simplex(double[] Vertices, double Volume, int Part, bool[] Labels);
}

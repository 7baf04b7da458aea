using Bracket.Numerics;

namespace Bracket.Methods;

/// <summary>Lays out the edges of a grid along one axis.</summary>
internal static class AxisEdges
{
    /// <summary>Equal cells. An edge within rounding of one of the <paramref name="crossings"/> moves onto it, so that no sliver is cut.</summary>
    public static double[] Uniform(Interval range, int cells, double[] crossings)
    {
        double[] edges = [.. Enumerable.Range(0, cells).Select(i => range.Low + (range.Width * i / cells)), range.High];
        foreach (double crossing in crossings)
        {
            int nearest = (int)Math.Round((crossing - range.Low) / range.Width * cells);
            if (nearest > 0 && nearest < cells && Math.Abs(edges[nearest] - crossing) < 1e-7 * range.Width / cells)
                edges[nearest] = crossing;
        }

        return edges;
    }

    /// <summary>The state's own axes, with an edge on every face of a box region as far as the cells go round.</summary>
    public static double[][] Aligned(Scene scene, Resolution resolution) => [.. Enumerable.Range(0, scene.Dimension).Select(axis =>
    {
        var (stretches, cells) = Share(scene, resolution, axis);
        return (double[])[stretches[0].Low, .. stretches.SelectMany((stretch, i) => Uniform(stretch, (int)cells[i], [])[1..])];
    })];

    /// <summary>The cells along each axis of <see cref="Aligned"/>, and the width of its widest, without laying them out.</summary>
    public static (double Cells, double Widest)[] Measure(Scene scene, Resolution resolution) => [.. Enumerable.Range(0, scene.Dimension).Select(axis =>
    {
        var (stretches, cells) = Share(scene, resolution, axis);
        return (cells.Sum(), stretches.Select((stretch, i) => stretch.Width / cells[i]).Max());
    })];

    /// <summary>The stretches between faces, and the cells that each gets.</summary>
    private static (Interval[] Stretches, double[] Cells) Share(Scene scene, Resolution resolution, int axis)
    {
        var range = scene.Landscape.Box[axis];
        List<double> stops = [range.Low];
        foreach (double crossing in scene.Landscape.Crossings(axis))
        {
            // Faces closer than this cut one cell, rather than leave a cell too thin to compute on.
            if (Math.Min(crossing - stops[^1], range.High - crossing) > (1e-6 * range.Width) + (1e-12 * range.Magnitude))
                stops.Add(crossing);
        }

        Interval[] stretches = [.. stops.Zip([.. stops.Skip(1), range.High], (low, high) => new Interval(low, high))];
        if (resolution.Cells is null)
        {
            // Only an oblique face cuts these cells, and it may cut any row of them.
            double size = scene.Landscape.Faces.Any(face => face.Axis < 0) ? Math.Min(resolution.CellSize!.Value, resolution.EdgeSize ?? double.MaxValue) : resolution.CellSize!.Value;
            return (stretches, [.. stretches.Select(stretch => (resolution with { CellSize = size }).CellsAlong(axis, stretch.Width))]);
        }

        double total = resolution.Cells[axis];
        if (total < stretches.Length)
            return ([range], [total]);

        double[] cells = [.. stretches.Select(stretch => 1 + Math.Floor((total - stretches.Length) * stretch.Width / range.Width))];
        for (int spare = (int)Math.Min(stretches.Length, total - cells.Sum()); spare > 0; spare--)
            cells[Enumerable.Range(0, cells.Length).MaxBy(i => stretches[i].Width / cells[i])]++;

        return (stretches, cells);
    }
}

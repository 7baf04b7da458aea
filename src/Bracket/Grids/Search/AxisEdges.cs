using Bracket.Numerics;

namespace Bracket.Grids;

/// <summary>Lays out the edges of a grid along one axis.</summary>
internal static class AxisEdges
{
    // In cells: a crossing this near an edge is taken to be on it.
    private const double SnapDistance = 1e-7;

    /// <summary>
    /// Equal cells. An edge within rounding of one of the <paramref name="crossings"/> moves onto it, so that no sliver is cut.
    /// </summary>
    public static double[] Uniform(Interval range, int cells, double[] crossings)
    {
        double[] edges = [.. Enumerable.Range(0, cells).Select(i => range.Low + (range.Width * i / cells)), range.High];
        foreach (double crossing in crossings)
        {
            int nearest = (int)Math.Round((crossing - range.Low) / range.Width * cells);
            if (nearest > 0 && nearest < cells && Math.Abs(edges[nearest] - crossing) < SnapDistance * range.Width / cells)
                edges[nearest] = crossing;
        }

        return edges;
    }

    /// <summary>The state's own axes, with an edge on every face of a box region as far as the cells go round.</summary>
    public static double[][] Aligned(Scene scene, Resolution resolution)
    {
        double[] Edges(int axis)
        {
            var (stretches, cells) = Share(scene, resolution, axis);
            return [stretches[0].Low, .. stretches.SelectMany((stretch, i) => scene.Overshoots[axis].Edges(stretch, (int)cells[i])[1..])];
        }

        return [.. Enumerable.Range(0, scene.Dimension).Select(Edges)];
    }

    /// <summary>The cells along each axis of <see cref="Aligned"/>, and the width of its widest, without laying them out.</summary>
    public static (double Cells, double Widest)[] Measure(Scene scene, Resolution resolution)
    {
        (double, double) MeasureAxis(int axis)
        {
            var (stretches, cells) = Share(scene, resolution, axis);
            return (cells.Sum(), stretches.Select((stretch, i) => stretch.Width / cells[i]).Max());
        }

        return [.. Enumerable.Range(0, scene.Dimension).Select(MeasureAxis)];
    }

    /// <summary>The stretches between faces, and the cells that each gets.</summary>
    private static (Interval[] Stretches, double[] Cells) Share(Scene scene, Resolution resolution, int axis)
    {
        var range = scene.Landscape.Box[axis];
        double[] crossings = scene.Landscape.Crossings(axis);
        Interval[] Alone(int side, double end) => RegionFaces.TouchesEnd(scene, axis, side) ? [end] : [];
        Interval[] stretches =
            [.. Alone(-1, range.Low), .. Stretches(range, crossings, RegionFaces.HeldAlone(scene, axis)), .. Alone(1, range.High)];
        if (resolution.Cells is null)
        {
            // Only an oblique face cuts these cells, and it may cut any row of them.
            if (resolution.EdgeSize is { } edgeSize && scene.Landscape.Faces.Any(face => face.Axis < 0))
                resolution = resolution with { CellSize = Math.Min(resolution.CellSize!.Value, edgeSize) };

            return (stretches, [.. stretches.Select(stretch => resolution.CellsAlong(axis, stretch.Width))]);
        }

        double total = resolution.Cells[axis];
        stretches = total < stretches.Length ? Stretches(range, crossings, []) : stretches;
        return total < stretches.Length ? ([range], [total]) : (stretches, Apportion(total, stretches, range.Width));
    }

    private static Interval[] Stretches(Interval range, double[] crossings, double[] alone)
    {
        // Faces closer than this cut one cell, rather than leave a cell too thin to compute on.
        double thinnest = (1e-6 * range.Width) + (1e-12 * range.Magnitude);
        List<double> stops = [range.Low];
        foreach (double crossing in crossings)
        {
            if (Math.Min(crossing - stops[^1], range.High - crossing) > thinnest)
                stops.AddRange(alone.Contains(crossing) ? [crossing, crossing] : [crossing]);
        }

        stops.Add(range.High);
        return [.. stops.Zip(stops.Skip(1), (low, high) => new Interval(low, high))];
    }

    /// <summary>One cell for each stretch and the others by width. What rounding leaves goes where the cells are widest.</summary>
    private static double[] Apportion(double total, Interval[] stretches, double width)
    {
        double[] cells = [.. stretches.Select(stretch => 1 + Math.Floor((total - stretches.Length) * stretch.Width / width))];
        var widest = new PriorityQueue<int, (double, int)>(cells.Select((count, i) => (i, (-stretches[i].Width / count, i))));
        for (int spare = (int)Math.Min(stretches.Length, total - cells.Sum()); spare > 0; spare--)
        {
            int i = widest.Dequeue();
            widest.Enqueue(i, (-stretches[i].Width / ++cells[i], i));
        }

        return cells;
    }
}

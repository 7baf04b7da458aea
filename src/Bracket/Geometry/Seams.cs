using Bracket.Numerics;

namespace Bracket.Geometry;

/// <summary>
/// Says which cell holds each edge of a grid. Usually it is the cell above. The upper face c of a closed region is better held by
/// the cell below, and for a double, x &gt; c exactly when x ≥ the next double after c. So <see cref="Stored"/> has that edge one double
/// higher, and is an ordinary grid. An edge that occurs twice makes a cell of one coordinate.
/// </summary>
internal sealed class Seams
{
    // For each axis, the stored edges that stand for "just above the double before".
    private readonly HashSet<double>[] raised;

    /// <param name="grid">The closures of the cells.</param>
    /// <param name="heldBelow">For each axis, the coordinates that the cell below should hold if they are edges.</param>
    public Seams(Grid grid, Func<int, double[]> heldBelow)
    {
        int[] axes = [.. Enumerable.Range(0, grid.Dimension)];
        raised = [.. axes.Select(_ => new HashSet<double>())];
        HashSet<double>[] wanted = [.. axes.Select(axis => new HashSet<double>(grid.Frame is null ? heldBelow(axis) : []))];
        double Raise(int axis, double edge)
        {
            raised[axis].Add(Math.BitIncrement(edge));
            return Math.BitIncrement(edge);
        }

        double[][] edges = [.. axes.Select(axis => grid.Edges(axis).ToArray())];
        foreach (var (axis, line) in edges.Index())
        {
            for (int i = 1; i < line.Length - 1; i++)
            {
                if ((line[i] == line[i - 1] || wanted[axis].Contains(line[i])) && Math.BitIncrement(line[i]) < line[i + 1])
                    line[i] = Raise(axis, line[i]);
            }

            if (line[^1] == line[^2])
                line[^1] = Raise(axis, line[^1]);
        }

        Split[] splits = [.. grid.Splits];
        foreach (ref var split in splits.AsSpan())
            split = wanted[split.Axis].Contains(split.At) ? split with { At = Raise(split.Axis, split.At) } : split;

        Stored = raised.Any(set => set.Count > 0) ? new Grid(edges, grid.Frame, splits) : grid;
    }

    /// <summary>The grid on which a controller locates a double.</summary>
    public Grid Stored { get; }

    /// <summary>The reals that a side of a stored box stands for.</summary>
    public (Interval Closure, bool OpenBelow, bool OpenAbove) Side(int axis, Interval stored)
    {
        bool lowRaised = raised[axis].Contains(stored.Low), highRaised = raised[axis].Contains(stored.High);
        var closure = new Interval(
            lowRaised ? Math.BitDecrement(stored.Low) : stored.Low, highRaised ? Math.BitDecrement(stored.High) : stored.High);
        return (closure, lowRaised, !highRaised && stored.High < Stored.Extent(axis).High);
    }

    /// <summary>The reals that a stored box stands for.</summary>
    public Fragment Cell(Interval[] stored)
    {
        var cell = new Fragment(new Interval[stored.Length], new bool[stored.Length], new bool[stored.Length], []);
        for (int axis = 0; axis < stored.Length; axis++)
            (cell.Box[axis], cell.OpenBelow[axis], cell.OpenAbove[axis]) = Side(axis, stored[axis]);

        return cell;
    }

    /// <summary>A double that is located where the reals just above a coordinate are.</summary>
    public double JustAbove(int axis, double coordinate)
    {
        double next = Math.BitIncrement(coordinate);
        return raised[axis].Contains(next) || coordinate == Stored.Extent(axis).High ? next : coordinate;
    }

    /// <summary>A double that is located where the reals just below a coordinate are.</summary>
    public double JustBelow(int axis, double coordinate) =>
        raised[axis].Contains(coordinate) || coordinate > Stored.Extent(axis).High ? coordinate : Math.BitDecrement(coordinate);
}

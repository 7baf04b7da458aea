using Bracket.Geometry;
using Bracket.Numerics;

namespace Bracket.Grids.Imdp;

/// <summary>The grids of the paper's abstraction: one for each distinct whitening, over a box around the domain.</summary>
internal sealed class WhitenedGrids
{
    private readonly Scene scene;

    public WhitenedGrids(Scene scene)
    {
        this.scene = scene;
        Whitenings = [.. scene.Plant.Noises.Select(covariance => Whitening.Of(covariance, scene.Landscape.Box))];

        // All diagonal noises share the state's own axes. That grid comes first, as the domain cuts none of its cells.
        Frames = [.. Whitenings.Select(whitening => whitening.Frame).Distinct().OrderBy(frame => frame is not null)];
        GridAfter = [.. scene.Plant.Actions.Select(branches => Array.IndexOf(Frames, Whitenings[branches[0].Noise].Frame))];
    }

    /// <summary>The whitening of each of the plant's noises.</summary>
    public Whitening[] Whitenings { get; }

    public Frame?[] Frames { get; }

    public int[] GridAfter { get; }

    /// <summary>The length, in the state's units, of a unit step along a grid's axis.</summary>
    public static double UnitLength(Frame? frame, int axis) =>
        frame is null ? 1 : Math.Sqrt(frame.ToState.Transpose().Row(axis).Sum(entry => entry * entry));

    public Interval[] Extent(Frame? frame) => frame?.Around(scene.Landscape.Box) ?? [.. scene.Landscape.Box];

    public double[] Counts(Frame? frame, Resolution resolution) =>
        [.. Extent(frame).Select((range, axis) => resolution.CellsAlong(axis, range.Width * UnitLength(frame, axis)))];

    /// <summary>Into how many parts the edge size divides a cut cell along each axis.</summary>
    public double[] Divisions(Frame? frame, Resolution resolution)
    {
        double[] counts = Counts(frame, resolution);
        if (resolution.EdgeSize is not { } edgeSize)
            return [.. counts.Select(_ => 1.0)];

        var byEdgeSize = new Resolution(Cells: null, CellSize: edgeSize);
        double CellLength(Interval range, int axis) => range.Width / counts[axis] * UnitLength(frame, axis);
        return [.. Extent(frame).Select((range, axis) => byEdgeSize.CellsAlong(axis, CellLength(range, axis)))];
    }

    public Grid[] Build(Resolution resolution, Budget budget) => [.. Frames.Select(frame => Build(frame, resolution, budget))];

    /// <summary>Even edges across a side. A face along the axis gets an edge of its own, unless that would leave a sliver.</summary>
    private static double[] SlabEdges(Interval side, double divisions, double[] crossings)
    {
        double[] edges = AxisEdges.Uniform(side, (int)divisions, crossings);
        double sliver = 1e-3 * side.Width / divisions;
        foreach (double crossing in crossings.Where(side.Contains))
        {
            if (!edges.Any(edge => Math.Abs(edge - crossing) < sliver))
                edges = [.. edges.Append(crossing).Order()];
        }

        return edges;
    }

    private Grid Build(Frame? frame, Resolution resolution, Budget budget)
    {
        double[] counts = Counts(frame, resolution);
        double[][] edges = [.. Extent(frame).Select((range, axis) => AxisEdges.Uniform(range, (int)counts[axis], Crossings(frame, axis)))];
        var lattice = new Grid(edges, frame);
        return resolution.EdgeSize is null ? lattice : Refine(lattice, Divisions(frame, resolution), budget);
    }

    private double[] Crossings(Frame? frame, int axis) => frame is null ? scene.Landscape.Crossings(axis) : [];

    /// <summary>Divides the cut cells one axis after another; a slab that is no longer cut stays whole.</summary>
    private Grid Refine(Grid lattice, double[] divisions, Budget budget)
    {
        var letters = new CellLetters(scene, lattice, budget);
        List<Split> splits = [];
        void Divide(int cell, Interval[] box, int axis)
        {
            budget.ThrowIfSpent();
            if (axis == box.Length || letters.LettersOf(box).Length == 1)
                return;

            double[] edges = SlabEdges(box[axis], divisions[axis], Crossings(lattice.Frame, axis));
            List<int> slabs = [cell];
            foreach (double edge in edges[1..^1])
            {
                splits.Add(new Split(slabs[^1], axis, edge));
                slabs.Add(lattice.Count + splits.Count - 1);
            }

            foreach (var (i, slab) in slabs.Index())
                Divide(slab, [.. box[..axis], new(edges[i], edges[i + 1]), .. box[(axis + 1)..]], axis + 1);
        }

        foreach (int cell in Enumerable.Range(0, lattice.Count).Where(cell => letters[cell].Length > 1))
            Divide(cell, lattice.Box(cell), 0);

        return lattice.With([.. splits]);
    }
}

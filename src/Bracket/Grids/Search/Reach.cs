using System.Collections;
using Bracket.Geometry;
using Bracket.Logic;
using Bracket.Models;
using Bracket.Numerics;

namespace Bracket.Grids;

/// <summary>
/// For each automaton state, the tiles that runs from some points can come to under any actions, short of rare noise. It is a guide:
/// a tile that is left out gets [0, 1], which holds whether or not runs go there.
/// </summary>
internal sealed class Reach
{
    // In deviations: a step's noise is followed this far.
    private const double NoiseReach = 5.5;

    // Past this many tiles in all states, or this many marks, runs are taken to go everywhere.
    private const double MostBits = 4e8, MostMarks = 1.5e9;

    private readonly Scene scene;
    private readonly Tiling tiling;
    private readonly BitArray?[] masks;
    private readonly BitArray arrived;
    private readonly double[][] margins;
    private readonly int[] first, last;
    private double marks;

    private Reach(Scene scene, Tiling tiling)
    {
        (this.scene, this.tiling) = (scene, tiling);
        masks = new BitArray[scene.Requirement.Automaton.StateCount];
        arrived = new BitArray(tiling.Tiles.Count);
        (first, last) = (new int[scene.Dimension], new int[scene.Dimension]);
        margins = [.. scene.Plant.Noises.Select(noise =>
            Enumerable.Range(0, scene.Dimension).Select(axis => NoiseReach * Math.Sqrt(noise[axis, axis].Magnitude)).ToArray())];
    }

    /// <summary>Null if there are no points, or it is not worth finding out.</summary>
    public static Reach? From(IReadOnlyList<double[]> points, Scene scene, Tiling tiling, CellLetters letters, Budget budget)
    {
        var automaton = scene.Requirement.Automaton;
        if (points.Count == 0 || (double)automaton.StateCount * tiling.Tiles.Count > MostBits)
            return null;

        var reach = new Reach(scene, tiling);
        int[][] lettersOf = tiling.LettersOf(letters);
        Dictionary<int, List<int>> fresh = [];
        var waiting = new Queue<int>();
        void Visit(int state, int tile)
        {
            if (!Automaton.IsOpen(state) || (reach.masks[state] ??= new BitArray(tiling.Tiles.Count))[tile])
                return;

            reach.masks[state]![tile] = true;
            if (fresh.TryAdd(state, []))
                waiting.Enqueue(state);

            fresh[state].Add(tile);
        }

        foreach (double[] point in points)
            Visit(scene.Requirement.StateAt(point), tiling.Tiles.Locate(point));

        while (waiting.TryDequeue(out int state) && fresh.Remove(state, out var tiles))
        {
            budget.ThrowIfSpent();
            reach.arrived.SetAll(false);
            tiles.ForEach(reach.Step);
            if ((reach.marks += tiling.Tiles.Count) > MostMarks)
                return null;

            for (int tile = 0; tile < reach.arrived.Length; tile++)
            {
                foreach (int letter in reach.arrived[tile] ? lettersOf[tile] : [])
                    Visit(automaton.Next(state, letter), tile);
            }
        }

        return reach;
    }

    public bool Visits(int state, int tile) => masks[state] is { } mask && mask[tile];

    private void Step(int tile)
    {
        foreach (var action in scene.Plant.Actions)
        {
            foreach (var branch in action)
            {
                if (marks <= MostMarks && Cover(branch, tiling.Image(branch.Drift, tile)))
                    Mark(0, 0);
            }
        }
    }

    /// <summary>Finds the tiles that an image and its noise meet along each axis; false if it misses the grid.</summary>
    private bool Cover(Branch branch, ReadOnlySpan<Interval> image)
    {
        for (int axis = 0; axis < image.Length; axis++)
        {
            var edges = tiling.Tiles.Edges(axis);
            double low = image[axis].Low + branch.Offset[axis].Low - margins[branch.Noise][axis];
            double high = image[axis].High + branch.Offset[axis].High + margins[branch.Noise][axis];
            if (high < edges[0] || low > edges[^1])
                return false;

            (first[axis], last[axis]) = (Grid.IndexOn(edges, low), Grid.IndexOn(edges, high));
        }

        marks += 30;
        return true;
    }

    private void Mark(int axis, int prefix)
    {
        prefix *= tiling.Tiles.Counts[axis];
        marks += 1 + last[axis] - first[axis];
        for (int index = first[axis]; index <= last[axis]; index++)
        {
            if (axis + 1 < first.Length)
                Mark(axis + 1, prefix + index);
            else
                arrived[prefix + index] = true;
        }
    }
}

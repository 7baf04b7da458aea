using Bracket.Geometry;
using Bracket.Numerics;
using static Bracket.Formats.Results.ArchiveReader;

namespace Bracket.Formats.Results;

/// <summary>Reads one grid of a result, and checks that it partitions a box.</summary>
internal static class GridReader
{
    // Finding a cell's sides recurses through the splits that led to it.
    private const int MostSplitsOnAPath = 10_000;

    // Whitening by a small noise makes coordinates far larger than a model's own numbers.
    private const double Magnitude = 1e150;

    public static Grid Read(ArchiveReader archive, string folder, Manifest.Grid stored)
    {
        var (counts, rotated, splitCount) = stored;
        double cells = counts.Aggregate(1.0, (product, count) => product * count) + splitCount;
        Require(counts.All(count => count >= 1) && splitCount >= 0 && cells <= Limits.Cells, $"a count of {folder} is out of range");

        double[] all = Finite(folder, archive.Vector<double>($"{folder}/edges", counts.Sum() + counts.Length));
        double[][] edges = new double[counts.Length][];
        for (int axis = 0, start = 0; axis < counts.Length; start += edges[axis++].Length)
            edges[axis] = all[start..(start + counts[axis] + 1)];

        Require(edges.All(axis => axis.Zip(axis.Skip(1)).All(pair => pair.First < pair.Second)), $"the edges of {folder} are out of order");

        double[,] Square(string name)
        {
            double[] entries = Finite(folder, archive.Matrix<double>($"{folder}/{name}", counts.Length, counts.Length));
            return Matrices.Create(counts.Length, counts.Length, (i, j) => entries[(i * counts.Length) + j]);
        }

        var lattice = new Grid(edges, rotated ? new Frame(Square("to_grid"), Square("to_state")) : null);
        return splitCount == 0 ? lattice : WithSplits(archive, folder, lattice, splitCount);
    }

    private static Grid WithSplits(ArchiveReader archive, string folder, Grid lattice, int count)
    {
        int[] cells = archive.Vector<int>($"{folder}/split_cell", count), axes = archive.Vector<int>($"{folder}/split_axis", count);
        double[] places = Finite(folder, archive.Vector<double>($"{folder}/split_at", count));
        Split[] splits = [.. cells.Select((cell, i) => new Split(cell, axes[i], places[i]))];

        Dictionary<int, int> depths = [];
        foreach (var (i, (cell, axis, _)) in splits.Index())
        {
            if (cell < 0 || cell >= lattice.Count + i || axis < 0 || axis >= lattice.Dimension)
                throw Damaged($"a split of {folder} names no cell or no axis");

            depths[lattice.Count + i] = depths[cell] = depths.GetValueOrDefault(cell) + 1;
        }

        Require(
            depths.Values.Max() <= MostSplitsOnAPath && depths.Values.Sum(depth => (long)depth) <= 1e8 + (200.0 * count),
            $"the splits of {folder} are nested too deeply");

        // A split that misses its cell leaves some cell with an empty side.
        var grid = lattice.With(splits);
        Require(depths.Keys.All(cell => grid.Box(cell).All(side => side.Low < side.High)), $"a split of {folder} misses its cell");
        return grid;
    }

    private static double[] Finite(string folder, double[] numbers) =>
        numbers.All(number => Math.Abs(number) <= Magnitude) ? numbers : throw Damaged($"a number of {folder} is out of range");
}

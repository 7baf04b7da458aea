using Bracket.Geometry;
using Bracket.Numerics;

namespace Bracket.Grids;

/// <summary>A grid's cells in small blocks, each with its image under every drift. Work is skipped a tile at a time.</summary>
internal sealed class Tiling
{
    private readonly Grid cells;
    private readonly Interval[][] images;

    public Tiling(Scene scene, Grid cells, Workers workers)
    {
        this.cells = cells;
        Side = SideIn(cells.Dimension);
        double[] Edges(int axis) =>
            [.. cells.Edges(axis).ToArray().Where((_, edge) => edge % Side == 0 || edge == cells.Counts[axis])];
        Tiles = new Grid([.. Enumerable.Range(0, cells.Dimension).Select(Edges)]);

        int size = cells.Dimension;
        images = [.. scene.Plant.Drifts.Select(_ => new Interval[Tiles.Count * size])];
        workers.For(Tiles.Count, 64, (_, start, end) =>
        {
            Span<Interval> box = stackalloc Interval[size];
            for (int tile = start; tile < end; tile++)
            {
                // A cell may hold reals up to one double below its lower edge.
                Tiles.Box(tile, box);
                for (int axis = 0; axis < size; axis++)
                    box[axis] = box[axis] with { Low = Math.Max(Math.BitDecrement(box[axis].Low), cells.Extent(axis).Low) };

                for (int drift = 0; drift < images.Length; drift++)
                    scene.Plant.Drifts[drift].Enclose(box, images[drift].AsSpan(tile * size, size));
            }
        });
    }

    /// <summary>The cells along each side of a tile, but for those at the upper ends.</summary>
    public int Side { get; }

    /// <summary>The tiles, as a grid of their own.</summary>
    public Grid Tiles { get; }

    public static int SideIn(int dimension) => dimension switch { 1 => 16, 2 => 6, 3 => 4, _ => 2 };

    /// <summary>Encloses a drift on a tile. A branch's offset is still to be added.</summary>
    public ReadOnlySpan<Interval> Image(int drift, int tile) => images[drift].AsSpan(tile * cells.Dimension, cells.Dimension);

    /// <summary>The letters that occur in each tile.</summary>
    public int[][] LettersOf(CellLetters letters)
    {
        int[] own = new int[(int)Math.Pow(Side, cells.Dimension)];
        return [.. Enumerable.Range(0, Tiles.Count).Select(tile =>
        {
            int[] found = [];
            foreach (int cell in own.AsSpan(0, CellsOf(tile, own)))
            {
                if (found != letters[cell] && !letters[cell].All(found.Contains))
                    found = found.Length == 0 ? letters[cell] : [.. found.Union(letters[cell])];
            }

            return found;
        })];
    }

    /// <summary>
    /// Writes a tile's cells, and returns their number. There are at most <see cref="Side"/> to the power of the dimension.
    /// </summary>
    public int CellsOf(int tile, Span<int> found)
    {
        int count = 1;
        found[0] = 0;
        for (int axis = cells.Dimension - 1, stride = 1; axis >= 0; stride *= cells.Counts[axis--])
        {
            (tile, int index) = Math.DivRem(tile, Tiles.Counts[axis]);
            int first = index * Side, length = Math.Min(Side, cells.Counts[axis] - first);
            for (int along = length - 1; along >= 0; along--)
            {
                for (int i = 0; i < count; i++)
                    found[(along * count) + i] = found[i] + ((first + along) * stride);
            }

            count *= length;
        }

        return count;
    }
}

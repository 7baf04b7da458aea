using Bracket.Geometry;
using Bracket.Numerics;
using Bracket.Ranks;

namespace Bracket.Grids.Nested;

/// <summary>
/// Eliminates one axis: it bounds from below the least, over an interval of means, of the expected value along that axis.
/// A line has a value for each cell, and one before and after them for everything beyond that end.
/// </summary>
internal abstract unsafe class Stencil
{
    /// <summary>Edges further than this many deviations from every mean are taken as certain to be passed, or not.</summary>
    public const double Cutoff = 6;

    /// <summary>A bound on the mass beyond the cutoff on both sides.</summary>
    public const double CutMass = 2e-9;

    /// <summary>The longest stretch of means, in deviations, that one cubic follows.</summary>
    public const double LongestStretch = 1.05;

    public const int MostStretches = 8;

    /// <summary>The entries of a line that are read.</summary>
    public Stretch Entries { get; protected init; }

    public static Stencil Create(ReadOnlySpan<double> edges, Interval means, double deviation) =>
        deviation > 0 && means.Width <= MostStretches * LongestStretch * deviation
            ? new CubicStencil(edges, means, deviation)
            : new WorstCellStencil(edges, means, deviation);

    /// <summary>
    /// The entry of a line that holds a coordinate: 0 below the grid, one more than the cell on it, and the last above it.
    /// </summary>
    public static int Position(ReadOnlySpan<double> edges, double coordinate) =>
        coordinate < edges[0] ? 0 : coordinate > edges[^1] ? edges.Length : Grid.IndexOn(edges, coordinate) + 1;

    /// <summary>Moves distant means in. An end that is NaN may be anywhere.</summary>
    public static Interval MoveIn(Interval means, Interval near) => new(
        means.Low > near.Low ? double.MinNative(means.Low, near.High) : near.Low,
        means.High < near.High ? double.MaxNative(means.High, near.Low) : near.High);

    /// <summary>The bound for one line, whose entries are <paramref name="stride"/> apart.</summary>
    public abstract double Least(double* line, nint stride);

    /// <summary>The bounds for <paramref name="count"/> lines that lie side by side, each with its entries that far apart.</summary>
    public virtual void Least(double* lines, int count, double* bounds)
    {
        for (int line = 0; line < count; line++)
            bounds[line] = Least(lines + line, count);
    }
}

using Bracket.Control;
using Bracket.Numerics;
using static Bracket.Formats.Results.ArchiveReader;

namespace Bracket.Formats.Results;

/// <summary>Turns starts and their bounds into the points of a manifest, and back.</summary>
internal static class StoredStarts
{
    // Bounds from different proofs may cross by their rounding.
    private const double Slack = 1e-9;

    public static Manifest.Point Describe(Start start, Bounds bounds) => new(
        [.. start.Middle],
        bounds.Lower,
        bounds.Upper,
        bounds.Best,
        start.Kind == StartKind.Box ? new([.. start.Box.Select(side => side.Low)], [.. start.Box.Select(side => side.High)]) : null,
        Describe(start.Spread));

    public static Start[] Read(Manifest.Point[] points) => [.. points.Select((point, index) =>
    {
        try
        {
            return Read(point);
        }
        catch (InputException refusal)
        {
            throw Damaged($"start {index} is refused: {refusal.Message}");
        }
    })];

    /// <summary>The middle of a box depends on the values of its finite variables, so it is checked within its problem.</summary>
    public static void CheckMiddles(Manifest.Point[] points, IReadOnlyList<Start> starts)
    {
        foreach (var (index, point) in points.Index())
            Require(point.Box is null || starts[index].Middle.SequenceEqual(point.X), $"start {index} is not a box with x as its middle");
    }

    public static Bounds[] BoundsOf(Manifest.Point[] points) => [.. points.Select((point, index) =>
        point is { Lower: >= 0 and <= 1, Upper: >= 0, Best: >= 0 and <= 1 + Slack }
            && point.Lower <= point.Upper + Slack && point.Upper <= point.Best + Slack
            ? new Bounds(point.Lower, point.Upper, point.Best)
            : throw Damaged($"the bounds of start {index} are out of range or out of order"))];

    private static Manifest.Gaussian? Describe(Noise? spread) => spread is null ? null : new(
        spread.Form, [.. Enumerable.Range(0, spread.Numbers.Rows()).Select(spread.Numbers.Row)], Describe(spread.Source));

    private static Start Read(Manifest.Point point)
    {
        if (point.Box is not var (low, high))
            return point.Gaussian is null ? Start.At(point.X) : Start.Gaussian(point.X, Read(point.Gaussian));

        var start = point.Gaussian is null && low.Length == high.Length ? Start.Within([.. low.Zip(high)]) : null;
        return start ?? throw new InputException("it is not a box with x as its middle");
    }

    private static Noise Read(Manifest.Gaussian spread) => spread switch
    {
        ("std", [{ } row], null) => Noise.FromStd(row),
        ("variance", [{ } row], null) => Noise.FromVariance(row),
        ("covariance", var rows, null) => Noise.FromCovariance(Matrix(rows)),
        ("G", var rows, null) => Noise.FromFactor(Matrix(rows)),
        ("G", var rows, ("covariance", var source, null)) => Noise.FromFactor(Matrix(rows), Matrix(source)),
        ("G", var rows, { Form: not "G" } source) => Read(source).Through(Matrix(rows)),
        _ => throw new InputException("its Gaussian has no known form"),
    };

    private static double[,] Matrix(double[]?[] rows) => rows is [{ Length: var columns }, ..] && rows.All(row => row?.Length == columns)
        ? Matrices.Create(rows.Length, columns, (i, j) => rows[i]![j])
        : throw new InputException("the numbers of its Gaussian are not a matrix");
}

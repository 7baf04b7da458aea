using System.Text.Json;

namespace Bracket.Tests;

/// <summary>
/// What is known, without Bracket, about one initial state of an example. The values in references.json come from uncertified dynamic
/// programming on two grids, from quadrature or simulation, or from a short argument.
/// </summary>
/// <param name="X">The state; null for the example's own initial state in the same place.</param>
/// <param name="Optimum">The greatest probability of success, if it is known.</param>
/// <param name="Within">How far off that may be.</param>
/// <param name="Reached">What some controller is known to achieve.</param>
internal sealed record Reference(double[]? X, double? Optimum, double Within, double? Reached)
{
    private static readonly Dictionary<string, Reference[]> ByExample = JsonSerializer.Deserialize<Dictionary<string, Reference[]>>(
        File.ReadAllText(Path.Combine(Repository.Root, "tests", "Bracket.Tests", "Support", "references.json")),
        JsonSerializerOptions.Web)!;

    public static bool Exists(string example) => ByExample.ContainsKey(example);

    /// <summary>An example's entries, in the order of its initial states.</summary>
    public static IReadOnlyList<Reference> Of(string example) => ByExample[example];

    /// <summary>Requires that a solution of an example agrees with every one of its entries.</summary>
    public static void Check(string example, Solution solution)
    {
        foreach (var (index, reference) in Of(example).Index())
            reference.Check(reference.X is null ? solution.Points[index] : solution.At(reference.X), example);
    }

    /// <summary>Requires that the bounds at this entry's state agree with it.</summary>
    public void Check(PointBounds bounds, string context = "")
    {
        Assert.InRange(bounds.Upper, bounds.Lower, bounds.Best);
        if (Optimum is { } optimum)
            Shortcuts.Encloses(bounds, optimum, Within, context);

        if (Reached is { } reached)
            Assert.True(bounds.Best >= reached, $"{context}: best is {bounds.Best}, but a controller reaches {reached}");
    }
}

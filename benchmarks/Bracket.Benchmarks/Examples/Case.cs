using System.Globalization;
using static System.FormattableString;

namespace Bracket.Benchmarks.Examples;

/// <summary>Where a case's gap is measured.</summary>
internal enum Measure
{
    Starts,
    Everywhere,
    Mean,

    /// <summary>The greatest <c>upper - lower</c>, as in the paper.</summary>
    Error,
}

/// <summary>One solve of an example, and what it is held to.</summary>
/// <param name="Model">The example's name.</param>
/// <param name="Gap">As <c>--tolerance</c> takes it.</param>
/// <param name="Measure">Where the gap applies.</param>
/// <param name="Seconds">The time allowed to the whole process on two cores, if there is a limit.</param>
/// <param name="Megabytes">The memory allowed, if there is a limit.</param>
internal sealed record Case(string Model, string Gap, Measure Measure, double? Seconds = null, int? Megabytes = null)
{
    /// <summary>Flags beside the tolerance. Those that name a method fix its grid too, and take the tolerance's place.</summary>
    public string[] Flags { get; init; } = [];

    /// <summary>Whether its time was set for another machine, so that <see cref="Bench.Scale"/> applies.</summary>
    public bool IsScaled { get; init; }

    /// <summary>Whether it is stopped at its time and memory, since it would otherwise run far past them.</summary>
    public bool IsLimited { get; init; }

    /// <summary>Its name and flags, as the gallery shows them.</summary>
    public string Title =>
        Flags.Length == 0 ? Model : $"{Model} `{string.Join(' ', Flags.Select(flag => flag.Contains(' ') ? $"\"{flag}\"" : flag))}`";

    /// <summary>What it is held to, as the gallery shows it.</summary>
    public string Target
    {
        get
        {
            string gap = Measure switch
            {
                Measure.Starts => $"{Gap} at the starts",
                Measure.Everywhere => $"{Gap} everywhere",
                Measure.Mean => $"{Gap} on average",
                _ => $"error {Gap}",
            };
            return Seconds is null ? gap : Invariant($"{gap}; {Seconds} s, {Megabytes / 1000.0} GB");
        }
    }

    public double SecondsAllowed(Bench bench) => (IsScaled ? bench.Scale : 1) * Seconds ?? double.PositiveInfinity;

    public double GapAllowed(double lower) =>
        double.Parse(Gap.TrimEnd('%'), CultureInfo.InvariantCulture) * (Gap.EndsWith('%') ? 0.01 * (1 - lower) : 1);

    public string[] Arguments(Bench bench)
    {
        string over = Measure switch { Measure.Starts => "points", Measure.Mean => "mean", _ => "domain" };
        string[] aim = Flags.Contains("--method") ? [] : ["--tolerance", Gap, "--over", over];
        string[] limits = IsLimited ? ["--time-limit", Invariant($"{SecondsAllowed(bench)}"), "--max-memory", $"{Megabytes}MB"] : [];
        return [.. Flags, .. aim, .. limits];
    }
}

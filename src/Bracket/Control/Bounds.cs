namespace Bracket.Control;

/// <summary>The controller's chance of success is between the first two, and no controller's exceeds the third.</summary>
internal readonly record struct Bounds(double Lower, double Upper, double Best)
{
    public static Bounds Unknown => new(0, 1, 1);

    public double Gap => Best - Lower;

    /// <summary>The same, with another bound on what any controller can do.</summary>
    public Bounds Below(double best) => new(Lower, Math.Min(Upper, best), Math.Min(Best, best));
}

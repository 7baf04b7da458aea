using Bracket.Numerics;

namespace Bracket.Models;

/// <summary>Some outcomes of a <see cref="Source"/>, with what is proved of their probability. See docs/theory/laws.md.</summary>
internal abstract class Bin(Interval[] box, double mass)
{
    private Division? division;

    /// <summary>Holds every outcome of the bin, with a side for each of the source's variables. It may be infinite.</summary>
    public Interval[] Box => box;

    /// <summary>A lower bound on the bin's probability. That of a root is 1.</summary>
    public double Mass { get; private set; } = mass;

    /// <summary>
    /// Conditional on the bin, for ζ = (r - Box.Middle) / (Box.Width / 2), which is 0 on a side of no width: E ζ_i for each i, and then
    /// E ζ_i ζ_j for i ≤ j, row by row. Null if the box is infinite or the law is unknown.
    /// </summary>
    public Interval[]? Moments { get; protected init; }

    /// <summary>Disjoint parts, whose masses sum to at most <see cref="Mass"/>. There are none if no split can help.</summary>
    public Bin[] Children => Divided.Children;

    /// <summary>The mass that no child accounts for, rounded down. It is known only to lie somewhere in <see cref="Box"/>.</summary>
    public double Slack => Divided.Slack;

    private Division Divided => Volatile.Read(ref division) ?? Interlocked.CompareExchange(ref division, Divide(), null) ?? division;

    /// <summary>Makes the children. Two threads may do so at once, and only one's are kept.</summary>
    protected abstract Bin[] Split();

    private Division Divide()
    {
        var children = Split();
        double left = Mass;

        // The largest comes last, so that it is the one to give way to rounding.
        foreach (var child in children.OrderBy(child => child.Mass))
        {
            child.Mass = Math.Min(child.Mass, left);
            left = Math.Max(0, Rounding.AddDown(left, -child.Mass));
        }

        return new Division(children, left);
    }

    private sealed record Division(Bin[] Children, double Slack);
}

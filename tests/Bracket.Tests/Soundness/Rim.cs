using Bracket.Grids;
using Bracket.Grids.Taylor;
using Bracket.Solving;

namespace Bracket.Tests.Soundness;

/// <summary>What a test's variable does at the ends of [-1, 1].</summary>
public enum Rim
{
    Fail,
    Wrap,
    Clip,

    /// <summary>There are no ends.</summary>
    Open,

    /// <summary>It fails below -1, and has no high end.</summary>
    OpenAbove,
}

/// <summary>Each <see cref="Rim"/> for the library, and as plain arithmetic to check it against.</summary>
internal static class Rims
{
    public static Variable Variable(this Rim rim, string name) => new(
        name,
        rim == Rim.Open ? double.NegativeInfinity : -1,
        rim >= Rim.Open ? double.PositiveInfinity : 1,
        rim switch { Rim.Wrap => Boundary.Wrap, Rim.Clip => Boundary.Clip, _ => Boundary.Fail });

    /// <summary>Where a value ends up; NaN if it has left the domain.</summary>
    public static double Land(this Rim rim, double value) => rim switch
    {
        Rim.Wrap => value - (2 * Math.Floor((value + 1) / 2)),
        Rim.Clip => Math.Clamp(value, -1, 1),
        Rim.Open => value,
        _ => value < -1 || (value > 1 && rim == Rim.Fail) ? double.NaN : value,
    };

    /// <summary>The values within <paramref name="reach"/> of 0 that end up in a part of the range.</summary>
    public static IEnumerable<(double Low, double High)> Sources(this Rim rim, double low, double high, int reach) => rim switch
    {
        Rim.Wrap => Enumerable.Range(-reach / 2, reach + 1).Select(turn => (low + (2 * turn), high + (2 * turn))),
        Rim.Clip => [(low <= -1 ? -reach : low, high >= 1 ? reach : high)],
        _ => [(Math.Max(low, -reach), Math.Min(high, reach))],
    };

    /// <summary>The methods with a grid that take a problem.</summary>
    public static IEnumerable<Method> Methods(Problem problem)
    {
        var block = Decomposition.Whole(problem)[0];
        var scene = new Scene(block.Copies[0].Plant, block.Requirement);
        bool taylor = new TaylorMethod().Objection(scene) is null || new QuietMethod().Objection(scene) is null;
        return taylor ? [Method.Nested, Method.Taylor] : [Method.Nested];
    }
}

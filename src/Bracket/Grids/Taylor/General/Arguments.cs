using Bracket.Models;
using Bracket.Numerics;

namespace Bracket.Grids.Taylor;

/// <summary>
/// The box of a step's arguments that is being bounded, and which of them are coordinates of its quadratics: first the state, then the
/// adverse ones, for whose every value the bound must hold, and then the random variables. The others are points.
/// </summary>
internal sealed class Arguments
{
    /// <param name="motion">The step.</param>
    /// <param name="coversInputs">Whether continuous inputs are adverse.</param>
    /// <param name="coversDisturbances">Whether disturbances are.</param>
    public Arguments(Motion motion, bool coversInputs, bool coversDisturbances)
    {
        States = motion.States;
        Adverse =
        [
            .. motion.Actions.Continuous.Where(_ => coversInputs).Select(input => States + input),
            .. Enumerable.Range(motion.FirstDisturbance, coversDisturbances ? motion.Disturbances : 0),
        ];
        var randoms = motion.Sources.SelectMany(source => source.Variables).Select(random => motion.FirstRandom + random);
        int[] all = [.. Enumerable.Range(0, States), .. Adverse, .. randoms];
        (Kept, Count) = (States + Adverse.Length, all.Length);
        CoordinateOf = [.. Enumerable.Range(0, motion.Ranges.Length + 1).Select(argument => Array.IndexOf(all, argument))];
        (Ranges, Frames, Ends) = (new Interval[CoordinateOf.Length], new Interval[States], new (bool, bool)[States]);
    }

    public int States { get; }

    /// <summary>The coordinates that are left once the expectation is taken.</summary>
    public int Kept { get; }

    /// <summary>All the coordinates.</summary>
    public int Count { get; }

    /// <summary>The arguments that are adverse coordinates.</summary>
    public int[] Adverse { get; }

    /// <summary>For each argument, its coordinate or -1.</summary>
    public int[] CoordinateOf { get; }

    /// <summary>Each argument's values, and then the clock's.</summary>
    public Interval[] Ranges { get; }

    /// <summary>For each state variable, the side on which its coordinate runs from -1 to 1. Its range is that up to rounding.</summary>
    public Interval[] Frames { get; }

    /// <summary>For each state variable, whether its range leaves out its ends.</summary>
    public (bool OpenBelow, bool OpenAbove)[] Ends { get; }
}

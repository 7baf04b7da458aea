using System.Runtime.CompilerServices;
using Bracket.Numerics;

namespace Bracket.Product;

/// <summary>
/// Searches a cycle by iterating with a slack against the bound: once a sweep changes less than the slack, the candidate passes.
/// The slack then shrinks, so there is a proved result early and a better one later.
/// </summary>
/// <param name="Precision">How far from the abstraction's own fixed point the result may stay.</param>
/// <param name="FirstSlack">The slack to start with.</param>
internal sealed record SlackIteration(double Precision, double FirstSlack)
{
    private const double Shrink = 10;
    private const double LeastSlack = 1e-13;

    // A slack that has not settled in this many sweeps is given up, which bounds the time that a creeping iteration can take.
    // A tiny slack that does not settle soon is usually being outdone by a coarse grid's jumps between two bounds.
    private const int Patience = 3000, PatienceWithTinySlack = 600;
    private const double TinySlack = 5e-7;

    /// <summary>If set, it stalls after so many sweeps that do not halve the greatest change.</summary>
    public int? Restlessness { get; init; }

    /// <summary>How far apart two candidates are where it matters, or null if that is everywhere.</summary>
    public Func<double[], double[], double?>? Distance { get; init; }

    /// <summary>Improves on a start until the precision is reached, the iteration stalls, or it is told that time is up.</summary>
    /// <param name="cycle">The cycle.</param>
    /// <param name="candidate">The start, which is overwritten.</param>
    /// <param name="keepGoing">Asked after each sweep, with the share of the way that is done.</param>
    public StopReason Run(Cycle cycle, double[] candidate, Func<double, bool> keepGoing)
    {
        var mixer = new AndersonMixer(candidate.Length, cycle.Division);
        var team = cycle.Division.Team;
        double[] image = new double[candidate.Length], settled = [.. candidate];
        double slack = FirstSlack, lastSlack = Math.Max(LeastSlack, Precision / 100);
        (double Change, int Sweep) calmest = (double.PositiveInfinity, 0);
        for (int sweeps = 0; sweeps < (slack < TinySlack ? PatienceWithTinySlack : Patience); sweeps++)
        {
            bool passes = cycle.Try(candidate, image, loyalty: slack / 4);
            double direction = cycle.Side == Side.Lower ? -1 : 1;
            double change = passes || Restlessness is not null ? team.Max(Shift(image, direction * slack, candidate)) : 1;
            calmest = change < 0.5 * calmest.Change ? (change, sweeps) : calmest;
            if (sweeps - calmest.Sweep > Restlessness)
                break;

            if (passes && change <= slack)
            {
                // The error is about proportional to the slack, so the last change is (Shrink - 1) times what is left.
                bool close = slack < FirstSlack && slack <= lastSlack * 1.01
                    && (Distance?.Invoke(candidate, settled) ?? team.Max(Shift(candidate, 0, settled))) <= (Shrink - 1) * Precision;
                if (close || slack <= LeastSlack)
                    return StopReason.Converged;

                candidate.CopyTo(settled, 0);
                (slack, sweeps, calmest) = (slack / Shrink, 0, (double.PositiveInfinity, 0));
                mixer.MapChanged();
            }

            if (!keepGoing(Math.Clamp(Math.Log(FirstSlack / slack) / Math.Log(Shrink * FirstSlack / lastSlack), 0, 1)))
                return StopReason.TimeLimit;

            Shift(image, direction * slack, candidate, store: true);
            mixer.Mix(candidate, image);
        }

        return StopReason.Stalled;
    }

    /// <summary>The greatest distance from <paramref name="other"/> to the values shifted and cut to [0, 1].</summary>
    [MethodImpl(Lanes.Hot)]
    private static double Shift(double[] values, double shift, double[] other, bool store = false)
    {
        double distance = 0;
        for (int i = 0; i < values.Length; i++)
        {
            double shifted = double.ClampNative(values[i] + shift, 0, 1);
            distance = double.MaxNative(distance, Math.Abs(shifted - other[i]));
            if (store)
                values[i] = shifted;
        }

        return distance;
    }
}

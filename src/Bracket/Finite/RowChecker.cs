using System.Runtime.CompilerServices;
using Bracket.Numerics;

namespace Bracket.Finite;

/// <summary>
/// Refuses a row that holds no distribution, and brings the others to the form that docs/theory/finite-certificates.md assumes.
/// </summary>
/// <param name="entries">The transitions.</param>
/// <param name="origin">Where they come from.</param>
/// <param name="addsRepeats">Whether a row's transitions to one target add up, rather than being a mistake.</param>
internal sealed class RowChecker(Entries entries, Origin origin, bool addsRepeats)
{
    // Rows printed in full miss 1 by less, and are not worth a warning.
    private const double Unremarkable = 1e-12;

    private int scaledRows, cutRows;
    private (double Miss, int Line) worst, firstCut;

    /// <summary>Checks a row, and packs it in place.</summary>
    /// <param name="run">The row.</param>
    /// <param name="previous">The state's previous row.</param>
    [MethodImpl(Lanes.Hot)]
    public RowHeader Check(Run run, RowHeader? previous)
    {
        var targets = entries.Targets.AsSpan(run.Start, run.Count);
        Span<double> lower = entries.Lower.AsSpan(run.Start, run.Count), upper = entries.Upper.AsSpan(run.Start, run.Count);
        double least = 0, most = 0;
        bool rising = true;
        for (int i = 0; i < targets.Length; i++)
        {
            (least, most) = (least + lower[i], most + upper[i]);
            rising &= i == 0 || targets[i - 1] < targets[i];
        }

        if (!rising)
            return Check(run with { Count = Sort(run) }, previous);

        // With no mass to spare a row is one distribution, and a transition that can get nothing must not count as a way out.
        double rounding = BellmanStep.Tolerance(run.Count) / 2;
        bool full = least >= 1 - rounding, single = full || most < 1 - rounding;
        if (full && lower.Contains(0))
            NoteDroppedEnds(run, lower, upper);

        if (single)
            Scale(run, full ? lower : upper, full ? least : most, full ? upper : lower);

        int kept = 0;
        for (int i = 0; i < targets.Length; i++)
        {
            double low = lower[i] > 0 ? double.MaxNative(lower[i], FiniteLimits.LeastProbability) : 0, high = upper[i];
            (targets[kept], lower[kept], upper[kept]) = (targets[i], low, double.MaxNative(high, FiniteLimits.LeastProbability) - low);
            kept += high > 0 ? 1 : 0;
        }

        // A lone transition gets all the mass, whatever its lower end says.
        if (kept == 1)
            (lower[0], upper[0], single) = (1, 0, true);

        bool repeats = previous is { } before && targets[..kept].SequenceEqual(entries.Targets.AsSpan(before.Start, before.Count));
        return new RowHeader(run.Start, kept, single ? 0 : 1 - least, run.Action, repeats, run.Line);
    }

    public void Warn()
    {
        if (scaledRows > 0)
            origin.Warn($"the probabilities here miss 1 by {worst.Miss:G2}; such rows are scaled ({scaledRows:N0} in all)", worst.Line);

        if (cutRows > 0)
        {
            const string Effect = "so transitions with a lower end of 0 are dropped, which can change an unbounded answer entirely";
            origin.Warn($"the lower ends here leave {firstCut.Miss:G2}, taken as 0, {Effect} ({cutRows:N0} in all)", firstCut.Line);
        }
    }

    private void NoteDroppedEnds(Run run, ReadOnlySpan<double> lower, ReadOnlySpan<double> upper)
    {
        var spare = default(Shortfall);
        bool drops = false;
        for (int i = 0; i < lower.Length; i++)
        {
            spare.Add(lower[i]);
            drops |= lower[i] == 0 && upper[i] > 0;
        }

        if (drops && spare.IsReal && cutRows++ == 0)
            firstCut = (spare.Value, run.Line);
    }

    private void Scale(Run run, Span<double> ends, double sum, Span<double> otherEnds)
    {
        double miss = Math.Abs(sum - 1);
        if (miss > FiniteLimits.PrintedRounding(run.Count))
        {
            string which = ends.SequenceEqual(otherEnds) ? "probabilities" : sum > 1 ? "lower ends" : "upper ends";
            throw origin.Refusal(
                $"the {which} of state {run.State}, choice {run.Choice} sum to {sum:G9}, so no distribution fits them", run.Line);
        }

        scaledRows += miss > Unremarkable ? 1 : 0;
        worst = miss > worst.Miss ? (miss, run.Line) : worst;
        for (int i = 0; i < ends.Length; i++)
            otherEnds[i] = ends[i] /= sum;
    }

    /// <summary>Leaves each target once, in order, and returns how many there are.</summary>
    private int Sort(Run run)
    {
        var targets = entries.Targets.AsSpan(run.Start, run.Count);
        var ends = new Interval[run.Count];
        for (int i = 0; i < ends.Length; i++)
            ends[i] = new(entries.Lower[run.Start + i], entries.Upper[run.Start + i]);

        targets.Sort(ends.AsSpan());
        int kept = 0;
        for (int first = 0, next = 0; first < ends.Length; first = next)
        {
            // However many terms there are, each sum is rounded once.
            Shortfall lower = default, upper = default;
            for (; next < ends.Length && targets[next] == targets[first]; next++)
            {
                lower.Add(ends[next].Low);
                upper.Add(ends[next].High);
            }

            if (next > first + 1 && !addsRepeats)
                throw origin.Refusal($"state {run.State}, choice {run.Choice} has two transitions to state {targets[first]}", run.Line);

            entries.Set(run.Start + kept++, targets[first], lower.Sum, Math.Max(lower.Sum, Math.Min(1, upper.Sum)));
        }

        return kept;
    }
}

using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;
using Bracket.Numerics;
using Bracket.Product;

namespace Bracket.Finite.Checking;

/// <summary>One worker's way to nature's answer to a choice, through <see cref="BellmanStep"/>.</summary>
internal sealed unsafe class RowSolver(Game game)
{
    private const int TargetsPerLine = 16;

    private readonly TransitionTable table = game.Table;
    private readonly int[] pivots = game.Pivots;
    private readonly double sign = game.NatureMaximises ? -1 : 1;
    private readonly double[] gathered = Pinned.Scratch<double>(game.Table.LongestRow);
    private readonly QuantileSelector selector = new(game.Table.LongestRow);
    private double signedLevel;

    /// <summary>The transitions read so far.</summary>
    public long Work { get; private set; }

    /// <summary>The allowance for rounding in the last row.</summary>
    public double Error { get; private set; }

    /// <summary>In the last row, nature gave the upper ends to the values on its side of this one.</summary>
    public double Level => sign * signedLevel;

    [MethodImpl(Lanes.Inline)]
    public static double End(Interval bounds, Side side) => side == Side.Lower ? bounds.Low : bounds.High;

    /// <summary>Encloses a row's expected value under nature's best distribution.</summary>
    /// <param name="row">The row.</param>
    /// <param name="values">Starts with a value in [0, 1] for each state, which is 0 or large enough not to underflow.</param>
    /// <param name="follows">Whether the last call was for the previous row and the same values.</param>
    [MethodImpl(Lanes.Hot)]
    public Interval Enclose(int row, ReadOnlySpan<double> values, bool follows = false)
    {
        ref readonly var header = ref table.Rows[row];
        int count = header.Count;
        if (Sse.IsSupported && count > TargetsPerLine && row + 1 < table.Rows.Length && !table.Rows[row + 1].RepeatsTargets)
        {
            // Repeated targets are skipped, so the processor does not see the next ones coming.
            for (int entry = header.End; entry < header.End + count; entry += TargetsPerLine)
                Sse.Prefetch0(table.Targets.Start() + entry);
        }

        if (!(follows && header.RepeatsTargets))
            Gather(table.Targets.Start() + header.Start, count, values[..table.StateCount]);

        var entries = new Row(table.Lower.Start() + header.Start, table.Gap.Start() + header.Start, gathered.Start(), count, header.Spare);
        var least = count == 1 ? new RowMinimum(*entries.Values, 0, 0, 0) : BellmanStep.Solve(entries, ref pivots[row], selector);
        (signedLevel, Error, Work) = (least.Level, least.Error(count), Work + count);
        var bounds = least.Enclosure(count);
        double low = sign > 0 ? bounds.Low : -bounds.High, high = sign > 0 ? bounds.High : -bounds.Low;
        return new(low < FiniteLimits.LeastValue ? 0 : low, high <= 0 ? 0 : double.ClampNative(high, FiniteLimits.LeastValue, 1));
    }

    /// <summary>Nature's best distribution in the row last enclosed, up to rounding. It only ever guides a search.</summary>
    public void Distribute(int row, Span<double> probabilities)
    {
        var header = table.Rows[row];
        double spare = header.Spare;
        for (int i = 0; i < header.Count; i++)
        {
            double extra = gathered[i] < signedLevel ? table.Gap[header.Start + i] : 0;
            (probabilities[i], spare) = (table.Lower[header.Start + i] + extra, spare - extra);
        }

        for (int i = 0; i < header.Count && spare > 0; i++)
        {
            double extra = gathered[i] == signedLevel ? Math.Min(spare, table.Gap[header.Start + i]) : 0;
            (probabilities[i], spare) = (probabilities[i] + extra, spare - extra);
        }
    }

    [MethodImpl(Lanes.Inline)]
    private void Gather(int* targets, nint count, ReadOnlySpan<double> values)
    {
        double* into = gathered.Start();
        double factor = sign;
        fixed (double* from = values)
        {
            for (nint i = 0; i < count; i++)
                into[i] = factor * from[(uint)targets[i]];
        }
    }
}

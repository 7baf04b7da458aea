using System.Runtime.CompilerServices;
using Bracket.Numerics;

namespace Bracket.Product;

/// <summary>
/// Searches a cycle whose sweeps never settle in every entry, so that no candidate passes. It iterates from a bound that holds, which
/// needs no test. A strategy is found first, by iterating from 0 with a slack that makes waiting cost.
/// </summary>
/// <param name="precision">How far from the limit the result may stay.</param>
/// <param name="keepGoing">Asked after each sweep, with the share of the way that is done.</param>
internal sealed class PlainIteration(double precision, Func<double, bool> keepGoing)
{
    private const int MostSweeps = 3000, Window = 4;

    // As shares of the precision: the slack, and the mean gain that is left when only a few entries still move.
    private const double SlackShare = 0.01, MeanShare = 1e-3;

    public StopReason Run(Cycle cycle, Objective objective)
    {
        int sweeps = 0;
        var ending = objective.CoversAllActions ? StopReason.Converged : Plan(cycle, out sweeps);

        // A strategy is of no use until it has been followed for as long as it took to find.
        var progress = new Progress(cycle.Proved.Length, objective.Sign, precision);
        cycle.Iterate(image =>
        {
            bool isDone = progress.HasSettled(image), hasTime = keepGoing(0.9) || progress.Sweeps < sweeps;
            ending = isDone ? ending : !hasTime ? StopReason.TimeLimit : progress.Sweeps < MostSweeps ? ending : StopReason.Stalled;
            return !isDone && hasTime && progress.Sweeps < MostSweeps;
        });
        return ending;
    }

    private StopReason Plan(Cycle cycle, out int sweeps)
    {
        double[] candidate = new double[cycle.Proved.Length], image = new double[candidate.Length];
        var progress = new Progress(candidate.Length, 1, precision);
        for (sweeps = 1; sweeps < MostSweeps; sweeps++)
        {
            cycle.Try(candidate, image, loyalty: SlackShare * precision / 4);
            if (progress.HasSettled(image))
                return StopReason.Converged;

            if (!keepGoing(0.5))
                return StopReason.TimeLimit;

            for (int i = 0; i < image.Length; i++)
                candidate[i] = Math.Max(0, image[i] - (SlackShare * precision));
        }

        return StopReason.Stalled;
    }

    /// <summary>Counts only what an entry gains over its own best so far, so that one which goes back and forth comes to rest.</summary>
    private sealed class Progress(int length, double sign, double precision)
    {
        private readonly double[] bests = new double[length];
        private readonly List<(double Mean, double Greatest)> gains = [];

        public int Sweeps => gains.Count;

        [MethodImpl(Lanes.Hot)]
        public bool HasSettled(ReadOnlySpan<double> image)
        {
            double sum = 0, greatest = 0, offset = sign > 0 ? 0 : 1;
            for (int i = 0; i < length; i++)
            {
                double gain = double.MaxNative(offset + (sign * image[i]) - bests[i], 0);
                (bests[i], sum, greatest) = (bests[i] + gain, sum + gain, double.MaxNative(greatest, gain));
            }

            gains.Add((sum / length, greatest));
            if (gains.Count <= 2 * Window)
                return greatest == 0;

            // What is still to come, if the gains go on falling as they have.
            double recent = gains[^Window..].Sum(gain => gain.Mean), earlier = gains[^(2 * Window)..^Window].Sum(gain => gain.Mean);
            double windows = 1 / Math.Clamp(1 - (recent / (earlier + 1e-300)), 0.01, 1);
            return windows * gains[^Window..].Sum(gain => gain.Greatest) < precision || windows * recent < MeanShare * precision;
        }
    }
}

using Bracket.Control;
using Bracket.Logic;
using Bracket.Numerics;

namespace Bracket.Grids;

/// <summary>The bounds over the states, those on a face too, whose own labels leave the property open.</summary>
internal sealed record Summary(Statistics Lower, Statistics Error, Statistics Gap, double GreatestBest)
{
    public static Summary Unknown { get; } = new(new(0, 0, 0), new(1, 1, 1), new(1, 1, 1), 1);

    /// <summary>The same, with its extremes widened to further states of which nothing is known.</summary>
    public Summary BesideUnknown() =>
        new(Lower with { Min = 0 }, Error with { Max = 1 }, Gap with { Max = 1 }, GreatestBest: 1);

    public static Summary Of(Scene scene, IReadOnlyDictionary<int, Opening> openings, InitialStates initialStates)
    {
        Tally lower = new(), error = new(), gap = new(), best = new();
        foreach (var (state, opening) in openings)
        {
            foreach (var (cell, volume) in initialStates.Cells(state, opening.Grid))
            {
                var (range, mean) = opening.Variation(cell);
                double low = opening.Lower[cell], least = Cut(low + range.Low);
                void AddWidth(Tally tally, double high) => tally.Add(
                    range.IsZero ? Rounding.AddDown(Cut(high), -least) : 0,
                    Cut(high + mean) - Cut(low + mean),
                    Math.Min(Rounding.AddUp(high, -low), Rounding.AddUp(Cut(high + range.High), -least)),
                    volume);

                lower.Add(least, Cut(low + mean), Cut(low + range.High), volume);
                best.Add(0, 0, Cut(opening.Best[cell] + range.High), volume);
                AddWidth(error, opening.Upper[cell]);
                AddWidth(gap, opening.Best[cell]);
            }
        }

        return lower.IsEmpty ? Decided(scene, initialStates) : new Summary(lower.Result, error.Result, gap.Result, best.Result.Max);
    }

    /// <summary>The summary of independent blocks, whose probabilities multiply.</summary>
    public static Summary Product(IReadOnlyList<Summary> blocks)
    {
        if (blocks.Count == 1)
            return blocks[0];

        Interval Times(Func<Summary, double> factor) => blocks.Aggregate((Interval)1, (product, block) => product * factor(block));
        var lower = new Statistics(
            Min: Math.Max(0, Times(block => block.Lower.Min).Low),
            Mean: Times(block => block.Lower.Mean).Middle,
            Max: Times(block => block.Lower.Max).High);
        var best = Times(block => block.GreatestBest);

        Statistics Width(Func<Summary, Statistics> width)
        {
            // Changing one factor at a time, Π high - Π low ≤ Σ (high - low) × the other blocks' greatest values.
            Interval sum = 0;
            foreach (var block in blocks.Where(block => block.GreatestBest > 0))
                sum += best / block.GreatestBest * width(block).Max;

            double meanHigh = Times(block => block.Lower.Mean + width(block).Mean).Middle;
            return new Statistics(0, Math.Max(0, meanHigh - lower.Mean), Math.Min((best - lower.Min).High, sum.High));
        }

        return new Summary(lower, Width(block => block.Error), Width(block => block.Gap), best.High);
    }

    private static double Cut(double probability) => double.ClampNative(probability, 0, 1);

    /// <summary>Where the first letter decides everywhere, the summary is of the whole domain, and exact but for its mean.</summary>
    private static Summary Decided(Scene scene, InitialStates initialStates)
    {
        var automaton = scene.Requirement.Automaton;
        double Outcome(int letter) => automaton.Next(automaton.Initial, letter) == Automaton.Met ? 1 : 0;
        var outcomes = Enumerable.Range(0, automaton.Alphabet.Count).Select(Outcome).ToArray();
        double least = outcomes.Min(), greatest = outcomes.Max();
        double mean = initialStates.ShareOfDomain(Automaton.Met);
        return new Summary(new(least, Math.Clamp(mean, least, greatest), greatest), Error: default, Gap: default, greatest);
    }

    private sealed class Tally
    {
        private double least = 1, greatest, sum, volume;

        public bool IsEmpty { get; private set; } = true;

        public Statistics Result => new(least, Math.Clamp(volume > 0 ? sum / volume : least, least, Math.Max(least, greatest)), greatest);

        public void Add(double min, double mean, double max, double weight)
        {
            least = double.MinNative(least, min);
            greatest = double.MaxNative(greatest, max);
            sum += mean * weight;
            volume += weight;
            IsEmpty = false;
        }
    }
}

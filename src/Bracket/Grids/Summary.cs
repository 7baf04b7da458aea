using Bracket.Control;
using Bracket.Geometry;
using Bracket.Logic;
using Bracket.Numerics;

namespace Bracket.Grids;

/// <summary>The bounds over the part of the domain where the first letter leaves the property open.</summary>
internal sealed record Summary(Statistics Lower, Statistics Error, Statistics Gap, double GreatestBest)
{
    private const int Samples = 64;

    public static Summary Unknown { get; } = new(new(0, 0, 0), new(1, 1, 1), new(1, 1, 1), 1);

    /// <summary>Summarises openings whose grids are <paramref name="grid"/>, or that with more splits.</summary>
    public static Summary Of(Scene scene, IReadOnlyDictionary<int, Opening> openings, Grid grid, CellLetters gridLetters)
    {
        var automaton = scene.Requirement.Automaton;
        Tally lower = new(), error = new(), gap = new(), best = new();
        double[][] samples = SamplePoints(scene.Dimension);
        var box = new Interval[scene.Dimension];
        double[] scales = [.. Enumerable.Range(0, scene.Dimension).Select(axis => 1 / grid.Extent(axis).Width)];
        foreach (var (state, opening) in openings)
        {
            bool Leads(int letter) => automaton.Next(automaton.Initial, letter) == state;
            var letters = gridLetters.OfInitialStates(Leads);
            var bySet = letters.Sets.Select(set => (Some: set.Any(Leads), All: set.All(Leads))).ToArray();
            for (int cell = 0; cell < opening.Grid.Count; cell++)
            {
                var (some, all) = bySet[letters.SetOf[cell < grid.Count ? cell : opening.Grid.Ancestor(cell)]];
                if (!some)
                    continue;

                opening.Grid.Box(cell, box);
                if (!all && !letters.LettersOf(box).Any(Leads))
                    continue;

                double volume = all ? 1 : Math.Max(1e-9, Share(scene, grid, box, samples, state));
                for (int axis = 0; axis < box.Length; axis++)
                    volume *= box[axis].Width * scales[axis];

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

            if (opening.Shape is not null)
                CoverFaces(opening, gridLetters.WithContact, Leads, error, gap);
        }

        return lower.IsEmpty ? Decided(scene, samples) : new Summary(lower.Result, error.Result, gap.Result, best.Result.Max);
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

    /// <summary>
    /// A state on the upper face of a closed region is located in the cell beyond it. Second-order bounds are as narrow there as
    /// anywhere, so their greatest widths can cover those cells at no real cost.
    /// </summary>
    private static void CoverFaces(Opening opening, CellLetters letters, Func<int, bool> leads, Tally error, Tally gap)
    {
        bool[] touches = [.. letters.Sets.Select(set => set.Any(leads))];
        for (int cell = 0; cell < opening.Grid.Count; cell++)
        {
            if (!touches[letters.SetOf[opening.Grid.Ancestor(cell)]])
                continue;

            error.Add(min: 0, mean: 0, Math.Min(1, Rounding.AddUp(opening.Upper[cell], -opening.Lower[cell])), weight: 0);
            gap.Add(min: 0, mean: 0, Math.Min(1, Rounding.AddUp(opening.Best[cell], -opening.Lower[cell])), weight: 0);
        }
    }

    private static double Cut(double probability) => double.ClampNative(probability, 0, 1);

    /// <summary>Where the first letter decides everywhere, the summary is of the whole domain, and exact but for its mean.</summary>
    private static Summary Decided(Scene scene, double[][] samples)
    {
        var automaton = scene.Requirement.Automaton;
        var whole = new Grid([.. scene.Landscape.Box.Select(side => new[] { side.Low, side.High })]);
        double Outcome(int letter) => automaton.Next(automaton.Initial, letter) == Automaton.Met ? 1 : 0;
        var outcomes = Enumerable.Range(0, automaton.Alphabet.Count).Select(Outcome).ToArray();
        double least = outcomes.Min(), greatest = outcomes.Max();
        double inside = samples.Count(sample => scene.Landscape.Contains(Place(whole, whole.Box(0), sample)));
        double mean = Share(scene, whole, whole.Box(0), samples, Automaton.Met) * Samples / Math.Max(1, inside);
        return new Summary(new(least, Math.Clamp(mean, least, greatest), greatest), Error: default, Gap: default, greatest);
    }

    /// <summary>The share of a cut cell that leads to an automaton state. It weights a mean, and is no part of any bound.</summary>
    private static double Share(Scene scene, Grid grid, Interval[] box, double[][] samples, int state) =>
        samples.Count(sample => scene.Requirement.StateAt(Place(grid, box, sample)) == state) / (double)Samples;

    private static double[] Place(Grid grid, Interval[] box, double[] sample)
    {
        double[] point = new double[box.Length];
        for (int axis = 0; axis < box.Length; axis++)
            point[axis] = box[axis].Low + (sample[axis] * box[axis].Width);

        grid.ToState([.. point], point);
        return point;
    }

    /// <summary>A lattice in the unit cube that has one point in each of its slices along every axis.</summary>
    private static double[][] SamplePoints(int dimension)
    {
        // An odd stride visits every slice, since their number is a power of two.
        static int Slice(int sample, int axis) => sample * ((26 * axis) + 1) % Samples;
        double[] Point(int sample) => [.. Enumerable.Range(0, dimension).Select(axis => (Slice(sample, axis) + 0.5) / Samples)];
        return [.. Enumerable.Range(0, Samples).Select(Point)];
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

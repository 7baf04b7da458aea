using System.Runtime.InteropServices;
using Bracket.Control;
using Bracket.Numerics;
using MathNet.Numerics;

namespace Bracket;

/// <summary>How a simulation chooses the disturbances.</summary>
public enum Adversary
{
    /// <summary>The worst that the solution found.</summary>
    Worst,

    /// <summary>Evenly within their ranges, afresh at each step.</summary>
    Random,

    /// <summary>The middle of each range.</summary>
    Middle,
}

/// <summary>How to simulate. The outcome depends on the seed, and not on the number of threads.</summary>
public sealed record SimulationOptions
{
    /// <summary>The number of runs.</summary>
    public int Runs { get; init; } = 10_000;

    /// <summary>The seed of the noise.</summary>
    public long Seed { get; init; }

    /// <summary>The steps after which a run counts as undecided. By default, 10,000 more than the automaton has states.</summary>
    public int? MaxSteps { get; init; }

    /// <summary>How the disturbances are chosen, if the system has any.</summary>
    public Adversary Disturbance { get; init; }

    /// <summary>The number of threads; by default one for each core.</summary>
    public int? Threads { get; init; }

    /// <summary>Receives the share of the runs that is done, on the thread that simulates.</summary>
    public IProgress<double>? Progress { get; init; }
}

/// <summary>The outcome of simulating from one initial state.</summary>
public sealed class Simulation
{
    // The chance that each end of the two-sided 99.9% interval misses.
    private const double MissChance = 0.0005;

    internal Simulation(int runs, int successes, int undecided)
    {
        Runs = runs;
        Successes = successes;
        Undecided = undecided;
    }

    /// <summary>The number of runs.</summary>
    public int Runs { get; }

    /// <summary>The runs that met the property.</summary>
    public int Successes { get; }

    /// <summary>The runs that were still open at the step limit.</summary>
    public int Undecided { get; }

    /// <summary>Why the other runs failed, the commonest cause first. Each run counts once.</summary>
    public IReadOnlyList<FailureCause> Failures { get; private init; } = [];

    /// <summary>The low end of the exact (Clopper-Pearson) 99.9% interval, counting undecided runs as failures.</summary>
    public double Low => LowEnd(Successes);

    /// <summary>The high end of that interval, counting undecided runs as successes.</summary>
    public double High => 1 - LowEnd(Runs - Successes - Undecided);

    internal static int StepLimit(Controller controller, SimulationOptions options) =>
        options.MaxSteps ?? 10_000 + controller.Requirement.Automaton.StateCount;

    internal static Simulation Run(
        Controller controller, Start start, int? index, SimulationOptions options, CancellationToken cancellation)
    {
        if (options.Runs < 1 || options.MaxSteps < 0)
            throw new InputException("a simulation needs at least one run, and a step limit that is not negative");

        if (!Enum.IsDefined(options.Disturbance))
            throw new InputException("a simulation's disturbance is worst, random or middle");

        if (SimulationDoubt.Of(controller, start, index) is { } doubt)
            throw new InputException(char.ToLowerInvariant(doubt[0]) + doubt[1..].TrimEnd('.'));

        using var workers = new Workers(Workers.CountFor(options.Threads), new Budget(double.PositiveInfinity, cancellation));
        var loops = workers.Each(() => new ClosedLoop(controller, index, options.Disturbance));
        var tallies = workers.Each(() => new Dictionary<Fault, int>());
        int stepLimit = StepLimit(controller, options);
        int[] counts = new int[3];
        workers.For(options.Runs, 64, (worker, first, end) =>
        {
            for (int run = first; run < end; run++)
            {
                var status = loops[worker].Run(start, new RandomStream(options.Seed, run), stepLimit);
                Interlocked.Increment(ref counts[(int)status]);
                if (status == PropertyStatus.Failed)
                    CollectionsMarshal.GetValueRefOrAddDefault(tallies[worker], loops[worker].Inquest.Cause(), out _)++;
            }

            if (worker == 0)
                options.Progress?.Report((double)end / options.Runs);
        });
        var failures = tallies.SelectMany(tally => tally)
            .GroupBy(entry => entry.Key, entry => entry.Value, (fault, runs) => new FailureCause(fault, runs.Sum()));
        return new Simulation(options.Runs, counts[(int)PropertyStatus.Met], counts[(int)PropertyStatus.Open])
        {
            Failures = [.. failures.OrderByDescending(cause => cause.Runs).ThenBy(cause => cause.Description, StringComparer.Ordinal)],
        };
    }

    /// <summary>The chance of success at which this many successes or more have probability <see cref="MissChance"/>.</summary>
    private double LowEnd(int successes)
    {
        double low = 0, high = (double)successes / Runs;
        for (int halving = 0; halving < 60 && successes > 0; halving++)
        {
            double middle = 0.5 * (low + high);
            double chanceOfSoMany = SpecialFunctions.BetaRegularized(successes, Runs - successes + 1.0, middle);
            (low, high) = chanceOfSoMany < MissChance ? (middle, high) : (low, middle);
        }

        return low;
    }
}

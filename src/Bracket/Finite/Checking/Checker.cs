using Bracket.Finite.Checking;

namespace Bracket;

/// <summary>Answers probability queries on finite interval MDPs, with proved bounds.</summary>
public static class Checker
{
    /// <summary>Encloses the answer to a query in every state, and finds a strategy that achieves it.</summary>
    /// <param name="model">The model.</param>
    /// <param name="query">A query in PRISM's spelling, such as <c>Pmaxmin=? [ !"hazard" U "goal" ]</c>, and any declarations.</param>
    /// <param name="options">How closely, and within what budget.</param>
    /// <param name="cancellation">Ends the check early. The bounds proved so far are returned, and nothing is thrown.</param>
    /// <exception cref="InputException">The query or the options are refused, or the work cannot fit in memory.</exception>
    public static CheckResult Check(
        IntervalMdp model, string query, CheckOptions? options = null, CancellationToken cancellation = default) =>
        CheckRun.Run(model, Query.Parse(query, model), options ?? new(), cancellation);
}

/// <summary>How to check a query.</summary>
public sealed record CheckOptions
{
    /// <summary>The width to which the answer is to be enclosed; by default 1e-6.</summary>
    public double Precision { get; init; } = 1e-6;

    /// <summary>Whether to keep the strategy, which can take two bytes for each state and step of a bound.</summary>
    public bool KeepStrategy { get; init; } = true;

    /// <summary>
    /// Whether every state is to be enclosed closely, as by default. If not, those that the initial state cannot reach may keep the
    /// bounds 0 and 1, which can save much time.
    /// </summary>
    public bool EveryState { get; init; } = true;

    /// <summary>The time after which the bounds proved so far are returned.</summary>
    public TimeSpan? TimeLimit { get; init; }

    /// <summary>The memory that the check may be estimated to need, in bytes; by default half of the machine's.</summary>
    public long? MaxMemory { get; init; }

    /// <summary>The number of threads; by default one for each core. It does not affect the bounds.</summary>
    public int? Threads { get; init; }

    /// <summary>Receives roughly the share of the work that is done, on the thread that checks.</summary>
    public IProgress<double>? Progress { get; init; }

    internal void Check()
    {
        if (!(Precision > 0 && Precision <= 1))
            throw InputException.Because($"the precision must be above 0 and at most 1, not {Precision}");

        if (TimeLimit <= TimeSpan.Zero || MaxMemory <= 0)
            throw new InputException($"the {(MaxMemory <= 0 ? "memory budget" : "time limit")} must be a positive number");
    }
}

namespace Bracket;

/// <summary>Proved bounds on the answer to a query. They hold whether or not the precision was reached.</summary>
public sealed class CheckResult
{
    internal CheckResult(int initialState, double[] lower, double[] upper, double precision) =>
        (InitialState, LowerBounds, UpperBounds, Precision) = (initialState, lower.AsReadOnly(), upper.AsReadOnly(), precision);

    /// <summary>The query, as written.</summary>
    public string Query { get; internal init; } = "";

    /// <summary>The state that <see cref="Lower"/> and <see cref="Upper"/> are about.</summary>
    public int InitialState { get; }

    /// <summary>The answer at the initial state is at least this.</summary>
    public double Lower => LowerBounds[InitialState];

    /// <summary>The answer at the initial state is at most this.</summary>
    public double Upper => UpperBounds[InitialState];

    /// <summary>What a query such as <c>P&gt;=0.5</c> compares the probability with; null for one that asks for the probability.</summary>
    public double? Threshold { get; internal init; }

    /// <summary>Whether that comparison holds at the initial state; null if there is none, or if the bounds do not decide it.</summary>
    public bool? Holds { get; internal init; }

    /// <summary>A lower bound on the answer from each state.</summary>
    public IReadOnlyList<double> LowerBounds { get; }

    /// <summary>An upper bound on the answer from each state.</summary>
    public IReadOnlyList<double> UpperBounds { get; }

    /// <summary>
    /// A strategy that achieves at least the lower bounds if the controller maximises, and at most the upper bounds if it minimises,
    /// with nature as the query says. It is null unless <see cref="CheckOptions.KeepStrategy"/> is set.
    /// </summary>
    public Strategy? Strategy { get; internal init; }

    /// <summary>Where the answer may rest on the allowance for rounding in the model's numbers. Each names a line, but no file.</summary>
    public IReadOnlyList<Diagnostic> Warnings { get; internal init; } = [];

    /// <summary>The width that was asked for.</summary>
    public double Precision { get; }

    /// <summary>Whether the bounds at the initial state are within the precision.</summary>
    public bool Converged => Width <= Precision;

    /// <summary>Why the check ended.</summary>
    public StopReason StopReason => Converged ? StopReason.Converged : Obstacle;

    /// <summary>The work done for both bounds, in passes over the model's transitions.</summary>
    public long Sweeps { get; internal set; }

    /// <summary>The time that the check took.</summary>
    public TimeSpan Elapsed { get; internal set; }

    /// <summary>What is to blame for any state whose bounds are not within the precision.</summary>
    internal StopReason Obstacle { get; set; }

    internal double Width => Upper - Lower;
}

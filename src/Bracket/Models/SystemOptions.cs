namespace Bracket;

/// <summary>The parts of a <see cref="StochasticSystem"/> beyond its state and dynamics. Each may be left out.</summary>
public sealed class SystemOptions
{
    /// <summary>The control inputs, in the order of the columns of B.</summary>
    public IReadOnlyList<Input>? Inputs { get; init; }

    /// <summary>Named numbers for expressions and inequalities.</summary>
    public IReadOnlyDictionary<string, double>? Constants { get; init; }

    /// <summary>Linear inequalities that cut the state's box down to a polytope.</summary>
    public string? Domain { get; init; }

    /// <summary>What an adversary chooses, in the order of the columns of E.</summary>
    public IReadOnlyList<Disturbance>? Disturbances { get; init; }

    /// <summary>Random variables for the dynamics' expressions.</summary>
    public IReadOnlyList<RandomVariable>? Randoms { get; init; }

    /// <summary>Names for parts of the equations and regions. Each may use those before it.</summary>
    public IReadOnlyList<(string Name, string Expression)>? Definitions { get; init; }

    /// <summary>A name for the step number, from 0, in dynamics and regions. The property must then be bounded.</summary>
    public string? Clock { get; init; }

    /// <summary>The period at which a system in continuous time is sampled. Its dynamics are then rates.</summary>
    public Sampling? Sampling { get; init; }

    /// <summary>What the controller sees, if not the state.</summary>
    public Measurement? Measurement { get; init; }
}

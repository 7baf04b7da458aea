using System.Runtime.CompilerServices;
using Bracket.Geometry;
using Bracket.Models;
using Bracket.Numerics;

namespace Bracket;

/// <summary>A noisy system that is controlled in steps. An action is a mode and a value of every input.</summary>
public sealed class StochasticSystem
{
    /// <summary>The name of the only mode of a system that was given plain dynamics.</summary>
    internal const string OnlyMode = "default";

    /// <summary>A system with one mode.</summary>
    /// <exception cref="InputException">The parts do not fit together, or an expression may be undefined on the box.</exception>
    public StochasticSystem(
        IEnumerable<Variable> state, Dynamics dynamics, IEnumerable<Input>? inputs = null,
        IReadOnlyDictionary<string, double>? constants = null, string? domain = null)
        : this(state, [new Mode(OnlyMode, dynamics)], inputs, constants, domain)
    {
    }

    /// <summary>A system with one mode, and any of the parts that <see cref="SystemOptions"/> lists.</summary>
    /// <exception cref="InputException">The parts do not fit together, or an expression may be undefined on the box.</exception>
    [OverloadResolutionPriority(-1)]
    public StochasticSystem(IEnumerable<Variable> state, Dynamics dynamics, SystemOptions options)
        : this(state, [new Mode(OnlyMode, dynamics)], options)
    {
    }

    /// <summary>A system whose controller chooses among modes.</summary>
    /// <param name="state">The state variables, in order. Their ranges make a box.</param>
    /// <param name="modes">The modes.</param>
    /// <param name="inputs">The control inputs, in the order of the columns of B.</param>
    /// <param name="constants">Named numbers for expressions and inequalities.</param>
    /// <param name="domain">Linear inequalities that cut the box down to a polytope.</param>
    /// <exception cref="InputException">The parts do not fit together, or an expression may be undefined on the box.</exception>
    public StochasticSystem(
        IEnumerable<Variable> state, IEnumerable<Mode> modes, IEnumerable<Input>? inputs = null,
        IReadOnlyDictionary<string, double>? constants = null, string? domain = null)
        : this(state, modes, new SystemOptions { Inputs = inputs?.ToArray(), Constants = constants, Domain = domain })
    {
    }

    /// <summary>A system whose controller chooses among modes, with any of the parts that <see cref="SystemOptions"/> lists.</summary>
    /// <exception cref="InputException">The parts do not fit together, or an expression may be undefined on the box.</exception>
    [OverloadResolutionPriority(-1)]
    public StochasticSystem(IEnumerable<Variable> state, IEnumerable<Mode> modes, SystemOptions options)
        : this(state, modes, options, blame: null)
    {
    }

    /// <summary>Tells <paramref name="blame"/> which mode's dynamics are refused, so that a file can show the place.</summary>
    internal StochasticSystem(IEnumerable<Variable> state, IEnumerable<Mode> modes, SystemOptions options, Action<int>? blame)
    {
        (State, Modes, Inputs, Domain) = ([.. state], [.. modes], [.. options.Inputs ?? []], options.Domain);
        (Randoms, Disturbances) = ([.. options.Randoms ?? []], [.. options.Disturbances ?? []]);
        Definitions = [.. options.Definitions ?? []];
        (Clock, Sampling, Measurement) = (options.Clock, options.Sampling, options.Measurement);
        Constants = new Dictionary<string, double>(options.Constants ?? new Dictionary<string, double>());
        Check.Count(State.Count, 1, Limits.Dimension, "state variables");
        Check.Count(Inputs.Count, 0, Limits.Dimension, "inputs");
        Check.Count(Randoms.Count, 0, Limits.Dimension, "random variables");
        Check.Count(Disturbances.Count, 0, Limits.Dimension, "disturbances");
        Check.Count(Constants.Count, 0, Limits.Constants, "constants");
        Check.Count(Definitions.Count, 0, Limits.Definitions, "definitions");
        Check.Count(Modes.Count, 1, Limits.Actions, "modes");
        Check.InputValues(Inputs);
        Check.Laws(Modes.Sum(mode => mode.Dynamics.LawCount), State.Count, Inputs.Count + Disturbances.Count);
        if (Measurement is not null)
            Check.Shape(Measurement.C, "C", Measurement.Count, State.Count, "a column for each state variable");

        Folded = [.. Enumerable.Range(0, State.Count).Where(i => State[i].Boundary != Boundary.Fail || State[i].IsListed)];
        Listed = [.. State.Select(variable => variable.Values.ToArray())];
        if (Measurement is not null && Folded is [var first, ..])
            throw new InputException(Check.Unmeasurable(State[first]));

        Scope = new Scope(
            [.. State.Select(variable => variable.Name)], [.. Inputs.Select(input => input.Name)], Constants,
            [.. Randoms.Select(random => random.Name)], Clock, [.. Disturbances.Select(disturbance => disturbance.Name)])
        {
            Wrapped = [.. State.Where(variable => variable.Boundary == Boundary.Wrap)],
            State = State,
        };
        CheckNames();
        Sources = Source.Of(Randoms, out double? confidence);
        Confidence = confidence;
        foreach (var (name, text) in Definitions)
            Scope.Define(name, Check.Within($"the definition of {name}", () => ExpressionParser.ParseDefinition(text, Scope)));

        var compiler = new LawCompiler(Scope, new Definedness(State, Inputs, Randoms, Clock, 1, Disturbances), Randoms, Sampling);
        Laws = new Law[Modes.Count][];
        for (int mode = 0; mode < Laws.Length; mode++)
        {
            try
            {
                Laws[mode] = [.. Modes[mode].Dynamics.Resolve(compiler)];
            }
            catch (InputException) when (blame is not null)
            {
                blame(mode);
                throw;
            }
        }

        Cut = Domain is null ? new Polytope([]) : ExpressionParser.ParseDomain(Domain, Scope);
        Box = [.. State.Select(variable => new Interval(variable.Low, variable.High))];
        if (!HasVolume())
            throw new InputException("the inequalities of the domain leave no volume of the state's box");
    }

    /// <summary>The state variables, in order.</summary>
    public IReadOnlyList<Variable> State { get; }

    /// <summary>The modes, in order.</summary>
    public IReadOnlyList<Mode> Modes { get; }

    /// <summary>The control inputs, in order.</summary>
    public IReadOnlyList<Input> Inputs { get; }

    /// <summary>The named numbers.</summary>
    public IReadOnlyDictionary<string, double> Constants { get; }

    /// <summary>The inequalities that cut the state's box down to the domain, if any.</summary>
    public string? Domain { get; }

    /// <summary>The random variables, in order.</summary>
    public IReadOnlyList<RandomVariable> Randoms { get; }

    /// <summary>The disturbances, in order. Every bound is against the worst choice of them.</summary>
    public IReadOnlyList<Disturbance> Disturbances { get; }

    /// <summary>The confidence at which bounds hold, if a law is known only through samples: the highest that a variable gives.</summary>
    public double? Confidence { get; }

    /// <summary>The names for parts of the equations, in order.</summary>
    public IReadOnlyList<(string Name, string Expression)> Definitions { get; }

    /// <summary>The name of the step number, if it has one.</summary>
    public string? Clock { get; }

    /// <summary>How the system is sampled, if it is in continuous time.</summary>
    public Sampling? Sampling { get; }

    /// <summary>What the controller sees, if not the state.</summary>
    public Measurement? Measurement { get; }

    internal Scope Scope { get; }

    /// <summary>The laws of each mode.</summary>
    internal Law[][] Laws { get; }

    /// <summary>The independent groups of random variables, whether a law uses them or not.</summary>
    internal Source[] Sources { get; }

    internal Interval[] Box { get; }

    /// <summary>Whether every range is finite.</summary>
    internal bool IsBounded => Array.TrueForAll(Box, side => side.IsFinite);

    internal Polytope Cut { get; }

    /// <summary>For each variable, its values if it is finite.</summary>
    internal double[][] Listed { get; }

    /// <summary>The indices of the variables that wrap, clip or are finite.</summary>
    internal int[] Folded { get; }

    /// <summary>The first thing that keeps its step from being listed as drifts with Gaussian noise, as a noun phrase; else null.</summary>
    internal string? GeneralFeature
    {
        get
        {
            var laws = Laws.SelectMany(mode => mode);
            var equations = laws.SelectMany(law => law.Next);
            return Inputs.FirstOrDefault(input => input.IsContinuous) is { } input ? $"the continuous input {input.Name}"
                : Clock is not null ? $"the clock {Clock}"
                : laws.Any(law => law.Flow is not null) ? "nonlinear rates in continuous time"
                : Disturbances is [var disturbance, ..] ? $"the disturbance {disturbance.Name}"
                : Randoms.Count > 0 && equations.FirstOrDefault(next => next.Has(Operation.Random)) is { } drawn
                    ? Randoms[drawn.Uses(Operation.Random).First()].Objection
                : State.FirstOrDefault(variable => variable.IsListed) is { } finite ? finite.Objection
                : equations.Any(next => next.MayJump) ? "dynamics that jump (if, sign, floor, mod or atan2)"
                : null;
        }
    }

    /// <summary>Wraps or clips a start or an observation, and takes the rounding off its finite variables.</summary>
    internal void Admit(Span<double> state)
    {
        foreach (int i in Folded)
            state[i] = State[i].Admit(state[i]);
    }

    /// <summary>Ends a step by wrapping, by clipping, and by moving each finite variable to the nearest of its values.</summary>
    internal void Land(Span<double> state)
    {
        foreach (int i in Folded)
            state[i] = State[i].Land(state[i]);
    }

    /// <summary>Refuses a property's horizon if the clock cannot run that far.</summary>
    internal void CheckHorizon(int? horizon)
    {
        if (Clock is null)
            return;

        if (horizon is not int steps)
            throw new InputException($"with the clock {Clock} the property must be bounded; give each F and U a bound, as in F<=100");

        if (steps > Limits.Horizon)
            throw InputException.Because($"with a clock a property may span at most {Limits.Horizon:N0} steps, not {steps:N0}");

        var definedness = new Definedness(State, Inputs, Randoms, Clock, steps, Disturbances);
        foreach (var (i, next) in Laws.SelectMany(laws => laws).SelectMany(law => law.Next.Index()))
        {
            if (!next.Has(Operation.Clock))
                continue;

            Check.Within($"the dynamics of {State[i].Name}", () => definedness.Require(next));
            definedness.RequireListed(i, next);
        }
    }

    private void CheckNames()
    {
        Check.Distinct(Scope.Names.Concat(Definitions.Select(definition => definition.Name)), "names that expressions use");
        Check.Numbers(Constants.Values, "a constant");
        foreach (string constant in Constants.Keys)
            Check.Name(constant, "a constant");

        foreach (var random in Randoms)
            Check.Word(random.Name, "a random variable");

        foreach (var (name, _) in Definitions)
            Check.Word(name, "a definition");

        if (Clock is not null)
            Check.Word(Clock, "the clock");

        foreach (var mode in Modes)
            Check.Name(mode.Name, "a mode");

        Check.Distinct(Modes.Select(mode => mode.Name), "modes");
    }

    // Where an end is infinite, volume is sought near the faces and then far from them.
    private bool HasVolume() => Array.Exists([2, 1e6], stretch =>
    {
        var box = Letters.FiniteBox(new Landscape(Box, Cut, []), stretch);
        var arrangement = new Arrangement(new Landscape(box, Cut, []), null, _ => double.PositiveInfinity);
        return arrangement.Divide(box, new bool[box.Length]).Exists(piece => piece.Labels is not null);
    });
}

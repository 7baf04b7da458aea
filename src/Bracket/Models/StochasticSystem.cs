using Bracket.Geometry;
using Bracket.Models;
using Bracket.Numerics;

namespace Bracket;

/// <summary>A discrete-time system with Gaussian noise, on a bounded domain. An action is a mode and a value of every input.</summary>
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
    {
        (State, Modes, Inputs, Domain) = ([.. state], [.. modes], [.. inputs ?? []], domain);
        Constants = new Dictionary<string, double>(constants ?? new Dictionary<string, double>());
        Check.Count(State.Count, 1, Limits.Dimension, "state variables");
        Check.Count(Inputs.Count, 0, Limits.Dimension, "inputs");
        Check.Count(Constants.Count, 0, Limits.Constants, "constants");
        Check.Count(Modes.Count, 1, Limits.Actions, "modes");
        Check.InputValues(Inputs);
        Check.Laws(Modes.Sum(mode => mode.Dynamics.LawCount), State.Count, Inputs.Count);

        Scope = new Scope([.. State.Select(variable => variable.Name)], [.. Inputs.Select(input => input.Name)], Constants);
        Check.Distinct(Scope.Names, "state variables, inputs and constants");
        Check.Numbers(Constants.Values, "a constant");
        foreach (string constant in Constants.Keys)
            Check.Name(constant, "a constant");

        foreach (var mode in Modes)
            Check.Name(mode.Name, "a mode");

        Check.Distinct(Modes.Select(mode => mode.Name), "modes");
        var definedness = new Definedness(State, Inputs);
        Laws = [.. Modes.Select(mode => mode.Dynamics.Resolve(Scope, definedness).ToArray())];
        Cut = domain is null ? new Polytope([]) : ExpressionParser.ParseInequalities(domain, Scope);
        Box = [.. State.Select(variable => new Interval(variable.Low, variable.High))];
        var arrangement = new Arrangement(new Landscape(Box, Cut, []), null, _ => double.PositiveInfinity);
        if (!arrangement.Divide(Box, new bool[Box.Length]).Exists(piece => piece.Labels is not null))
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

    internal Scope Scope { get; }

    /// <summary>The laws of each mode.</summary>
    internal Law[][] Laws { get; }

    internal Interval[] Box { get; }

    internal Polytope Cut { get; }
}

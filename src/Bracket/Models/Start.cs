using Bracket.Models;
using Bracket.Numerics;
using static System.FormattableString;

namespace Bracket;

/// <summary>What is known of an initial state.</summary>
public enum StartKind
{
    /// <summary>The state itself.</summary>
    Point,

    /// <summary>A box that holds it. The figures are those of its worst start.</summary>
    Box,

    /// <summary>Its Gaussian law. The figures are averages.</summary>
    Gaussian,
}

/// <summary>Where a run begins: at a point, anywhere in a box, or at a Gaussian draw.</summary>
public sealed class Start
{
    // Known once the start belongs to a problem.
    private readonly IReadOnlyList<Variable>? variables;

    private Start(Interval[] box, Noise? spread, IReadOnlyList<Variable>? variables = null)
    {
        (Box, Spread, this.variables) = (box, spread, variables);
        Kind = spread is not null ? StartKind.Gaussian : Array.Exists(box, side => side.Low < side.High) ? StartKind.Box : StartKind.Point;
        double Centre(Interval side, int i) =>
            side.Low == side.High ? side.Low : variables?[i] is { IsListed: true } finite ? finite.Land(side.Middle) : side.Middle;
        Middle = [.. box.Select(Centre)];
    }

    /// <summary>Whether it is a point, a box or a Gaussian.</summary>
    public StartKind Kind { get; }

    /// <summary>The point, the centre of the box, or the mean. For a finite variable it is the nearest of its values.</summary>
    public IReadOnlyList<double> Middle { get; }

    /// <summary>The box. For a point or a Gaussian it holds only <see cref="Middle"/>.</summary>
    internal Interval[] Box { get; }

    /// <summary>For a Gaussian, the start's difference from its mean.</summary>
    internal Noise? Spread { get; }

    /// <summary>One state, in the order of the state variables.</summary>
    public static Start At(params IReadOnlyList<double> point) => new(Exactly(point, "a point"), spread: null);

    /// <summary>Any state in a box, given by a range for each state variable. A box that holds one state is that point.</summary>
    public static Start Within(params IReadOnlyList<(double Low, double High)> sides)
    {
        Check.Numbers(sides.SelectMany(side => (double[])[side.Low, side.High]), "a box of starts");
        foreach (var (low, high) in sides.Where(side => side.Low > side.High))
            throw InputException.Because($"a box of starts has the range [{low}, {high}], but a low end must not be above its high end");

        return new([.. sides.Select(side => new Interval(side.Low, side.High))], spread: null);
    }

    /// <summary>A state drawn as <paramref name="mean"/> plus <paramref name="spread"/>, whose own mean is zero.</summary>
    public static Start Gaussian(IReadOnlyList<double> mean, Noise spread)
    {
        if (spread.Dimension != mean.Count)
            throw InputException.Because($"the spread of a start is for {spread.Dimension} variables, but its mean has {mean.Count}");

        return spread.Mean is null
            ? new(Exactly(mean, "the mean of a start"), spread)
            : throw new InputException("the spread of a start cannot have a mean of its own");
    }

    /// <summary>A short description, such as <c>x in [1, 2], y = 0</c>.</summary>
    public override string ToString() => Spelling.List(Box.Select((side, i) =>
    {
        string name = variables?[i].Name ?? Invariant($"x{i + 1}");
        double std = Math.Sqrt(Spread?.Covariance[i, i].Middle ?? 0);
        return std > 0 ? Invariant($"{name} ~ N({side.Low:G6}, {std:G3}²)")
            : side.Low < side.High ? Invariant($"{name} in [{side.Low:G6}, {side.High:G6}]")
            : Invariant($"{name} = {side.Low:G6}");
    }));

    /// <summary>The same start for a system, with its names, and wrapped or clipped into its ranges.</summary>
    internal Start For(StochasticSystem system)
    {
        var names = system.Scope.Variables;
        string noun = Kind == StartKind.Point ? "a point" : "a start";
        if (Box.Length != names.Count)
            throw InputException.Because($"{noun} has {Box.Length} coordinates, but must have {names.Count}: {Spelling.List(names)}");

        foreach (var finite in system.State.Where((variable, i) => variable.IsListed && Spread?.Covariance[i, i].High > 0))
            throw new InputException($"a Gaussian start cannot spread the finite variable {finite.Name}; make its deviation 0");

        var box = Box.Zip(system.State, (side, variable) => Spread is null || variable.IsListed ? Admit(side, variable) : side);
        return new([.. box], Spread, system.State);
    }

    /// <summary>The start of some of the variables.</summary>
    internal Start In(int[] kept) => kept.Length == Box.Length ? this : new(
        [.. kept.Select(i => Box[i])], Spread?.Marginal(kept), variables is null ? null : [.. kept.Select(i => variables[i])]);

    /// <summary>Whether nothing ties some variables to the rest.</summary>
    internal bool IsIndependentOfOthers(int[] some) => Spread is null
        || Enumerable.Range(0, Box.Length).Except(some).All(j => Array.TrueForAll(some, i => Spread.Covariance[i, j].IsZero));

    private static Interval Admit(Interval side, Variable variable) =>
        variable.Boundary == Boundary.Wrap && side.Width > 0 && (side.Low < variable.Low || side.High > variable.High)
            ? throw new InputException($"a box of starts passes an end of {variable.Name}, which wraps; give a box on each side of it")
            : new(variable.Require(side.Low), variable.Require(side.High));

    private static Interval[] Exactly(IReadOnlyList<double> point, string owner)
    {
        Check.Numbers(point, owner);
        return [.. point.Select(coordinate => (Interval)coordinate)];
    }
}

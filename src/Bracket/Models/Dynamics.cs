using Bracket.Models;
using Bracket.Numerics;

namespace Bracket;

/// <summary>How the next state follows from the present state and the inputs.</summary>
public abstract class Dynamics
{
    private protected Dynamics()
    {
    }

    /// <summary>x' = A x + B u + c + noise. For a system with a <see cref="Sampling"/>, x' is the rate of x.</summary>
    public static Dynamics Linear(double[,] a, Noise noise, double[,]? b = null, IReadOnlyList<double>? c = null) =>
        new LinearDynamics((double[,])a.Clone(), (double[,]?)b?.Clone(), c?.ToArray(), noise);

    /// <summary>x' = A x + B u + E d + c + noise, for the system's disturbances d.</summary>
    public static Dynamics Disturbed(double[,] a, double[,] e, Noise noise, double[,]? b = null, IReadOnlyList<double>? c = null) =>
        new LinearDynamics((double[,])a.Clone(), (double[,]?)b?.Clone(), c?.ToArray(), noise, (double[,])e.Clone());

    /// <summary>x' = next(x, u) + noise, with one expression for each state variable, in order.</summary>
    public static Dynamics Nonlinear(IEnumerable<string> next, Noise noise) => new NonlinearDynamics([.. next], noise, areRates: false);

    /// <summary>x' = next(x, u, r), for a system whose only noise is its random variables r.</summary>
    public static Dynamics Nonlinear(IEnumerable<string> next) => new NonlinearDynamics([.. next], null, areRates: false);

    /// <summary>dx/dt = rates(x, u) + noise, with a rate for each state variable. The system needs a <see cref="Sampling"/>.</summary>
    public static Dynamics Derivative(IEnumerable<string> rates, Noise? noise = null) =>
        new NonlinearDynamics([.. rates], noise, areRates: true);

    /// <summary>One of several dynamics, drawn afresh at each step. The probabilities sum to 1.</summary>
    public static Dynamics Mixture(params IEnumerable<(double Probability, Dynamics Dynamics)> components) =>
        new MixedDynamics([.. components]);

    /// <summary>How many sets of equations the dynamics hold.</summary>
    internal virtual long LawCount => 1;

    /// <summary>Those sets of equations, without their probabilities.</summary>
    internal virtual IEnumerable<Dynamics> Laws => [this];

    /// <summary>Checks the dynamics against the system's names, and reduces them to one form.</summary>
    internal abstract IEnumerable<Law> Resolve(LawCompiler compiler);
}

/// <summary>A mode: dynamics that the controller can switch to.</summary>
/// <param name="Name">The name that results and controllers use.</param>
/// <param name="Dynamics">The dynamics in this mode.</param>
public sealed record Mode(string Name, Dynamics Dynamics);

internal sealed class LinearDynamics(double[,] a, double[,]? b, double[]? c, Noise noise, double[,]? e = null) : Dynamics
{
    public double[,] A => a;

    public double[,]? B => b;

    public double[,]? E => e;

    public double[]? C => c;

    public Noise Noise => noise;

    internal override IEnumerable<Law> Resolve(LawCompiler compiler)
    {
        var scope = compiler.Scope;
        int size = scope.Variables.Count;
        Check.Shape(a, "A", size, size, "a row and a column for each state variable");
        Check.Numbers(a, "A");
        if (b is not null)
        {
            Check.Shape(b, "B", size, scope.Inputs.Count, "a row for each state variable and a column for each input");
            Check.Numbers(b, "B");
        }

        if (e is not null)
        {
            Check.Shape(e, "E", size, scope.Disturbances.Count, "a row for each state variable and a column for each disturbance");
            Check.Numbers(e, "E");
        }

        if (c is not null && c.Length != size)
            throw InputException.Because($"c has {c.Length} entries, but must have {size}: one for each state variable");

        Check.Numbers(c ?? [], "c");
        return [compiler.Compile([.. Enumerable.Range(0, size).Select(Row)], noise)];
    }

    private static IEnumerable<Expression> Terms(double[,]? matrix, int row, Func<int, Expression> leaf)
    {
        for (int j = 0; j < matrix?.Columns(); j++)
        {
            if (matrix[row, j] != 0)
                yield return new Expression(Operation.Multiply, Expression.Number(matrix[row, j]), leaf(j));
        }
    }

    private Expression Row(int i) => Expression.Sum(
    [
        .. Terms(a, i, Expression.State), .. Terms(b, i, Expression.Input), .. Terms(e, i, j => Expression.Leaf(Operation.Disturbance, j)),
        Expression.Number(c?[i] ?? 0),
    ]);
}

internal sealed class NonlinearDynamics(string[] next, Noise? noise, bool areRates) : Dynamics
{
    public IReadOnlyList<string> Next => next;

    public Noise Noise { get; } = noise ?? Noise.None(next.Length);

    /// <summary>The model file's key for the expressions.</summary>
    public string Key => areRates ? "derivative" : "next";

    internal override IEnumerable<Law> Resolve(LawCompiler compiler)
    {
        var variables = compiler.Scope.Variables;
        if (areRates != compiler.Sampling is not null)
        {
            throw new InputException(areRates
                ? "a derivative needs the period at which the system is sampled"
                : "in continuous time the dynamics are rates; give the derivative in place of the next state");
        }

        int size = variables.Count;
        if (next.Length != size)
            throw InputException.Because($"{Key} has {next.Length} expressions, but must have {size}: one for each state variable");

        return [compiler.Compile([.. next.Select((text, i) => Check.Within($"{Key} {variables[i]}", () => compiler.Parse(text)))], Noise)];
    }
}

internal sealed class MixedDynamics : Dynamics
{
    public MixedDynamics((double Probability, Dynamics Dynamics)[] components)
    {
        (Components, LawCount) = (components, components.Sum(component => component.Dynamics.LawCount));
        if (components.Any(component => !(component.Probability is >= 0 and <= 1)))
            throw new InputException("each probability of a mixture must be between 0 and 1");

        if (components.Sum(component => component.Probability) is var sum && Math.Abs(sum - 1) > 1e-9)
            throw InputException.Because($"the probabilities of a mixture must sum to 1, but these sum to {sum:G10}");
    }

    public IReadOnlyList<(double Probability, Dynamics Dynamics)> Components { get; }

    internal override long LawCount { get; }

    internal override IEnumerable<Dynamics> Laws => Components.SelectMany(component => component.Dynamics.Laws);

    internal override IEnumerable<Law> Resolve(LawCompiler compiler)
    {
        var total = Components.Aggregate((Interval)0, (sum, component) => sum + component.Probability);
        return Components.SelectMany(component => component.Dynamics.Resolve(compiler)
            .Where(_ => component.Probability > 0)
            .Select(law => law with { Probability = law.Probability * component.Probability / total }));
    }
}

using Bracket.Models;
using Bracket.Numerics;

namespace Bracket;

/// <summary>How the next state follows from the present state and the inputs.</summary>
public abstract class Dynamics
{
    private protected Dynamics()
    {
    }

    /// <summary>x' = A x + B u + c + noise.</summary>
    public static Dynamics Linear(double[,] a, Noise noise, double[,]? b = null, IReadOnlyList<double>? c = null) =>
        new LinearDynamics((double[,])a.Clone(), (double[,]?)b?.Clone(), c?.ToArray(), noise);

    /// <summary>x' = next(x, u) + noise, with one expression for each state variable, in order.</summary>
    public static Dynamics Nonlinear(IEnumerable<string> next, Noise noise) => new NonlinearDynamics([.. next], noise);

    /// <summary>One of several dynamics, drawn afresh at each step. The probabilities sum to 1.</summary>
    public static Dynamics Mixture(params IEnumerable<(double Probability, Dynamics Dynamics)> components) =>
        new MixedDynamics([.. components]);

    /// <summary>How many sets of equations the dynamics hold.</summary>
    internal virtual long LawCount => 1;

    /// <summary>Checks the dynamics against the system's names, and reduces them to one form.</summary>
    internal abstract IEnumerable<Law> Resolve(Scope scope, Definedness definedness);

    private protected static Law[] Only(Expression[] next, Noise noise) => noise.Dimension == next.Length
        ? [new Law(1, next, noise.Covariance)]
        : throw InputException.Because($"the noise is for {noise.Dimension} variables, but the state has {next.Length}");
}

/// <summary>A mode: dynamics that the controller can switch to.</summary>
/// <param name="Name">The name that results and controllers use.</param>
/// <param name="Dynamics">The dynamics in this mode.</param>
public sealed record Mode(string Name, Dynamics Dynamics);

/// <summary>With this probability, x' = next(x, u) + noise of this covariance. Every kind of dynamics reduces to a list of these.</summary>
internal sealed record Law(Interval Probability, Expression[] Next, Interval[,] Covariance);

internal sealed class LinearDynamics(double[,] a, double[,]? b, double[]? c, Noise noise) : Dynamics
{
    public double[,] A => a;

    public double[,]? B => b;

    public double[]? C => c;

    public Noise Noise => noise;

    internal override IEnumerable<Law> Resolve(Scope scope, Definedness definedness)
    {
        int size = scope.Variables.Count;
        Check.Shape(a, "A", size, size, "a row and a column for each state variable");
        Check.Numbers(a, "A");
        if (b is not null)
        {
            Check.Shape(b, "B", size, scope.Inputs.Count, "a row for each state variable and a column for each input");
            Check.Numbers(b, "B");
        }

        if (c is not null && c.Length != size)
            throw InputException.Because($"c has {c.Length} entries, but must have {size}: one for each state variable");

        Check.Numbers(c ?? [], "c");
        return Only([.. Enumerable.Range(0, size).Select(Row)], noise);
    }

    private static IEnumerable<Expression> Terms(double[,]? matrix, int row, Func<int, Expression> leaf)
    {
        for (int j = 0; j < matrix?.Columns(); j++)
        {
            if (matrix[row, j] != 0)
                yield return new Expression(Operation.Multiply, Expression.Number(matrix[row, j]), leaf(j));
        }
    }

    // A balanced tree keeps recursion shallow for a long row.
    private static Expression Sum(ReadOnlySpan<Expression> terms) =>
        terms.Length == 1 ? terms[0] : new(Operation.Add, Sum(terms[..(terms.Length / 2)]), Sum(terms[(terms.Length / 2)..]));

    private Expression Row(int i) =>
        Sum([.. Terms(a, i, Expression.State), .. Terms(b, i, Expression.Input), Expression.Number(c?[i] ?? 0)]);
}

internal sealed class NonlinearDynamics(string[] next, Noise noise) : Dynamics
{
    public IReadOnlyList<string> Next => next;

    public Noise Noise => noise;

    internal override IEnumerable<Law> Resolve(Scope scope, Definedness definedness)
    {
        int size = scope.Variables.Count;
        if (next.Length != size)
            throw InputException.Because($"next has {next.Length} expressions, but must have {size}: one for each state variable");

        return Only([.. next.Select((text, i) =>
        {
            try
            {
                var expression = ExpressionParser.Parse(text, scope);
                definedness.Require(expression);
                return expression;
            }
            catch (InputException fault)
            {
                string variable = scope.Variables[i];
                throw new InputException([.. fault.Diagnostics.Select(d => d with { Message = $"in next {variable}: {d.Message}" })]);
            }
        })], noise);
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

    internal override IEnumerable<Law> Resolve(Scope scope, Definedness definedness)
    {
        var total = Components.Aggregate((Interval)0, (sum, component) => sum + component.Probability);
        return Components.SelectMany(component => component.Dynamics.Resolve(scope, definedness)
            .Where(_ => component.Probability > 0)
            .Select(law => law with { Probability = law.Probability * component.Probability / total }));
    }
}

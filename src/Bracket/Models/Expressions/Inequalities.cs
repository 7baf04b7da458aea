using Bracket.Geometry;
using Bracket.Logic;
using Bracket.Numerics;

namespace Bracket.Models;

/// <summary>A comparison of an excess with 0 by &lt;=, &lt;, == or !=, with its text and where that starts.</summary>
internal sealed record Inequality(Expression Excess, string Relation, string Written, int Start)
{
    /// <summary>Whether it holds of an excess that is a constant. One within rounding of 0 counts as 0.</summary>
    public bool Admits(Interval excess) => Relation switch
    {
        "<" => excess.High < 0,
        "<=" => excess.Low <= 0,
        _ => excess.Contains(0) == (Relation == "=="),
    };
}

/// <summary>
/// Inequalities that all hold. At each step, those that are linear in the state but for abs, min and max make a union of polytopes,
/// and each of the others is a curve that cuts them all. A strict one is read as closed, unless it is in finite variables and
/// the clock alone.
/// </summary>
internal sealed class Inequalities(IReadOnlyList<Inequality> all, Scope scope)
{
    private readonly int dimension = scope.Variables.Count;
    private Definedness? definedness;

    public bool Moves { get; } = all.Any(inequality => inequality.Excess.Has(Operation.Clock));

    /// <summary>The nodes of the expressions, which is the work of one step.</summary>
    public long Size { get; } = all.Sum(inequality => (long)inequality.Excess.Size);

    /// <summary>The set at a step. An inequality that does not depend on the state then leaves no face, or no polytope.</summary>
    public Polytope[] At(int step, bool mayCurve = true)
    {
        List<List<HalfSpace>> parts = [[]];
        List<Curve> curves = [];
        foreach (var inequality in all)
        {
            if (Array.Exists([Operation.Input, Operation.Random, Operation.Disturbance], inequality.Excess.Has))
                throw InputException.At(inequality.Start, $"{inequality.Written} may depend only on the state variables and the clock");

            long work = 0;
            var excess = inequality.Excess.Substitute(leaf => leaf.Operation == Operation.Clock ? Expression.Number(step) : leaf);
            int[] used = [.. inequality.Excess.Uses(Operation.State).Distinct()];
            bool IsFinite(int variable) => scope.ValuesOf(variable).Count > 0;
            bool hasCases = Array.TrueForAll(used, IsFinite);
            var pieces = hasCases ? Cases(excess, used, inequality, ref work) : Pieces(excess, inequality, ref work);
            if (pieces is null)
            {
                curves.Add(mayCurve ? CurveOf(excess, inequality) : throw NotLinear(inequality));
                pieces = [Moves ? [] : [.. curves[^1].Fences()]];
            }
            else if (!pieces.Exists(piece => piece.Count > 0) && !inequality.Excess.Has(Operation.Clock) && !Array.Exists(used, IsFinite))
            {
                throw InputException.At(inequality.Start, $"{inequality.Written} does not depend on any state variable");
            }

            parts = Both(parts, pieces, inequality);
        }

        return [.. parts.Select(faces => new Polytope(faces) { Curves = [.. curves] })];
    }

    private static InputException NotLinear(Inequality inequality) => InputException.At(
        inequality.Start, $"{inequality.Written} is not a linear inequality; make it a region, and ask the property to stay in it");

    private static InputException Undefined(Inequality inequality) =>
        InputException.At(inequality.Start, $"a part of {inequality.Written} is undefined or too large");

    private static InputException TooManyFaces(Inequality inequality) => InputException.At(
        inequality.Start, $"with abs, min and max written out, inequalities may make at most {Limits.Faces:N0} faces");

    private static List<List<HalfSpace>> Both(List<List<HalfSpace>> a, List<List<HalfSpace>> b, Inequality inequality)
    {
        if ((b.Count * a.Sum(part => (long)part.Count)) + (a.Count * b.Sum(part => (long)part.Count)) > Limits.Faces
            || (long)a.Count * b.Count > Limits.Faces)
        {
            throw TooManyFaces(inequality);
        }

        if (b is not [var only])
            return [.. a.SelectMany(left => b.Select(List<HalfSpace> (right) => [.. left, .. right]))];

        a.ForEach(part => part.AddRange(only));
        return a;
    }

    private static Expression Replace(Expression node, Expression old, Expression replacement) =>
        ReferenceEquals(node, old) ? replacement
        : node.Size <= old.Size ? node
        : new(node.Operation, Replace(node.Left!, old, replacement), node.Right is null ? null : Replace(node.Right, old, replacement));

    /// <summary>Decides a comparison of finite variables at each of their values. A run of values that fare alike makes one box.</summary>
    private List<List<HalfSpace>> Cases(Expression excess, ReadOnlySpan<int> variables, Inequality inequality, ref long work)
    {
        if ((work += excess.Size) > Limits.Operations)
            throw InputException.At(inequality.Start, $"the finite variables of {inequality.Written} have too many values together");

        if (variables is not [int variable, .. var others])
        {
            string? doubt = null;
            var value = Calculus.Enclose(excess, [], [], ref doubt);
            return doubt is not null || !(value.Magnitude < Limits.Magnitude) ? throw Undefined(inequality)
                : inequality.Admits(value) ? [[]] : [];
        }

        List<List<HalfSpace>> boxes = [];
        var values = scope.ValuesOf(variable);
        for (int i = 0, first = 0; i < values.Count; i++)
        {
            var here = excess.Substitute(leaf => leaf.Index == variable ? Expression.Number(values[i]) : leaf);
            var rest = Cases(here, others, inequality, ref work);
            if (rest is not [[]])
                first = i + 1;
            else if (first < i)
                boxes.RemoveAt(boxes.Count - 1);

            var sides = HalfSpace.Between(dimension, variable, new(values[Math.Min(first, i)], values[i]));
            boxes.AddRange(rest.Select(List<HalfSpace> (faces) => [.. sides, .. faces]));
            if (boxes.Count > Limits.Faces)
                throw InputException.At(inequality.Start, $"{inequality.Written} may make at most {Limits.Faces:N0} boxes");
        }

        return boxes;
    }

    private ExpressionCurve CurveOf(Expression excess, Inequality inequality)
    {
        if (excess.Depth > Limits.CurveDepth)
            throw InputException.At(inequality.Start, $"a curved inequality may chain at most {Limits.CurveDepth} operations");

        if (scope.State is { } state)
            Arithmetic.Within(inequality.Start, () => (definedness ??= new Definedness(state, [])).Require(excess));

        var box = scope.State?.Select(variable => new Interval(variable.Low, variable.High));
        return new ExpressionCurve(excess, [.. box ?? Enumerable.Repeat(Interval.Entire, dimension)]);
    }

    /// <summary>The polytopes of an excess; null if it is curved.</summary>
    private List<List<HalfSpace>>? Pieces(Expression excess, Inequality inequality, ref long work)
    {
        if ((work += excess.Size) > Limits.Operations)
            throw TooManyFaces(inequality);

        var form = new Interval[dimension + 1];
        if (excess.CollectAffine(1, form) is null)
            return Face(form, inequality);

        var split = AffineForm.Of(excess);
        if (split.Rest is not [var (factor, term), ..])
            return Pieces(split.ToExpression(), inequality, ref work);

        if (!term.Has(Operation.State) && !term.MayJump)
            throw Undefined(inequality);

        if (term.Operation is not (Operation.Abs or Operation.Min or Operation.Max) || factor.Contains(0))
            return null;

        // Each branch lengthens the recursion, and at least adds a face.
        if (Kinks(excess) > Limits.Nesting)
            throw InputException.At(inequality.Start, $"an inequality may hold at most {Limits.Nesting} of abs, min and max");

        // The excess is the greater or the lesser of its two branches. The greater is at most 0 if both are, and the lesser if either is.
        var whole = split.ToExpression();
        var first = Pieces(Replace(whole, term, term.Left!), inequality, ref work);
        var other = term.Right ?? new(Operation.Negate, term.Left);
        if (first is null || Pieces(Replace(whole, term, other), inequality, ref work) is not { } second)
            return null;

        return factor.Low > 0 == (term.Operation != Operation.Min) ? Both(first, second, inequality)
            : first.Count + second.Count <= Limits.Faces ? [.. first, .. second]
            : throw TooManyFaces(inequality);
    }

    private static int Kinks(Expression? node) => node is null ? 0
        : (node.Operation is Operation.Abs or Operation.Min or Operation.Max ? 1 : 0) + Kinks(node.Left) + Kinks(node.Right);

    private static List<List<HalfSpace>> Face(Interval[] form, Inequality inequality)
    {
        double[] normal = [.. form[..^1].Select(coefficient => coefficient.Contains(0) ? 0 : coefficient.Middle)];
        if (normal.All(entry => entry == 0))
            return form[^1].Low <= 0 ? [[]] : [];

        var face = new HalfSpace(normal, -form[^1].Middle);
        return form.All(entry => entry.Magnitude < Limits.Magnitude) && Math.Abs(face.Offset) < Limits.Magnitude
            ? [[face]]
            : throw InputException.At(inequality.Start, $"the numbers in {inequality.Written} are too large");
    }
}

using System.Buffers;
using System.Runtime.CompilerServices;
using Bracket.Numerics;

namespace Bracket.Models;

/// <summary>
/// The mean of the next state under one law, as a straight-line program in which equal parts are computed once. Its arguments are
/// the state, the inputs, the random variables and then the disturbances. Rates become Runge-Kutta steps here, where they cost only
/// their length.
/// </summary>
internal sealed class Tape
{
    private const int Leaf = -1;

    // The arguments come first, and then the clock.
    private readonly List<(Expression Source, int Left, int Right)> nodes = [];
    private readonly Dictionary<(Operation, int, int, Interval), int> known = [];
    private readonly int[] outputs;
    private readonly int states, inputs, randoms;

    // For each node, the arguments that it depends on, in order, and where its slopes in them start in one array.
    private readonly List<int[]> supports = [];
    private readonly List<int> firstSlope = [0];

    public Tape(Law law, int inputCount, int randomCount, int disturbanceCount = 0)
    {
        (states, inputs, randoms) = (law.Next.Length, inputCount, randomCount);
        Bends = new bool[states + inputCount + randomCount + disturbanceCount];
        for (int argument = 0; argument <= Arguments; argument++)
            Append(Expression.State(argument), Leaf, Leaf, argument < Arguments ? [argument] : []);

        Expression[] next = [.. law.Next.Select(expression => expression.Substitute(leaf => leaf))];
        int[] Apply(int[] state) => Array.ConvertAll(next, expression => Add(expression, state));
        outputs = [.. Enumerable.Range(0, states)];
        for (int substep = 0; substep < (law.Flow?.Substeps ?? 1); substep++)
            outputs = law.Flow is { } flow ? RungeKutta(outputs, Apply, (Interval)flow.Period / flow.Substeps) : Apply(outputs);

        IsAffine = !Bends.Contains(true);
    }

    public int Arguments => Bends.Length;

    /// <summary>Each node's operation and operands, which come before it; -1 for none.</summary>
    public IReadOnlyList<(Expression Source, int Left, int Right)> Nodes => nodes;

    /// <summary>The node of each variable's next value.</summary>
    public IReadOnlyList<int> Outputs => outputs;

    public int Length => nodes.Count;

    /// <summary>The number of derivatives that <see cref="Enclose"/> carries.</summary>
    public int SlopeCount => firstSlope[^1];

    /// <summary>For each argument, whether it may enter nonlinearly.</summary>
    public bool[] Bends { get; }

    public bool IsAffine { get; }

    public bool UsesClock { get; private set; }

    /// <summary>Whether the Jacobian is the same at every point and step.</summary>
    public bool HasFixedSlopes => IsAffine && !UsesClock;

    public bool Uses(int argument) => outputs.Any(output => Array.BinarySearch(supports[output], argument) >= 0);

    /// <summary>The value in plain floating point.</summary>
    [MethodImpl(Lanes.Hot)]
    public void Evaluate(ReadOnlySpan<double> arguments, int step, Span<double> next)
    {
        double[] values = ArrayPool<double>.Shared.Rent(nodes.Count);
        arguments.CopyTo(values);
        values[Arguments] = step;
        for (int i = Arguments + 1; i < nodes.Count; i++)
        {
            var (source, left, right) = nodes[i];
            values[i] = source.Operation switch
            {
                Operation.Number => source.Value.Middle,
                Operation.Branches => 0,
                Operation.If => values[values[left] != 0 ? nodes[right].Left : nodes[right].Right],
                _ => Calculus.At(source.Operation, values[left], right == Leaf ? 0 : values[right]),
            };
        }

        for (int i = 0; i < states; i++)
            next[i] = values[outputs[i]];

        ArrayPool<double>.Shared.Return(values);
    }

    /// <summary>
    /// Encloses the value on a box and, unless <paramref name="jacobian"/> is empty, the derivatives, row after row. False if the
    /// law may be undefined there, or if derivatives are asked for and it may jump. A branch that is not taken does not count.
    /// </summary>
    public bool Enclose(ReadOnlySpan<Interval> box, int step, Span<Interval> next, Span<Interval> jacobian)
    {
        var values = new Interval[nodes.Count];
        var slopes = new Interval[jacobian.IsEmpty ? 0 : SlopeCount];
        box.CopyTo(values);
        values[Arguments] = step;
        slopes.AsSpan(0, Math.Min(slopes.Length, Arguments)).Fill(1);
        bool[] spoilt = new bool[nodes.Count];
        for (int i = Arguments + 1; i < nodes.Count; i++)
            spoilt[i] = !(nodes[i].Source.Operation == Operation.If ? Choose(i, values, slopes, spoilt) : Apply(i, values, slopes, spoilt));

        jacobian.Clear();
        for (int i = 0; i < states; i++)
        {
            if (spoilt[outputs[i]])
                return false;

            next[i] = values[outputs[i]];
            for (int j = 0; j < supports[outputs[i]].Length && slopes.Length > 0; j++)
                jacobian[(i * Arguments) + supports[outputs[i]][j]] = slopes[firstSlope[outputs[i]] + j];
        }

        return true;
    }

    /// <summary>Encloses one node from its operands. False if it, or an operand that it needs, has no enclosure.</summary>
    private bool Apply(int node, Interval[] values, Interval[] slopes, bool[] spoilt)
    {
        var (source, left, right) = nodes[node];
        if (left == Leaf || source.Operation == Operation.Branches)
            return (values[node] = source.Value).IsFinite;

        if (Calculus.Settles(source.Operation, values[left]))
            right = left;

        if (spoilt[left] || (right != Leaf && spoilt[right]))
            return false;

        Interval a = values[left], b = right == Leaf ? 0 : values[right];
        values[node] = Calculus.Value(source, a, b);
        if (Calculus.Doubt(source, a, b) is not null || !values[node].IsFinite)
            return false;

        if (slopes.Length == 0 || supports[node].Length == 0 || source.IsCondition)
            return true;

        var (byLeft, byRight) = Calculus.Slopes(source, a, b, values[node]);
        return !Calculus.Jumps(source, a, b, values[node])
            && Chain(node, left, byLeft, slopes) && (right == Leaf || Chain(node, right, byRight, slopes));
    }

    /// <summary>Encloses an If. It has derivatives only where its condition is decided on the whole box.</summary>
    private bool Choose(int node, Interval[] values, Interval[] slopes, bool[] spoilt)
    {
        var (_, condition, branches) = nodes[node];
        int first = values[condition].High == 1 ? nodes[branches].Left : nodes[branches].Right;
        int second = values[condition].Low == 1 ? nodes[branches].Left : nodes[branches].Right;
        values[node] = values[first].Hull(values[second]);
        return !spoilt[condition] && !spoilt[first] && !spoilt[second]
            && (slopes.Length == 0 || supports[node].Length == 0 || (first == second && Chain(node, first, 1, slopes)));
    }

    /// <summary>The chain rule: adds an operand's slopes, times a factor, to those of a node.</summary>
    private bool Chain(int node, int operand, Interval factor, Interval[] slopes)
    {
        int[] own = supports[node], theirs = supports[operand];
        for (int j = 0, at = 0; j < theirs.Length; j++)
        {
            while (own[at] != theirs[j])
                at++;

            ref var slope = ref slopes[firstSlope[node] + at];
            slope += factor * slopes[firstSlope[operand] + j];
            if (!slope.IsFinite)
                return false;
        }

        return true;
    }

    private int[] RungeKutta(int[] state, Func<int[], int[]> rates, Interval length)
    {
        int Plus(int a, int b) => Add(new(Operation.Add), a, b);
        int Times(Interval factor, int a) => Add(new(Operation.Multiply), Add(Expression.Number(factor), Leaf, Leaf), a);
        int[] Moved(Interval by, int[] along) => [.. state.Select((start, i) => Plus(start, Times(by, along[i])))];

        int[] first = rates(state), second = rates(Moved(length / 2, first));
        int[] third = rates(Moved(length / 2, second)), fourth = rates(Moved(length, third));
        return Moved(length / 6, [.. first.Select((_, i) => Plus(Plus(first[i], fourth[i]), Times(2, Plus(second[i], third[i]))))]);
    }

    private int Add(Expression expression, int[] state)
    {
        UsesClock |= expression.Operation == Operation.Clock;
        return expression.Operation switch
        {
            Operation.State => state[expression.Index],
            Operation.Input => states + expression.Index,
            Operation.Random => states + inputs + expression.Index,
            Operation.Disturbance => states + inputs + randoms + expression.Index,
            Operation.Clock => Arguments,
            _ => Add(expression, expression.Left is { } a ? Add(a, state) : Leaf, expression.Right is { } b ? Add(b, state) : Leaf),
        };
    }

    private int Add(Expression source, int left, int right)
    {
        var key = (source.Operation, left, right, source.Value);
        if (known.TryGetValue(key, out int node))
            return node;

        int[] a = left == Leaf ? [] : supports[left], b = right == Leaf ? [] : supports[right];
        int[] support = a.Length == 0 ? b : b.Length == 0 ? a : Union(a, b);
        bool linear = source.Operation switch
        {
            Operation.Add or Operation.Subtract or Operation.Negate or Operation.Branches => true,
            Operation.If => a.Length == 0,
            Operation.Multiply => a.Length == 0 || b.Length == 0,
            Operation.Divide => b.Length == 0,
            _ => source.WholeExponent == 1,
        };
        foreach (int argument in linear ? [] : support)
            Bends[argument] = true;

        return known[key] = Append(source, left, right, support);
    }

    private static int[] Union(int[] a, int[] b) => a[^1] < b[0] ? [.. a, .. b] : [.. a.Union(b).Order()];

    private int Append(Expression source, int left, int right, int[] support)
    {
        nodes.Add((source, left, right));
        supports.Add(support);
        firstSlope.Add(checked(firstSlope[^1] + support.Length));
        return nodes.Count - 1;
    }
}

using System.Runtime.CompilerServices;
using Bracket.Models;
using Bracket.Numerics;

namespace Bracket.Grids.Taylor;

/// <summary>
/// Runs a law's tape on <see cref="TaylorModels"/>. It recomputes only the nodes whose operands have changed since the last run.
/// </summary>
internal sealed unsafe class Expansion
{
    /// <summary>Stands for no node, and for a comparison that is not forced.</summary>
    public const int None = -1;

    private readonly (Expression Source, int Left, int Right)[] nodes;
    private readonly Arguments arguments;
    private readonly Interval[] frames;
    private readonly Status[] statuses;
    private readonly bool isProvedDefined;
    private readonly int scratch;
    private bool isFresh = true;

    public Expansion(Move move, Arguments arguments)
    {
        (nodes, Outputs, this.arguments, isProvedDefined) = ([.. move.Tape.Nodes], [.. move.Tape.Outputs], arguments, !move.Flows);
        (scratch, frames) = (nodes.Length, new Interval[arguments.States]);
        Models = new TaylorModels(arguments.Count, nodes.Length + 1);
        statuses = [.. nodes.Select(_ => new Status { Forced = None, Doubt = None })];
    }

    public TaylorModels Models { get; }

    /// <summary>The node of each variable's next value.</summary>
    public int[] Outputs { get; }

    /// <summary>A comparison that is undecided on the box, and that the next state depends on; or <see cref="None"/>.</summary>
    public int Doubt { get; private set; }

    /// <summary>Whether the next state may not exist, as when a Runge-Kutta stage leaves the box on which the rates are defined.</summary>
    public bool IsBroken { get; private set; }

    /// <summary>Confines later runs to the part of the box where a comparison is 0 or 1, or lifts that.</summary>
    public void Force(int comparison, int truth) => (statuses[comparison].Forced, statuses[comparison].IsDue) = (truth, true);

    [MethodImpl(Lanes.Hot)]
    public void Run()
    {
        var ranges = arguments.Ranges;
        for (int i = 0; i < ranges.Length; i++)
        {
            var frame = i < frames.Length ? arguments.Frames[i] : ranges[i];
            statuses[i].HasChanged = isFresh || Differ(Models[i].Range, ranges[i]) || (i < frames.Length && Differ(frames[i], frame));
            if (statuses[i].HasChanged)
                Models.SetArgument(i, ranges[i], i < frames.Length ? frames[i] = frame : frame, arguments.CoordinateOf[i]);
        }

        for (int i = ranges.Length; i < nodes.Length; i++)
        {
            ref var status = ref statuses[i];
            var (_, left, right) = nodes[i];
            status.HasChanged = isFresh || status.IsDue || (left >= 0 && statuses[left].HasChanged)
                || (right >= 0 && statuses[right].HasChanged);
            if (status.HasChanged)
                Compute(i);
        }

        (isFresh, Doubt, IsBroken) = (false, None, false);
        foreach (int output in Outputs)
            (Doubt, IsBroken) = (Doubt == None ? statuses[output].Doubt : Doubt, IsBroken || statuses[output].IsBroken);
    }

    [MethodImpl(Lanes.Inline)]
    private static bool Differ(Interval a, Interval b) => a.Low != b.Low || a.High != b.High;

    [MethodImpl(Lanes.Hot)]
    private void Compute(int i)
    {
        var (source, a, b) = nodes[i];
        if (a < 0)
        {
            Models.SetFlat(i, source.Value);
            return;
        }

        b = b < 0 ? a : b;
        Inherit(i, a, b);
        switch (source.Operation)
        {
            case Operation.Add:
                Models.Combine(i, 1, a, 1, b, Models[a].Range + Models[b].Range);
                break;
            case Operation.Subtract:
                Models.Combine(i, 1, a, -1, b, Models[a].Range - Models[b].Range);
                break;
            case Operation.Negate:
                Models.Combine(i, -1, a, 0, a, -Models[a].Range);
                break;
            case Operation.Multiply:
                Models.Multiply(i, a, b, Models[a].Range * Models[b].Range);
                break;
            case Operation.Less or Operation.AtMost or Operation.Equal:
                Compare(i, a, b);
                break;
            case Operation.If:
                Choose(i, a, nodes[b].Left, nodes[b].Right);
                break;
            case not Operation.Branches:
                Function(i, a, b);
                break;
        }

        // A condition that is decided, say by its other half, leaves no doubt.
        statuses[i].Doubt = source.Operation != Operation.Branches && Models[i].Range.Width == 0 ? None : statuses[i].Doubt;
    }

    [MethodImpl(Lanes.Inline)]
    private void Inherit(int i, int a, int b)
    {
        ref var status = ref statuses[i];
        status.Doubt = statuses[a].Doubt != None ? statuses[a].Doubt : statuses[b].Doubt;
        (status.IsBroken, status.IsDue) = (statuses[a].IsBroken || statuses[b].IsBroken, false);
    }

    private void Choose(int i, int condition, int whenTrue, int whenFalse)
    {
        if (Models[condition].Range is { Width: 0, Low: var truth })
        {
            Models.Copy(i, Models, truth == 1 ? whenTrue : whenFalse);
            Inherit(i, condition, truth == 1 ? whenTrue : whenFalse);
            return;
        }

        Models.SetFlat(i, Models.Tight(whenTrue).Hull(Models.Tight(whenFalse)));
        Models.Spread(i, 1, condition, 0, condition, Models[i].Range);
    }

    /// <summary>A cell that leaves out its end is strictly on one side of a threshold there.</summary>
    [MethodImpl(Lanes.Hot)]
    private void Compare(int i, int a, int b)
    {
        var (source, ends) = (nodes[i].Source, arguments.Ends);
        Interval left = Models[a].Range, right = Models[b].Range, truth = Calculus.Value(source, left, right);
        bool IsBelow(int x, int y) => Models[x].Range.High <= Models[y].Range.Low
            && ((x < ends.Length && ends[x].OpenAbove) || (y < ends.Length && ends[y].OpenBelow));
        if (truth.Width > 0)
        {
            Models.Combine(scratch, 1, a, -1, b, left - right);
            truth = Calculus.Value(source, IsBelow(a, b) ? -1 : IsBelow(b, a) ? 1 : Models.Tight(scratch), 0);
        }

        Models.Spread(i, 1, a, 1, b, truth);
        Models.SetFlat(i, statuses[i].Forced == None ? truth : statuses[i].Forced);
        statuses[i].Doubt = statuses[i].Doubt == None ? i : statuses[i].Doubt;
    }

    [MethodImpl(Lanes.Hot)]
    private void Function(int i, int a, int b)
    {
        var source = nodes[i].Source;
        Interval x = Models.Tight(a), y = Models.Tight(b), range = Calculus.Value(source, x, y);
        statuses[i].IsBroken |= !isProvedDefined && Calculus.Doubt(source, x, y) is not null;

        // The expansion is about the jets' constants, which need not be in the ranges.
        Interval atX = Models.JetOf(a)[0], atY = Models.JetOf(b)[0], wideX = x.Hull(atX), wideY = y.Hull(atY);
        bool isFlat = Models[a].IsFlat && Models[b].IsFlat;
        if (isFlat || !wideX.IsFinite || !wideY.IsFinite || Calculus.Doubt(source, wideX, wideY) is not null)
        {
            Models.Spread(i, 1, a, 1, b, range);
            Models.SetFlat(i, range);
            return;
        }

        if (source.Operation == Operation.Divide)
        {
            Models.Apply(scratch, b, 1 / atY, -1 / (atY * atY), 2 / IntervalMath.Power(wideY, 3), 1 / y);
            Models.Multiply(i, a, scratch, range);
            return;
        }

        var wide = Differ(wideX, x) || Differ(wideY, y) ? Calculus.Value(source, wideX, wideY) : range;
        if ((nodes[i].Right < 0 || Models[b].IsFlat) && Curvature(source, wideX, y, wide) is { } curvature)
        {
            var value = Calculus.Value(source, atX, y);
            Models.Apply(i, a, value, Calculus.Slopes(source, atX, y, value).Left, curvature, range);
        }
        else
        {
            Models.Apply(i, a, b, Calculus.Value(source, atX, atY), Calculus.Slopes(source, wideX, wideY, wide), range);
        }
    }

    /// <summary>Encloses a smooth function's second derivative, given its values; null for any other operation.</summary>
    private static Interval? Curvature(Expression node, Interval x, Interval exponent, Interval value) => node.Operation switch
    {
        Operation.Sin or Operation.Cos => -value,
        Operation.Exp => value,
        Operation.Log => -1 / IntervalMath.Power(x, 2),
        Operation.Sqrt => -0.25 / IntervalMath.Power(value, 3),
        Operation.Tan => 2 * value * (1 + IntervalMath.Power(value, 2)),
        Operation.Tanh => -2 * value * (1 - IntervalMath.Power(value, 2)),
        Operation.Atan => -2 * x / IntervalMath.Power(1 + IntervalMath.Power(x, 2), 2),
        Operation.Power when node.WholeExponent is int whole => (Interval)whole * (whole - 1) * IntervalMath.Power(x, whole - 2),
        Operation.Power => exponent * (exponent - 1) * IntervalMath.Power(x, exponent - 2),
        _ => null,
    };

    private struct Status
    {
        public int Forced, Doubt;
        public bool IsBroken, IsDue, HasChanged;
    }
}

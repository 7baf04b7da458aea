using System.Runtime.CompilerServices;
using Bracket.Numerics;

namespace Bracket.Grids.Taylor;

/// <summary>What is known of one number on a box, besides its <see cref="Jet"/>.</summary>
internal struct Model
{
    /// <summary>Holds the number.</summary>
    public Interval Range;

    /// <summary>The number is within this of the jet.</summary>
    public double Remainder;

    /// <summary>At least the sum of the sizes of the jet's terms.</summary>
    public double Size;

    /// <summary>Whether the jet is a constant.</summary>
    public bool IsFlat;
}

/// <summary>
/// Numbers as quadratics with remainders, and their arithmetic. See "Images" in docs/theory/general-steps.md. Each also has a spread for
/// each coordinate, which says roughly how much of its variation comes from there, and only guides.
/// </summary>
internal sealed unsafe class TaylorModels(int coordinates, int count)
{
    private const double MostSpread = 1e30;

    private readonly int terms = Jet.Terms(coordinates), length = Jet.Terms(coordinates) + coordinates;
    private readonly double[] numbers = Pinned.Scratch<double>(count * (Jet.Terms(coordinates) + coordinates));
    private readonly Model[] models = Pinned.Scratch<Model>(count);

    public ref Model this[int slot]
    {
        [MethodImpl(Lanes.Inline)]
        get => ref models.Start()[slot];
    }

    [MethodImpl(Lanes.Inline)]
    public double* JetOf(int slot) => numbers.Start() + (slot * length);

    [MethodImpl(Lanes.Inline)]
    public double* SpreadOf(int slot) => JetOf(slot) + terms;

    /// <summary>Makes a number of which only the range is known. Its spreads stay.</summary>
    [MethodImpl(Lanes.Hot)]
    public void SetFlat(int slot, Interval range)
    {
        range = range.Low <= range.High ? range : Interval.Entire;
        new Span<double>(JetOf(slot), terms).Clear();
        double middle = JetOf(slot)[0] = range.IsFinite ? range.Middle : 0;
        double radius = !range.IsFinite ? double.PositiveInfinity : range.Low == range.High ? 0 : range.Radius;
        this[slot] = new Model { Range = range, Remainder = radius, Size = Math.Abs(middle), IsFlat = true };
    }

    /// <summary>Makes a number that runs over a frame as a coordinate does from -1 to 1; or, without a coordinate, stays put.</summary>
    [MethodImpl(Lanes.Hot)]
    public void SetArgument(int slot, Interval range, Interval frame, int coordinate)
    {
        SetFlat(slot, range);
        new Span<double>(SpreadOf(slot), coordinates).Clear();
        if (coordinate < 0 || range.Low == range.High)
            return;

        SpreadOf(slot)[coordinate] = Math.Min(0.5 * range.Width, MostSpread);
        if (range.IsFinite)
        {
            (JetOf(slot)[0], JetOf(slot)[Jet.Terms(coordinate)]) = (frame.Middle, 0.5 * frame.Width);
            Finish(slot, range, 0, frame.Magnitude);
        }
    }

    public void Copy(int slot, TaylorModels from, int source)
    {
        Patch.Copy(from.JetOf(source), JetOf(slot), length);
        this[slot] = from[source];
    }

    /// <summary>The range, cut down by what the jet says.</summary>
    [MethodImpl(Lanes.Hot)]
    public Interval Tight(int slot)
    {
        ref var model = ref this[slot];
        if (model.IsFlat)
            return model.Range;

        var own = Jet.Range(JetOf(slot), coordinates);
        double margin = model.Remainder + (2 * terms * Rounding.Epsilon * (model.Size + model.Remainder));
        double low = double.MaxNative(model.Range.Low, own.Low - margin), high = double.MinNative(model.Range.High, own.High + margin);
        return low <= high ? new(low, high) : model.Range;
    }

    /// <summary>x a + y b, which must lie in the range. The result may overwrite either.</summary>
    [MethodImpl(Lanes.Hot)]
    public void Combine(int slot, double x, int a, double y, int b, Interval range)
    {
        Jet.Combine(JetOf(slot), x, JetOf(a), y, JetOf(b), terms);
        (x, y) = (Math.Abs(x), Math.Abs(y));
        Jet.Combine(SpreadOf(slot), x, SpreadOf(a), y, SpreadOf(b), coordinates);
        double remainder = (x * this[a].Remainder) + (y == 0 ? 0 : y * this[b].Remainder);
        Finish(slot, range, remainder, (x * this[a].Size) + (y * this[b].Size));
    }

    /// <summary>a b. The terms of third and fourth degree join the remainder.</summary>
    [MethodImpl(Lanes.Hot)]
    public void Multiply(int slot, int a, int b, Interval range)
    {
        double* p = JetOf(a), q = JetOf(b), jet = JetOf(slot);
        var (linearA, restA) = this[a].IsFlat ? default : Jet.Norms(p, coordinates);
        var (linearB, restB) = this[b].IsFlat ? default : Jet.Norms(q, coordinates);
        (restA, restB) = (restA + this[a].Remainder, restB + this[b].Remainder);
        Jet.Combine(jet, q[0], p, p[0], q, terms);
        jet[0] = p[0] * q[0];
        if (!this[a].IsFlat && !this[b].IsFlat)
            Jet.AddProduct(jet, 1, p, q, coordinates);

        Spread(slot, Math.Min(this[b].Range.Magnitude, MostSpread), a, Math.Min(this[a].Range.Magnitude, MostSpread), b, range);
        double ofRemainders = (Math.Abs(p[0]) * this[b].Remainder) + (Math.Abs(q[0]) * this[a].Remainder);
        Finish(slot, range, ofRemainders + (linearA * restB) + (linearB * restA) + (restA * restB), this[a].Size * this[b].Size);
    }

    /// <summary>
    /// f(a) by Taylor's theorem, given its value and slope at the jet's constant, and its second derivative from there to all of a.
    /// </summary>
    [MethodImpl(Lanes.Hot)]
    public void Apply(int slot, int a, Interval value, Interval slope, Interval curvature, Interval range)
    {
        double* jet = JetOf(slot);
        var (linear, bent) = Jet.Norms(JetOf(a), coordinates);
        double rest = bent + this[a].Remainder, reach = linear + rest, half = 0.5 * curvature.Middle;
        Jet.Combine(jet, slope.Middle, JetOf(a), 0, JetOf(a), terms);
        jet[0] = value.Middle;
        Jet.AddProduct(jet, half, JetOf(a), JetOf(a), coordinates);
        Spread(slot, 1, a, 0, a, range);
        double remainder = value.Radius + (slope.Radius * reach) + (slope.Magnitude * this[a].Remainder)
            + (Math.Abs(half) * rest * (linear + reach)) + (0.5 * curvature.Radius * reach * reach);
        Finish(slot, range, remainder, value.Magnitude + (slope.Magnitude * reach) + (Math.Abs(half) * linear * linear));
    }

    /// <summary>f(a, b) by the mean value inequality, given its value at the jets' constants, and its slopes from there on.</summary>
    [MethodImpl(Lanes.Hot)]
    public void Apply(int slot, int a, int b, Interval value, (Interval A, Interval B) slopes, Interval range)
    {
        double remainder = value.Radius, size = value.Magnitude;
        foreach (var (operand, slope) in (ReadOnlySpan<(int, Interval)>)[(a, slopes.A), (b, slopes.B)])
        {
            var (linear, bent) = Jet.Norms(JetOf(operand), coordinates);
            remainder += slope.IsZero ? 0 : (slope.Radius * (linear + bent)) + (slope.Magnitude * this[operand].Remainder);
            size += slope.Magnitude * (linear + bent);
        }

        Jet.Combine(JetOf(slot), slopes.A.Middle, JetOf(a), slopes.B.Middle, JetOf(b), terms);
        JetOf(slot)[0] = value.Middle;
        Spread(slot, slopes.A.IsZero ? 0 : 1, a, slopes.B.IsZero ? 0 : 1, b, range);
        Finish(slot, range, remainder, size);
    }

    /// <summary>Shares the radius of a range among the coordinates, as a mixture of two numbers' spreads does.</summary>
    [MethodImpl(Lanes.Inline)]
    public void Spread(int slot, double x, int a, double y, int b, Interval range)
    {
        double* spread = SpreadOf(slot);
        double total = 1e-200;
        for (int j = 0; j < coordinates; j++)
            total += spread[j] = (x * SpreadOf(a)[j]) + (y * SpreadOf(b)[j]);

        double factor = (range.Width < MostSpread ? 0.5 * range.Width : MostSpread) / total;
        for (int j = 0; j < coordinates; j++)
            spread[j] *= factor;
    }

    /// <summary>Adds the rounding, and keeps the jet only if it says more than the range. NaN and infinity never do.</summary>
    [MethodImpl(Lanes.Inline)]
    private void Finish(int slot, Interval range, double remainder, double size)
    {
        remainder = (remainder * (1 + 1e-11)) + (8 * Rounding.Epsilon * size) + 1e-290;
        if (remainder < 0.5 * range.Width && remainder + size < Field.Furthest)
            this[slot] = new Model { Range = range, Remainder = remainder, Size = size * (1 + 1e-11) };
        else
            SetFlat(slot, range);
    }
}

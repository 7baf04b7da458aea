using System.Runtime.CompilerServices;
using Bracket.Numerics;

namespace Bracket.Grids.Taylor;

/// <summary>A <see cref="Taylor.Jet"/> and a constant that are both below some value, and roughly what they gave up.</summary>
internal readonly unsafe struct Estimate(double* numbers, int coordinates)
{
    // A steeper quadratic could round by more than is allowed for.
    private const double WidestRange = 4;

    public double* Jet => numbers + 1 + coordinates;

    public ref double Floor => ref numbers[0];

    /// <summary>For each coordinate, the loss that is blamed on its width. It only guides.</summary>
    public double* Losses => numbers + 1;

    public static int Length(int coordinates) => 1 + coordinates + Taylor.Jet.Terms(coordinates);

    /// <summary>Makes this a constant, with no losses.</summary>
    [MethodImpl(Lanes.Inline)]
    public void SetFlat(double value)
    {
        new Span<double>(numbers, Length(coordinates)).Clear();
        Floor = Jet[0] = value;
    }

    public void CopyTo(Estimate other) => Patch.Copy(numbers, other.Losses - 1, Length(coordinates));

    /// <summary>Becomes x times itself plus y times another.</summary>
    [MethodImpl(Lanes.Inline)]
    public void Mix(double x, double y, Estimate other) =>
        Taylor.Jet.Combine(numbers, x, numbers, y, other.Losses - 1, Length(coordinates));

    /// <summary>In so many coordinates, lets the floor take the quadratic's place if that is no better, and returns the mean.</summary>
    [MethodImpl(Lanes.Inline)]
    public double Settle(int count)
    {
        var (range, mean) = (Taylor.Jet.Range(Jet, count), Taylor.Jet.Mean(Jet, count));
        if (mean > Floor && range.Width < WidestRange)
        {
            Floor = double.MaxNative(Floor, range.Low);
            return mean;
        }

        new Span<double>(Jet, Taylor.Jet.Terms(count)).Clear();
        return Jet[0] = Floor;
    }

    [MethodImpl(Lanes.Inline)]
    public double Loss(int from, int to)
    {
        double sum = 0;
        for (int j = from; j < to; j++)
            sum += Losses[j];

        return sum;
    }

    /// <summary>Shares a loss among the first coordinates, in proportion to some weights.</summary>
    [MethodImpl(Lanes.Inline)]
    public void Blame(double loss, double* weights, int count)
    {
        double total = 1e-300;
        for (int j = 0; j < count; j++)
            total += weights[j];

        for (int j = 0; j < count && loss > 0; j++)
            Losses[j] += loss * (weights[j] / total);
    }
}

/// <summary>Room for estimates.</summary>
internal sealed unsafe class Estimates(int coordinates, int count)
{
    private readonly int length = Estimate.Length(coordinates);
    private readonly double[] numbers = Pinned.Scratch<double>(count * Estimate.Length(coordinates));

    public Estimate this[int index]
    {
        [MethodImpl(Lanes.Inline)]
        get => new(numbers.Start() + (index * length), coordinates);
    }
}

using Bracket.Models;
using Bracket.Numerics;

namespace Bracket.Control;

/// <summary>The initial states that a box of a Gaussian start's draws stands for, once they are wrapped and clipped.</summary>
internal sealed class StartImage
{
    private readonly GaussianStart law;
    private readonly Interval[] draws, offsets;

    public StartImage(GaussianStart law, FirstStep first, Interval[] draws)
    {
        (this.law, this.draws, offsets) = (law, draws, [.. law.Offsets]);
        Box = [.. offsets.Select((offset, i) => offset + law.Loadings.Apply(i, draws))];
        for (int i = 0; i < Box.Length; i++)
            Admit(i, first.Landscape.Box[i], first.Ends[i]);
    }

    /// <summary>Holds those of the states that grids cover. Unless an end is straddled, a state is affine in the draws.</summary>
    public Interval[] Box { get; }

    /// <summary>The bounds of the states that grids do not cover; null if there are none.</summary>
    public Bounds? Beyond { get; private set; }

    /// <summary>Whether grids cover none of the states, but for a set without mass.</summary>
    public bool IsOutside { get; private set; }

    public bool IsFolded { get; private set; }

    /// <summary>An axis along which the states lie on both sides of an end, or -1.</summary>
    public int Straddled { get; private set; } = -1;

    public double StraddledEnd { get; private set; }

    /// <summary>The mean of the coordinate that runs from -1 to 1 along a side of <see cref="Box"/>.</summary>
    public Interval Mean(int i, SideMoments[] sides)
    {
        if (Box[i].Width == 0)
            return 0;

        var mean = offsets[i];
        for (int k = 0; k < draws.Length; k++)
            mean += law.Loadings[i, k] * (draws[k].Low + (Half(draws[k]) * (1 + sides[k].Mean)));

        return (((mean - Box[i].Low) / Half(Box[i])) - 1).Intersect(new(-1, 1));
    }

    /// <summary>The covariance of two such coordinates. An offset may vary with the draws, by no more than its width.</summary>
    public Interval Covariance(int i, int j, SideMoments[] sides)
    {
        if (Box[i].Width == 0 || Box[j].Width == 0)
            return 0;

        Interval sum = 0;
        for (int k = 0; k < draws.Length; k++)
            sum += law.Loadings[i, k] * law.Loadings[j, k] * IntervalMath.Power(Half(draws[k]), 2) * sides[k].Variance;

        double varying = 4 * ((offsets[i].Width / Box[i].Width) + (offsets[j].Width / Box[j].Width));
        return (sum / (Half(Box[i]) * Half(Box[j]))).Widen(varying).Intersect(new(-1, 1));
    }

    private static Interval Half(Interval side) => 0.5 * ((Interval)side.High - side.Low);

    private void Admit(int i, Interval range, Ends ends)
    {
        var side = Box[i];
        if (range.Low <= side.Low && side.High <= range.High)
            return;

        IsFolded |= ends.Folds;
        if (ends.Low == End.Wrap)
        {
            var shift = Math.Floor((side.Middle - range.Low) / range.Width) * ((Interval)range.High - range.Low);
            (offsets[i], Box[i]) = (offsets[i] - shift, side - shift);
            if (Box[i].Low < range.Low || Box[i].High > range.High)
                (Straddled, StraddledEnd, Box[i]) = (i, (shift + (Box[i].Low < range.Low ? range.Low : range.High)).Middle, range);

            return;
        }

        // A side that only touches the range from outside has width, and so no mass there.
        bool isBeyond = side.High <= range.Low || side.Low >= range.High;
        Box[i] = new(Math.Clamp(side.Low, range.Low, range.High), Math.Clamp(side.High, range.Low, range.High));
        if (!isBeyond)
            (Straddled, StraddledEnd) = (i, side.Low < range.Low ? range.Low : range.High);

        if (ends.Low == End.Clip)
            return;

        bool isOpen = (side.Low < range.Low && ends.Low == End.Open) || (side.High > range.High && ends.High == End.Open);
        IsOutside |= isBeyond;
        Beyond = isOpen || Beyond?.Best > 0 ? Bounds.Unknown : default(Bounds);
    }
}

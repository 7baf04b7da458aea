using Bracket.Models;
using Bracket.Numerics;

namespace Bracket;

/// <summary>What the controller sees in place of the state: C x plus Gaussian noise, drawn afresh at each step.</summary>
public sealed class Measurement
{
    /// <summary>Declares the sensors.</summary>
    /// <param name="c">A row for each measurement and a column for each state variable.</param>
    /// <param name="noise">The noise on the measurements, with mean zero.</param>
    public Measurement(double[,] c, Noise noise)
    {
        Check.Count(c.Rows(), 1, Limits.Dimension, "measurements");
        Check.Numbers(c, "C");
        if (noise.Dimension != c.Rows())
            throw InputException.Because($"the noise is for {noise.Dimension} measurements, but C has {c.Rows()} rows");

        if (noise.Mean is not null)
            throw new InputException("the noise of a measurement has mean zero; subtract a known bias from the readings");

        (C, Noise) = ((double[,])c.Clone(), noise);
    }

    /// <summary>The number of measurements at each step.</summary>
    public int Count => C.Rows();

    internal double[,] C { get; }

    internal Noise Noise { get; }
}

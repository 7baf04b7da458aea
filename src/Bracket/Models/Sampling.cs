namespace Bracket;

/// <summary>Makes a system's dynamics rates in continuous time. Inputs are held, and the property is read, once in each period.</summary>
public sealed record Sampling
{
    internal const int DefaultSubsteps = 4;

    /// <summary>Declares the time between steps.</summary>
    /// <param name="period">The time between steps.</param>
    /// <param name="substeps">The Runge-Kutta steps that define one period of rates that are not linear.</param>
    public Sampling(double period, int substeps = DefaultSubsteps)
    {
        if (!(period is >= 1 / Limits.Magnitude and <= Limits.Magnitude))
        {
            throw InputException.Because(
                $"the period is {period}, but must be positive: from {1 / Limits.Magnitude:0e0} to {Limits.Magnitude:0e0}");
        }

        if (substeps is < 1 or > Limits.Substeps)
            throw InputException.Because($"substeps is {substeps}, but must be from 1 to {Limits.Substeps:N0}");

        (Period, Substeps) = (period, substeps);
    }

    /// <summary>The time between steps.</summary>
    public double Period { get; }

    /// <summary>The Runge-Kutta steps in one period. Linear rates are discretised exactly, and do not use it.</summary>
    public int Substeps { get; }
}

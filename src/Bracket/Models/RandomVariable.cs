using Bracket.Models;
using Bracket.Numerics;

namespace Bracket;

/// <summary>A named number that is drawn independently at each step, for use anywhere in the dynamics' expressions.</summary>
public sealed class RandomVariable
{
    private RandomVariable(string name, double mean, string form, double spread)
    {
        Check.Name(name, "a random variable");
        Check.Numbers([mean, spread], $"the law of {name}");
        if (spread < 0)
            throw InputException.Because($"the {form} of {name} is {spread}, but cannot be negative");

        (Name, Mean, Form, Spread) = (name, mean, form, spread);
    }

    /// <summary>The name used in expressions.</summary>
    public string Name { get; }

    internal double Mean { get; }

    /// <summary>Encloses the exact variance of the numbers given.</summary>
    internal Interval Variance => Form == "std" ? IntervalMath.Power(Spread, 2) : Spread;

    /// <summary>The model file's key for what <see cref="Spread"/> is: std or variance.</summary>
    internal string Form { get; }

    internal double Spread { get; }

    /// <summary>A Gaussian variable with the given standard deviation.</summary>
    public static RandomVariable Normal(string name, double mean, double std) => new(name, mean, "std", std);

    /// <summary>A Gaussian variable with the given variance.</summary>
    public static RandomVariable NormalWithVariance(string name, double mean, double variance) => new(name, mean, "variance", variance);
}

using Bracket.Models;
using Bracket.Numerics;

namespace Bracket;

/// <summary>
/// With this probability, x' = next(x, u, r, k) + noise of this covariance, where r are the random variables and k is the clock.
/// Every kind of dynamics reduces to a list of these.
/// </summary>
internal sealed record Law(Interval Probability, Expression[] Next, Interval[,] Covariance)
{
    /// <summary>If set, <see cref="Next"/> are rates, which this turns into the mean. The covariance is still that of one step.</summary>
    public Flow? Flow { get; init; }
}

/// <summary>So many steps of the classical Runge-Kutta rule over a period, with the inputs, random variables and clock held.</summary>
internal sealed record Flow(double Period, int Substeps);

using Bracket.Models;
using Bracket.Numerics;

namespace Bracket;

/// <summary>
/// With this probability, x' = next(x, u, r, d, k) + noise of this covariance, for random variables r, disturbances d and the clock k.
/// Every kind of dynamics reduces to a list of these.
/// </summary>
internal sealed record Law(Interval Probability, Expression[] Next, Interval[,] Covariance)
{
    /// <summary>If set, <see cref="Next"/> are rates, which this turns into the mean. The covariance is still that of one step.</summary>
    public Flow? Flow { get; init; }
}

/// <summary>So many steps of the classical Runge-Kutta rule over a period, with all but the state held.</summary>
internal sealed record Flow(double Period, int Substeps);

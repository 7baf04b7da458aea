using System.Runtime.CompilerServices;
using Bracket.Numerics;

namespace Bracket.Grids.Taylor;

/// <summary>
/// Nelder and Mead's search in the unit cube, which follows the ridges of a worst case. It runs for every cell, so unlike the library's
/// it allocates nothing.
/// </summary>
internal sealed class Simplex(int dimension)
{
    private const double FirstStep = 0.04;
    private const int StepsPerAxis = 15;

    // From the best to the worst, and then room for two trials.
    private readonly double[][] points = [.. Enumerable.Range(0, dimension + 3).Select(_ => new double[dimension])];
    private readonly double[] values = new double[dimension + 3];

    /// <summary>Where to start, and afterwards the best point found.</summary>
    public double[] Point => points[0];

    /// <param name="function">What to maximise. Its value need not be exact if it is below the second argument.</param>
    /// <param name="value">Its value at the start.</param>
    /// <param name="precision">A difference in value that does not matter.</param>
    /// <param name="finest">A step that does not matter.</param>
    [MethodImpl(Lanes.Hot)]
    public void Climb(Func<double[], double, double> function, double value, double precision, double finest)
    {
        values[0] = value;
        for (int i = 1; i <= dimension; i++)
        {
            points[0].CopyTo(points[i], 0);
            points[i][i - 1] += points[0][i - 1] > 0.5 ? -FirstStep : FirstStep;
            values[i] = function(points[i], double.NegativeInfinity);
            Raise(i);
        }

        int reflected = dimension + 1, other = dimension + 2;
        for (int step = 0; step < StepsPerAxis * dimension && values[0] - values[dimension] > 0.25 * precision; step++)
        {
            if (Along(reflected, 1, function) < finest)
                break;

            bool leads = values[reflected] > values[0], contracts = values[reflected] <= values[dimension - 1];
            if (leads || contracts)
                Along(other, leads ? 2 : values[reflected] > values[dimension] ? 0.5 : -0.5, function);

            // A contraction is taken even if it fails, which shrinks the simplex all the same.
            Swap(dimension, (leads && values[other] > values[reflected]) || contracts ? other : reflected);
            Raise(dimension);
        }
    }

    /// <summary>Tries a point on the line from the worst through the others' centre, and returns the length of that line.</summary>
    private double Along(int trial, double factor, Func<double[], double, double> function)
    {
        double length = 0;
        for (int axis = 0; axis < dimension; axis++)
        {
            double centre = 0;
            for (int i = 0; i < dimension; i++)
                centre += points[i][axis] / dimension;

            length = Math.Max(length, Math.Abs(points[0][axis] - points[dimension][axis]));
            points[trial][axis] = Math.Clamp(centre + (factor * (centre - points[dimension][axis])), -FirstStep, 1 + FirstStep);
        }

        values[trial] = function(points[trial], values[dimension]);
        return length;
    }

    private void Raise(int i)
    {
        for (; i > 0 && values[i] > values[i - 1]; i--)
            Swap(i, i - 1);
    }

    private void Swap(int i, int j) => (points[i], points[j], values[i], values[j]) = (points[j], points[i], values[j], values[i]);
}

using Bracket.Numerics;

namespace Bracket.Models;

/// <summary>The part of the next state's mean that depends on the state: a matrix, and for each variable maybe a nonlinear term.</summary>
internal sealed class Drift(Interval[,] matrix, Expression?[] nonlinear)
{
    /// <summary>How many boxes <see cref="Sample"/> has.</summary>
    public const int Samples = 16;

    public int Dimension => nonlinear.Length;

    /// <summary>Encloses the exact linear part.</summary>
    public Interval[,] Matrix => matrix;

    public double[,] Middle { get; } = matrix.Middle();

    public bool IsLinear { get; } = nonlinear.All(term => term is null);

    private HashSet<int>[] BentBy => field ??= [.. nonlinear.Select(term => term?.Uses(Operation.State).ToHashSet() ?? [])];

    /// <summary>One of some small boxes on a lattice in a box. Its strides are odd, so every slice of every axis has one.</summary>
    public static Interval[] Sample(IReadOnlyList<Interval> box, int sample)
    {
        Interval Share(int axis) => ((sample * ((6 * axis) + 1) % Samples) + new Interval(0.49, 0.51)) / Samples;
        return [.. box.Select((side, axis) => side.Low + (side.Width * Share(axis)))];
    }

    /// <summary>Whether the next value of a variable, before offset and noise, is exactly its present one.</summary>
    public bool Keeps(int variable) =>
        nonlinear[variable] is null && Enumerable.Range(0, Dimension).All(j => matrix[variable, j] == (j == variable ? 1 : 0));

    /// <summary>Whether the next value of a variable may depend on the present value of another.</summary>
    public bool Reads(int variable, int other) => !matrix[variable, other].IsZero || BentBy[variable].Contains(other);

    /// <summary>Whether a variable occurs in a nonlinear term.</summary>
    public bool Bends(int variable) => nonlinear.Any(term => term?.Uses(Operation.State).Contains(variable) == true);

    /// <summary>The same without the matrix.</summary>
    public Drift NonlinearPart() => new(new Interval[Dimension, Dimension], nonlinear);

    public void Evaluate(ReadOnlySpan<double> state, Span<double> mean)
    {
        Middle.Apply(state, mean);
        for (int i = 0; i < nonlinear.Length; i++)
            mean[i] += nonlinear[i]?.Evaluate(state) ?? 0;
    }

    /// <summary>The typical size of each entry of the Jacobian over a box. It guides the choice of a grid, and bounds nothing.</summary>
    public double[,] TypicalSlopes(IReadOnlyList<Interval> box)
    {
        int size = Dimension;
        double[] centre = new double[size], jacobian = new double[size * size], remainder = new double[size];
        var slopes = Matrices.Create(size, size, (i, j) => IsLinear ? Math.Abs(Middle[i, j]) : 0);
        for (int sample = 0; sample < Samples && !IsLinear; sample++)
        {
            var small = Sample(box, sample);
            Linearise(small, centre, jacobian, remainder);
            for (int entry = 0; entry < jacobian.Length; entry++)
                slopes[entry / size, entry % size] += Math.Abs(jacobian[entry]) / (0.5 * small[entry % size].Width) / Samples;
        }

        return slopes;
    }

    /// <summary>Encloses the image of a box within the domain's box: the better of the plain and the mean value enclosure.</summary>
    public void Enclose(ReadOnlySpan<Interval> box, Span<Interval> image)
    {
        for (int i = 0; i < nonlinear.Length; i++)
            image[i] = Enclose(i, box);
    }

    /// <summary>The same for one variable.</summary>
    public Interval Enclose(int variable, ReadOnlySpan<Interval> box)
    {
        var linear = matrix.Apply(variable, box);
        if (nonlinear[variable] is null)
            return linear;

        Span<Interval> slopes = stackalloc Interval[Dimension];
        var spread = Expand(variable, box, slopes, out var range);
        for (int j = 0; j < box.Length; j++)
            spread += slopes[j] * (box[j] - box[j].Middle);

        return (linear + range).Intersect(spread);
    }

    /// <summary>Encloses the gradient of one variable's next value on a box within the domain's box.</summary>
    public void Slopes(int variable, ReadOnlySpan<Interval> box, Span<Interval> slopes)
    {
        string? doubt = null;
        slopes.Clear();
        if (nonlinear[variable] is { } term)
            Calculus.Enclose(term, box, slopes, ref doubt);

        for (int j = 0; j < box.Length; j++)
            slopes[j] = doubt is null ? matrix[variable, j] + slopes[j] : Interval.Entire;
    }

    /// <summary>
    /// Writes the map on a box as centre + jacobian × ξ ± remainder, with ξ in [-1, 1] along each axis. Rounding in the linear
    /// part is left to <see cref="Plant.MeanError"/>.
    /// </summary>
    public void Linearise(ReadOnlySpan<Interval> box, Span<double> centre, Span<double> jacobian, Span<double> remainder)
    {
        int size = Dimension;
        Span<Interval> slopes = stackalloc Interval[size];
        for (int i = 0; i < size; i++)
        {
            (centre[i], remainder[i]) = (0, 0);
            if (nonlinear[i] is null)
            {
                for (int j = 0; j < size; j++)
                {
                    centre[i] += Middle[i, j] * box[j].Middle;
                    jacobian[(i * size) + j] = Middle[i, j] * 0.5 * box[j].Width;
                }

                continue;
            }

            var value = Expand(i, box, slopes, out _);
            for (int j = 0; j < size; j++)
            {
                // x - middle is radius × ξ, up to the rounding of the middle and the radius.
                var step = slopes[j] * (((Interval)box[j].High - box[j].Low) * 0.5);
                value += slopes[j] * ((((Interval)box[j].High + box[j].Low) * 0.5) - box[j].Middle);
                jacobian[(i * size) + j] = step.Middle;
                value = value.Widen(step.Radius);
            }

            (centre[i], remainder[i]) = value.IsFinite ? (value.Middle, value.Radius) : (0, double.PositiveInfinity);
        }
    }

    /// <summary>
    /// The mean value form of one variable's map: it lies in the result + slopes · (x - middle). Where the nonlinear term has no
    /// useful derivative, its whole <paramref name="range"/> goes into the result instead.
    /// </summary>
    private Interval Expand(int variable, ReadOnlySpan<Interval> box, Span<Interval> slopes, out Interval range)
    {
        Span<Interval> middle = stackalloc Interval[box.Length];
        string? doubt = null;
        range = Calculus.Enclose(nonlinear[variable]!, box, slopes, ref doubt);
        double spread = 0;
        for (int j = 0; j < box.Length; j++)
        {
            middle[j] = box[j].Middle;
            spread += slopes[j].Width * 0.5 * box[j].Width;
        }

        bool smooth = doubt is null && range.IsFinite && spread <= range.Width;
        var value = smooth ? Calculus.Enclose(nonlinear[variable]!, middle, [], ref doubt) : range;
        for (int j = 0; j < box.Length; j++)
            slopes[j] = matrix[variable, j] + (smooth ? slopes[j] : 0);

        return value + matrix.Apply(variable, middle);
    }
}

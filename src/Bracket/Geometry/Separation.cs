using Bracket.Numerics;

namespace Bracket.Geometry;

/// <summary>The constraint normal · y ≤ offset.</summary>
internal readonly record struct Constraint(double[] Normal, double Offset)
{
    public Constraint Reversed => new([.. Normal.Select(entry => -entry)], -Offset);

    /// <summary>The range of normal · y - offset on a box, up to rounding.</summary>
    public Interval Excess(Interval[] box)
    {
        double low = -Offset, high = low;
        for (int axis = 0; axis < box.Length; axis++)
        {
            double a = Normal[axis] * box[axis].Low, b = Normal[axis] * box[axis].High;
            (low, high) = (low + Math.Min(a, b), high + Math.Max(a, b));
        }

        return new(low, high);
    }

    /// <summary>normal · y - offset at a point, up to rounding.</summary>
    public double Excess(ReadOnlySpan<double> point)
    {
        double sum = 0;
        for (int axis = 0; axis < point.Length; axis++)
            sum += Normal[axis] * point[axis];

        return sum - Offset;
    }
}

/// <summary>Proves that constraints have no common point in a box.</summary>
internal static class Separation
{
    /// <summary>The most constraints that the simplex method is given, beyond two for each dimension.</summary>
    public const int MostAtOnce = 32;

    private const double Negligible = 1e-13;

    /// <summary>
    /// True only if some non-negative combination of the constraints is violated on the whole box (Farkas). The simplex
    /// method merely suggests the combination, so its rounding can lose a proof but never make a false one.
    /// </summary>
    public static bool IsEmpty(ReadOnlySpan<Interval> box, IReadOnlyList<Constraint> constraints)
    {
        double[] point = new double[box.Length];
        int most = MostAtOnce + (2 * box.Length);
        if (constraints.Count <= most)
            return Separates(box, constraints, constraints.Count == 1 ? [1] : Weights(box, constraints, point));

        // A few of many constraints decide. Each round adds the one that the best point so far violates most.
        List<Constraint> chosen = [constraints[^1]];
        double[] scales = new double[constraints.Count];
        for (int i = 0; i < scales.Length; i++)
            scales[i] = Scale(box, constraints[i]);

        while (!Separates(box, chosen, Weights(box, chosen, point)))
        {
            var (worst, furthest) = (-1, 0.0);
            for (int i = 0; i < scales.Length; i++)
            {
                if (constraints[i].Excess(point) * scales[i] is var excess && excess > furthest)
                    (worst, furthest) = (i, excess);
            }

            if (worst < 0 || chosen.Count == 2 * most || chosen.Contains(constraints[worst]))
                return false;

            chosen.Add(constraints[worst]);
        }

        return true;
    }

    private static bool Separates(ReadOnlySpan<Interval> box, IReadOnlyList<Constraint> constraints, double[] weights)
    {
        Interval violation = 0;
        for (int i = 0; i < weights.Length; i++)
            violation -= (Interval)weights[i] * constraints[i].Offset;

        for (int axis = 0; axis < box.Length; axis++)
        {
            Interval slope = 0;
            for (int i = 0; i < weights.Length; i++)
                slope += (Interval)weights[i] * constraints[i].Normal[axis];

            violation += slope * box[axis];
        }

        return violation.Low > 0;
    }

    /// <summary>The factor that makes a constraint's excess vary by 1 over the box.</summary>
    private static double Scale(ReadOnlySpan<Interval> box, Constraint constraint)
    {
        double size = 0;
        for (int axis = 0; axis < box.Length; axis++)
            size += Math.Abs(constraint.Normal[axis] * box[axis].Width);

        return size > 0 ? 1 / size : 1;
    }

    /// <summary>Finds the point of the box that meets every constraint by the widest margin, and returns the dual solution.</summary>
    private static double[] Weights(ReadOnlySpan<Interval> box, IReadOnlyList<Constraint> constraints, double[] point)
    {
        // Columns: the point, scaled to the unit cube; the margin, raised so that 0 is feasible; the right-hand side.
        int count = constraints.Count, margin = box.Length, right = margin + 1, objective = count + box.Length;
        var table = new double[objective + 1, right + 1];
        double[] scales = new double[count];
        double lift = 0;
        for (int i = 0; i < count; i++)
        {
            double room = constraints[i].Offset;
            for (int axis = 0; axis < box.Length; axis++)
                room -= constraints[i].Normal[axis] * box[axis].Low;

            scales[i] = Scale(box, constraints[i]);
            for (int axis = 0; axis < box.Length; axis++)
                table[i, axis] = constraints[i].Normal[axis] * box[axis].Width * scales[i];

            table[i, margin] = 1;
            table[i, right] = room * scales[i];
            lift = Math.Max(lift, 1 - table[i, right]);
        }

        for (int i = 0; i < count; i++)
            table[i, right] += lift;

        for (int axis = 0; axis < box.Length; axis++)
            table[count + axis, axis] = table[count + axis, right] = 1;

        table[objective, margin] = -1;
        var (inRow, inColumn) = Maximise(table);
        for (int axis = 0; axis < box.Length; axis++)
            point[axis] = box[axis].Low + (Array.IndexOf(inRow, ~axis) is int row and >= 0 ? table[row, right] * box[axis].Width : 0);

        double[] weights = new double[count];
        for (int column = 0; column < right; column++)
        {
            if (inColumn[column] is int row and >= 0 && row < count)
                weights[row] = Math.Max(0, table[objective, column]) * scales[row];
        }

        return weights;
    }

    /// <summary>
    /// Runs the simplex method on a condensed table, and says what ends in each row and column: i for the slack of row i, and ~j for
    /// variable j.
    /// </summary>
    private static (int[] InRow, int[] InColumn) Maximise(double[,] table)
    {
        int objective = table.Rows() - 1, right = table.Columns() - 1;
        int[] inRow = [.. Enumerable.Range(0, objective)];
        int[] inColumn = [.. Enumerable.Range(0, right).Select(variable => ~variable)];
        double Ratio(int row, int column) => table[row, right] / table[row, column];
        for (int step = 0; step < 20 * (objective + 1); step++)
        {
            int column = 0, row = -1;
            for (int j = 1; j < right; j++)
                column = table[objective, j] < table[objective, column] ? j : column;

            for (int i = 0; i < objective; i++)
            {
                if (table[i, column] > Negligible && (row < 0 || Ratio(i, column) < Ratio(row, column)))
                    row = i;
            }

            if (table[objective, column] > -Negligible || row < 0)
                break;

            Pivot(table, row, column);
            (inRow[row], inColumn[column]) = (inColumn[column], inRow[row]);
        }

        return (inRow, inColumn);
    }

    private static void Pivot(double[,] table, int row, int column)
    {
        double inverse = 1 / table[row, column];
        table[row, column] = 1;
        for (int j = 0; j < table.Columns(); j++)
            table[row, j] *= inverse;

        for (int i = 0; i < table.Rows(); i++)
        {
            double factor = table[i, column];
            if (i == row || factor == 0)
                continue;

            table[i, column] = 0;
            for (int j = 0; j < table.Columns(); j++)
                table[i, j] -= factor * table[row, j];
        }
    }
}

using System.Runtime.CompilerServices;

namespace Bracket.Numerics;

/// <summary>The few operations on small dense matrices that setting up a problem needs.</summary>
internal static class Matrices
{
    public static T[,] Create<T>(int rows, int columns, Func<int, int, T> entry)
    {
        var matrix = new T[rows, columns];
        for (int i = 0; i < rows; i++)
        {
            for (int j = 0; j < columns; j++)
                matrix[i, j] = entry(i, j);
        }

        return matrix;
    }

    public static double[,] Identity(int size) => Create(size, size, (i, j) => i == j ? 1.0 : 0.0);

    public static int Rows<T>(this T[,] matrix) => matrix.GetLength(0);

    public static int Columns<T>(this T[,] matrix) => matrix.GetLength(1);

    public static T[] Row<T>(this T[,] matrix, int row) => [.. Enumerable.Range(0, matrix.Columns()).Select(j => matrix[row, j])];

    public static T[] Entries<T>(this T[,] matrix) => [.. matrix.Cast<T>()];

    public static T[,] Transpose<T>(this T[,] matrix) => Create(matrix.Columns(), matrix.Rows(), (i, j) => matrix[j, i]);

    public static Interval[,] Exactly(this double[,] matrix) => Create(matrix.Rows(), matrix.Columns(), (i, j) => (Interval)matrix[i, j]);

    public static double[,] Middle(this Interval[,] matrix) => Create(matrix.Rows(), matrix.Columns(), (i, j) => matrix[i, j].Middle);

    public static double[,] Times(this double[,] a, double[,] b) => Create(a.Rows(), b.Columns(), (i, j) =>
    {
        double sum = 0;
        for (int k = 0; k < a.Columns(); k++)
            sum += a[i, k] * b[k, j];

        return sum;
    });

    public static Interval[,] Times(this Interval[,] a, Interval[,] b)
    {
        var product = new Interval[a.Rows(), b.Columns()];
        for (int i = 0; i < a.Rows(); i++)
        {
            for (int k = 0; k < a.Columns(); k++)
            {
                for (int j = 0; j < b.Columns() && !a[i, k].IsZero; j++)
                    product[i, j] += a[i, k] * b[k, j];
            }
        }

        return product;
    }

    public static void Apply(this double[,] matrix, ReadOnlySpan<double> vector, Span<double> image)
    {
        for (int i = 0; i < matrix.GetLength(0); i++)
        {
            double sum = 0;
            for (int j = 0; j < vector.Length; j++)
                sum += matrix[i, j] * vector[j];

            image[i] = sum;
        }
    }

    /// <summary>Encloses one coordinate of a box's image.</summary>
    public static Interval Apply(this Interval[,] matrix, int row, ReadOnlySpan<Interval> box)
    {
        Interval sum = 0;
        for (int j = 0; j < box.Length; j++)
        {
            if (!matrix[row, j].IsZero)
                sum += matrix[row, j] * box[j];
        }

        return sum;
    }

    /// <summary>
    /// Solves a symmetric system in place, from the lower triangle of the matrix's leading block, which becomes its Cholesky
    /// factor. False if the block is not positive definite.
    /// </summary>
    [MethodImpl(Lanes.Hot)]
    public static bool SolvePositiveDefinite(double[,] matrix, Span<double> right)
    {
        for (int i = 0; i < right.Length; i++)
        {
            for (int j = 0; j <= i; j++)
            {
                double rest = matrix[i, j];
                for (int k = 0; k < j; k++)
                    rest -= matrix[i, k] * matrix[j, k];

                if (j == i && !(rest > 0))
                    return false;

                matrix[i, j] = j == i ? Math.Sqrt(rest) : rest / matrix[j, j];
                right[i] = j == i ? right[i] / matrix[i, i] : right[i] - (matrix[i, j] * right[j]);
            }
        }

        for (int i = right.Length - 1; i >= 0; i--)
        {
            for (int k = i + 1; k < right.Length; k++)
                right[i] -= matrix[k, i] * right[k];

            right[i] /= matrix[i, i];
        }

        return true;
    }

    /// <summary>The inverse of a lower triangular matrix, by substitution.</summary>
    public static double[,] InvertLower(this double[,] lower)
    {
        int size = lower.Rows();
        var inverse = new double[size, size];
        for (int j = 0; j < size; j++)
        {
            for (int i = j; i < size; i++)
            {
                double sum = i == j ? 1 : 0;
                for (int k = j; k < i; k++)
                    sum -= lower[i, k] * inverse[k, j];

                inverse[i, j] = sum / lower[i, i];
            }
        }

        return inverse;
    }
}

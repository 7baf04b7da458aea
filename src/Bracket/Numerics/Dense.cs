using System.Runtime.CompilerServices;

namespace Bracket.Numerics;

/// <summary>A matrix for inner loops, stored row after row. Its products skip the zeros of the left factor.</summary>
internal sealed class Dense(int rows, int columns, double[] entries)
{
    public Dense(int rows, int columns)
        : this(rows, columns, new double[rows * columns])
    {
    }

    public int Rows => rows;

    public int Columns => columns;

    public double[] Entries => entries;

    public ref double this[int row, int column] => ref entries[(row * columns) + column];

    public static Dense operator *(Dense a, Dense b) => new Dense(a.Rows, b.Columns).AddProduct(a, b);

    public static Dense operator +(Dense a, Dense b) => a.Copy().Add(1, b);

    public static Dense operator -(Dense a, Dense b) => a.Copy().Add(-1, b);

    public static Dense Create(int rows, int columns, Func<int, int, double> entry)
    {
        var matrix = new Dense(rows, columns);
        for (int i = 0; i < matrix.Entries.Length; i++)
            matrix.Entries[i] = entry(i / columns, i % columns);

        return matrix;
    }

    public static Dense Of(double[,] matrix) => Create(matrix.Rows(), matrix.Columns(), (i, j) => matrix[i, j]);

    public static Dense Diagonal(int size, Func<int, double> entry)
    {
        var matrix = new Dense(size, size);
        for (int i = 0; i < size; i++)
            matrix[i, i] = entry(i);

        return matrix;
    }

    [MethodImpl(Lanes.Inline)]
    public Span<double> Row(int row) => entries.AsSpan(row * columns, columns);

    public Dense Copy() => new(rows, columns, [.. entries]);

    public Dense Transposed() => new Dense(columns, rows).SetTransposed(this);

    /// <summary>Some of the columns.</summary>
    public Dense Slice(int first, int count) => Create(rows, count, (i, j) => this[i, first + j]);

    public Dense Cleared()
    {
        Array.Clear(entries);
        return this;
    }

    public Dense Set(Dense other)
    {
        other.Entries.CopyTo(entries, 0);
        return this;
    }

    public Dense SetTransposed(Dense other)
    {
        for (int i = 0; i < rows; i++)
        {
            for (int j = 0; j < columns; j++)
                this[i, j] = other[j, i];
        }

        return this;
    }

    public Dense Add(double factor, Dense other)
    {
        entries.AsSpan().AddScaled(factor, other.Entries);
        return this;
    }

    /// <summary>Adds a b.</summary>
    [MethodImpl(Lanes.Hot)]
    public Dense AddProduct(Dense a, Dense b)
    {
        for (int i = 0; i < rows; i++)
            b.AddRows(a.Row(i), Row(i));

        return this;
    }

    /// <summary>Adds aᵀ b.</summary>
    [MethodImpl(Lanes.Hot)]
    public Dense AddTransposedProduct(Dense a, Dense b)
    {
        for (int k = 0; k < a.Rows; k++)
        {
            for (int i = 0; i < rows; i++)
                Row(i).AddScaled(a[k, i], b.Row(k));
        }

        return this;
    }

    /// <summary>Adds factor × a bᵀ for two vectors.</summary>
    public void AddOuter(double factor, ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        for (int i = 0; i < rows; i++)
            Row(i).AddScaled(factor * a[i], b);
    }

    /// <summary>Adds this matrix times a vector to <paramref name="sum"/>.</summary>
    [MethodImpl(Lanes.Hot)]
    public void AddImage(ReadOnlySpan<double> vector, Span<double> sum)
    {
        for (int i = 0; i < rows; i++)
            sum[i] += Spans.Dot(Row(i), vector);
    }

    /// <summary>Adds the rows, each times its weight, to <paramref name="sum"/>: the transpose times a vector.</summary>
    [MethodImpl(Lanes.Hot)]
    public void AddRows(ReadOnlySpan<double> weights, Span<double> sum)
    {
        for (int i = 0; i < rows; i++)
            sum.AddScaled(weights[i], Row(i));
    }

    /// <summary>vᵀ M v.</summary>
    public double Along(ReadOnlySpan<double> vector)
    {
        double sum = 0;
        for (int i = 0; i < rows; i++)
            sum += vector[i] == 0 ? 0 : vector[i] * Spans.Dot(Row(i), vector);

        return sum;
    }

    /// <summary>This matrix times a symmetric one, times this transposed.</summary>
    public Dense Around(Dense symmetric) => this * (this * symmetric).Transposed();

    /// <summary>
    /// The inverse R of the Cholesky factor of a symmetric matrix, whose own inverse is then Rᵀ R. A pivot that rounding has left
    /// too small is raised, so a singular matrix gets an answer too.
    /// </summary>
    public Dense InverseRoot()
    {
        Dense lower = new(rows, rows), inverse = new(rows, rows);
        for (int i = 0; i < rows; i++)
        {
            for (int j = 0; j <= i; j++)
            {
                double rest = this[i, j] - Spans.Dot(lower.Row(i)[..j], lower.Row(j)[..j]);
                lower[i, j] = j < i ? rest / lower[j, j] : this[i, i] > 0 ? Math.Sqrt(Math.Max(rest, 1e-12 * this[i, i])) : 1;
            }

            inverse[i, i] = 1 / lower[i, i];
            for (int j = 0; j < i; j++)
                inverse.Row(i).AddScaled(-lower[i, j] / lower[i, i], inverse.Row(j));
        }

        return inverse;
    }
}

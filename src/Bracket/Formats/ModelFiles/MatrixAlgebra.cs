using Bracket.Models;
using Bracket.Numerics;

namespace Bracket.Formats.ModelFiles;

/// <summary>MATLAB's operations on matrices, in doubles, within one allowance of work for a file.</summary>
internal sealed class MatrixAlgebra
{
    public static readonly string[] Builders = ["eye", "zeros", "ones", "diag", "blkdiag", "linspace"];

    private long work;

    public bool IsSpent => work > Limits.MatrixWork;

    public static double[,] Single(double value) => new[,] { { value } };

    public static string Shape(double[,] matrix) => FormattableString.Invariant($"{matrix.Rows()} × {matrix.Columns()}");

    public double[,] Create(long rows, long columns, Func<int, int, double> entry)
    {
        const int Most = Limits.Dimension * Limits.Dimension;
        if (Math.Max(rows, columns) > Most || rows * columns > Most)
            throw InputException.Because($"a matrix may have at most {Most:N0} entries");

        Charge(rows * columns);
        return Matrices.Create((int)rows, (int)columns, entry);
    }

    public void Charge(long entries)
    {
        if ((work += entries) > Limits.MatrixWork)
            throw InputException.Because($"the arithmetic on matrices in a file may make at most {Limits.MatrixWork:N0} numbers in all");
    }

    public double[,] Transpose(double[,] a) => Create(a.Columns(), a.Rows(), (i, j) => a[j, i]);

    /// <summary>An operation on each entry, where a single number goes with every entry of the other operand.</summary>
    public double[,] Each(Operation operation, double[,] a, double[,]? b = null)
    {
        b ??= Single(0);
        if (a.Length != 1 && b.Length != 1 && Shape(a) != Shape(b))
            throw new InputException($"the two sides are {Shape(a)} and {Shape(b)}, but must have one shape");

        var shape = a.Length == 1 ? b : a;
        if (operation is Operation.Add or Operation.Subtract && a.Length != b.Length && shape.Rows() == shape.Columns())
        {
            throw InputException.Because(
                $"a number beside a square matrix could be a multiple of eye({shape.Rows()}) or of ones({shape.Rows()}); write which");
        }

        var node = new Expression(operation, Expression.State(0), Expression.State(1));
        static double At(double[,] matrix, int i, int j) => matrix.Length == 1 ? matrix[0, 0] : matrix[i, j];
        return Create(shape.Rows(), shape.Columns(), (i, j) => node.Evaluate([At(a, i, j), At(b, i, j)]));
    }

    public double[,] Times(double[,] a, double[,] b)
    {
        if (a.Length == 1 || b.Length == 1)
            return Each(Operation.Multiply, a, b);

        if (a.Columns() != b.Rows())
            throw new InputException($"a {Shape(a)} matrix cannot multiply a {Shape(b)} one; .* multiplies entry by entry");

        Charge((long)a.Length * b.Columns() / 10);
        return Create(a.Rows(), b.Columns(), (i, j) =>
        {
            double sum = 0;
            for (int k = 0; k < a.Columns(); k++)
                sum += a[i, k] * b[k, j];

            return sum;
        });
    }

    public double[,] Over(double[,] a, double[,] b) => b.Length == 1
        ? Each(Operation.Divide, a, b)
        : throw new InputException("only a number can divide; ./ divides entry by entry");

    public double[,] Power(double[,] a, double[,] exponent)
    {
        if (a.Length == 1 && exponent.Length == 1)
            return Each(Operation.Power, a, exponent);

        if (a.Rows() != a.Columns() || exponent.Length != 1 || exponent[0, 0] is not (>= 0 and <= 1000) || exponent[0, 0] % 1 != 0)
            throw new InputException("^ raises a square matrix to a whole power from 0 to 1,000; .^ raises each entry");

        return Enumerable.Repeat(a, (int)exponent[0, 0]).Aggregate(Build("eye", [Single(a.Rows())]), Times);
    }

    /// <summary>The row first:step:last. It holds <paramref name="last"/> exactly if a whole number of steps leads there.</summary>
    public double[,] Steps(double first, double step, double last)
    {
        double count = (last - first) / step, whole = Math.Floor(count + 1e-9);
        if (!(whole >= 0) || step == 0)
            throw InputException.Because($"steps of {step} do not lead from {first} to {last}; the form is first:step:last");

        return Spaced(first, count - whole < 1e-9 ? last : first + (whole * step), (long)Math.Min(whole + 1, int.MaxValue));
    }

    public double[,] Build(string builder, List<double[,]> arguments)
    {
        static long Whole(double[,] size) => size.Length == 1 && size[0, 0] % 1 == 0 ? (long)Math.Min(size[0, 0], int.MaxValue) : 0;
        long[] sizes = [.. arguments.Select(Whole)];
        return (builder, arguments) switch
        {
            ("eye" or "zeros" or "ones", [_] or [_, _]) when sizes.Min() > 0 =>
                Create(sizes[0], sizes[^1], (i, j) => builder == "ones" || (builder == "eye" && i == j) ? 1 : 0),
            ("linspace", [{ Length: 1 } first, { Length: 1 } last, _]) when sizes[2] > 1 => Spaced(first[0, 0], last[0, 0], sizes[2]),
            ("diag", [var list]) when Math.Min(list.Rows(), list.Columns()) == 1 =>
                Create(list.Length, list.Length, (i, j) => i != j ? 0 : list.Rows() == 1 ? list[0, i] : list[i, 0]),
            ("diag", [var square]) when square.Rows() == square.Columns() => Create(square.Rows(), 1, (i, _) => square[i, i]),
            ("blkdiag", _) => BlockDiagonal(arguments),
            ("linspace", _) => throw new InputException("linspace takes two ends and a whole count of 2 or more, as in linspace(-1, 1, 5)"),
            ("diag", _) => throw new InputException("diag takes one list in brackets, as in diag([1, 2])"),
            _ => throw new InputException($"{builder} takes one or two whole sizes, as in {builder}(2) or {builder}(2, 1)"),
        };
    }

    /// <summary>Blocks side by side in each row, and the rows one below another.</summary>
    public double[,] Join(List<List<double[,]>> rows)
    {
        long width = rows[0].Sum(block => (long)block.Columns());
        if (rows is [[]])
            throw new InputException("these brackets hold no numbers");

        if (rows.Exists(row => row.Exists(block => block.Rows() != row[0].Rows()) || row.Sum(block => (long)block.Columns()) != width))
        {
            string shapes = Spelling.Quote(string.Join("; ", rows.Take(20).Select(row => Spelling.List(row.Select(Shape)))));
            throw new InputException($"blocks of the shapes {shapes} do not make a matrix");
        }

        var joined = Create(rows.Sum(row => (long)row[0].Rows()), width, (_, _) => 0);
        int top = 0;
        foreach (var row in rows)
        {
            int left = 0;
            foreach (var block in row)
                left += Place(block, joined, top, left).Columns();

            top += row[0].Rows();
        }

        return joined;
    }

    private static double[,] Place(double[,] block, double[,] whole, int top, int left)
    {
        for (int i = 0; i < block.Rows(); i++)
            Array.Copy(block, i * block.Columns(), whole, ((top + i) * whole.Columns()) + left, block.Columns());

        return block;
    }

    private double[,] BlockDiagonal(List<double[,]> blocks)
    {
        var whole = Create(blocks.Sum(block => (long)block.Rows()), blocks.Sum(block => (long)block.Columns()), (_, _) => 0);
        int top = 0, left = 0;
        foreach (var block in blocks)
            (top, left) = (top + Place(block, whole, top, left).Rows(), left + block.Columns());

        return whole;
    }

    // Weighting the two ends keeps both exact, and puts the middle of a symmetric range at 0.
    private double[,] Spaced(double first, double last, long count) =>
        Create(1, count, (_, j) => j == 0 ? first : j == count - 1 ? last : ((first * (count - 1 - j)) + (last * j)) / (count - 1));
}

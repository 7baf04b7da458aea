using Bracket.Numerics;

namespace Bracket.Models;

/// <summary>Some rows of a law with finitely many outcomes, in their bounding box. It is cut across its relatively widest side.</summary>
internal sealed class AtomBin : Bin
{
    private readonly Atoms atoms;
    private readonly int[] rows;

    private AtomBin(Atoms atoms, int[] rows, double? mass = null)
        : base(atoms.Hull(rows), mass ?? Math.Max(0, (atoms.Weight(rows) / atoms.Total).Low))
    {
        (this.atoms, this.rows) = (atoms, rows);
        int size = Box.Length;
        var sums = new Interval[size * (size + 3) / 2];
        var zeta = new Interval[size];
        foreach (int row in rows)
        {
            for (int i = 0; i < size; i++)
                zeta[i] = Box[i].Width / 2 == 0 ? 0 : ((Interval)atoms.Columns[i][row] - Box[i].Middle) / (Box[i].Width / 2);

            for (int i = 0, at = size; i < size; i++)
            {
                var weighted = atoms.Weight(row) * zeta[i];
                sums[i] += weighted;
                for (int j = i; j < size; j++)
                    sums[at++] += weighted * zeta[j];
            }
        }

        var weight = atoms.Weight(rows);
        Moments = Array.ConvertAll(sums, sum => sum / weight);
    }

    /// <summary>The law that gives each row its share of the weights, which are equal if there are none.</summary>
    public static Bin Root(double[][] columns, double[]? weights)
    {
        int[] rows = [.. Enumerable.Range(0, columns[0].Length).Where(row => weights is null || weights[row] > 0)];
        return new AtomBin(new Atoms(columns, weights, rows), rows, mass: 1);
    }

    protected override Bin[] Split()
    {
        int axis = Enumerable.Range(0, Box.Length).MaxBy(i => Box[i].Width == 0 ? -1 : Box[i].Width / atoms.Extent[i].Width);
        var side = Box[axis];
        if (side.Width == 0)
            return [];

        double cut = Math.Clamp(side.Middle, side.Low, Math.BitDecrement(side.High));
        double[] values = atoms.Columns[axis];
        return [Part(row => values[row] <= cut), Part(row => values[row] > cut)];
    }

    private AtomBin Part(Predicate<int> holds) => new(atoms, Array.FindAll(rows, holds));

    private sealed class Atoms
    {
        private readonly double[]? weights;

        public Atoms(double[][] columns, double[]? weights, int[] rows)
        {
            (Columns, this.weights) = (columns, weights);
            (Total, Extent) = (Weight(rows), Hull(rows));
        }

        public double[][] Columns { get; }

        public Interval Total { get; }

        public Interval[] Extent { get; }

        public double Weight(int row) => weights?[row] ?? 1;

        public Interval Weight(int[] rows) => weights is null ? rows.Length : rows.Aggregate((Interval)0, (sum, row) => sum + weights[row]);

        public Interval[] Hull(int[] rows) =>
            Array.ConvertAll(Columns, column => new Interval(rows.Min(row => column[row]), rows.Max(row => column[row])));
    }
}

using Bracket.Geometry;
using Bracket.Logic;
using Bracket.Numerics;

namespace Bracket.Control;

/// <summary>
/// Averages a block's bounds over a Gaussian start. The draws are cut into boxes of known mass, and the box that loses most is halved
/// until little is lost. See "Boxes and Gaussians as starts" in docs/theory/proof.md.
/// </summary>
internal sealed class GaussianAverage
{
    private const int MostBoxes = 20_000, MostCellsInSkewedBox = 4096;

    // Halving ends when all that it could still gain is this share of the gap.
    private const double CloseEnough = 0.03;

    private readonly FirstStep first;
    private readonly GaussianStart law;
    private readonly Arrangement faces;
    private readonly int size;
    private readonly double[] shape;

    public GaussianAverage(FirstStep first, Start start)
    {
        (this.first, law, size) = (first, new GaussianStart(start), start.Middle.Count);
        shape = new double[Quadratic.Terms(size)];

        // Clipping piles states up, so contact counts wherever a variable folds.
        double Deviation(HalfSpace face)
        {
            Interval[] normal = [.. face.Normal.ToArray().Select(entry => (Interval)entry)];
            var variance = normal.Select((entry, i) => entry * start.Spread!.Covariance.Apply(i, normal)).Aggregate((a, b) => a + b);
            return normal.Where((entry, i) => !entry.IsZero && first.Ends[i].Folds).Any() ? 0 : IntervalMath.Sqrt(variance).Low;
        }

        faces = new Arrangement(first.Landscape, null, Deviation);
    }

    public Bounds Bound()
    {
        var pieces = new PriorityQueue<Piece, double>();
        double loss = 0, gap = 1;
        void Add(Piece piece, int sign)
        {
            (loss, gap) = (loss + (sign * piece.Loss), gap - (sign * (piece.Sums.Lower + piece.Sums.BestFailure)));
            if (sign > 0)
                pieces.Enqueue(piece, -piece.Loss);
        }

        Add(Measure(law.Bulk, faces), 1);
        while (loss > (CloseEnough * gap) + 1e-13 && pieces.Count < MostBoxes && pieces.Peek().Loss > 0)
        {
            var worst = pieces.Dequeue();
            Add(worst, -1);
            var (low, high) = worst.Draws[worst.Axis];
            foreach (var side in (ReadOnlySpan<Interval>)[new(low, worst.Cut), new(worst.Cut, high)])
                Add(Measure([.. worst.Draws.Select((whole, k) => k == worst.Axis ? side : whole)], worst.Faces), 1);
        }

        var total = pieces.UnorderedItems.Aggregate(default(Sums), (sum, piece) => sum + piece.Element.Sums);
        double allowance = Rounding.AddUp(law.Inexactness, faces.BlurChance);
        double Above(double failure) => Math.Min(1, (1 - (Interval)failure + allowance).High);
        return new Bounds(Math.Max(0, Rounding.AddDown(total.Lower, -allowance)), Above(total.Failure), Above(total.BestFailure));
    }

    private Piece Measure(Interval[] draws, Arrangement near)
    {
        double mass = draws.Select((side, k) => law.On(k, side).Mass).Aggregate((a, b) => a * b).Low;
        var image = new StartImage(law, first, draws);
        Bounds? bounds = image.Beyond;
        if (!image.IsOutside)
        {
            near = near.On(new Fragment(image.Box, new bool[size], new bool[size], []));
            int[] states = first.StatesIn(near, image.Box);
            if (bounds is null && image.Straddled < 0 && states is [var only] && Automaton.IsOpen(only))
            {
                var opening = first.Openings[only];
                if (law.IsAligned && !image.IsFolded && opening.Grid.Frame is null)
                    return new Piece(draws, near, Exactly(opening, draws), Loss: 0, 0, 0);

                var (mean, spread) = AboutReference(opening, draws, image);
                return Divided(draws, near, image, Sums.Of(mass, mean), mass * spread);
            }

            foreach (int state in states)
            {
                var own = Automaton.IsOpen(state) ? Extremes(first.Openings[state], image.Box)
                    : state == Automaton.Met ? new(1, 1, 1) : default;
                bounds = Hull(own, bounds ?? own);
            }
        }

        return Divided(draws, near, image, Sums.Of(mass, bounds!.Value), image.IsOutside ? 0 : mass * bounds.Value.Gap);
    }

    private static Bounds Hull(Bounds a, Bounds b) => new(Math.Min(a.Lower, b.Lower), Math.Max(a.Upper, b.Upper), Math.Max(a.Best, b.Best));

    private static Bounds OnCell(Opening opening, int cell, Interval shape) => new(
        Rounding.AddDown(opening.Lower[cell], shape.Low), Rounding.AddUp(opening.Upper[cell], shape.High),
        Rounding.AddUp(opening.Best[cell], shape.High));

    /// <summary>The cells that hold the states of a box; none if they are too many to be worth reading yet.</summary>
    private static int[] CellsOf(Opening opening, Interval[] around) =>
        opening.Grid.Overlapping(around).Take(MostCellsInSkewedBox + 1).ToArray() is { Length: <= MostCellsInSkewedBox } cells ? cells : [];

    private static Bounds Extremes(Opening opening, Interval[] box)
    {
        var around = opening.Grid.Around(box);
        var bounds = CellsOf(opening, around).Select(cell => OnCell(opening, cell, opening.RangeOn(cell, around)))
            .DefaultIfEmpty(Bounds.Unknown).Aggregate(Hull);
        return new Bounds(Math.Max(0, bounds.Lower), Math.Min(1, bounds.Upper), Math.Min(1, bounds.Best));
    }

    /// <summary>Where the draws are the state, each cell's quadratic is integrated by the moments of its sides.</summary>
    private Sums Exactly(Opening opening, Interval[] draws)
    {
        Sums sums = default;
        var (part, sides) = (new Interval[size], new SideMoments[size]);
        foreach (int cell in opening.Grid.Overlapping(draws))
        {
            opening.Grid.Box(cell, part);
            Interval mass = 1;
            for (int k = 0; k < size; k++)
                mass *= (sides[k] = law.On(k, part[k] = part[k].Intersect(draws[k]))).Mass;

            double rounding = opening.ShapeOn(cell, part, shape);
            var mean = opening.Shape is null ? 0 : Expectation(i => sides[i].Mean, (i, j) => i == j ? sides[i].Variance : 0);
            sums += Sums.Of(mass.Low, OnCell(opening, cell, mean.Widen(rounding)));
        }

        return sums;
    }

    /// <summary>
    /// Each bound is some quadratic, whose mean is known, plus a difference that is enclosed cell by cell. The quadratic is that of the
    /// middle cell, so the difference is only as large as the cells disagree. It also returns how much the difference varies.
    /// </summary>
    private (Bounds Mean, double Spread) AboutReference(Opening opening, Interval[] draws, StartImage image)
    {
        var (box, plain) = (image.Box, Extremes(opening, image.Box));
        if (opening.Grid.Frame is not null || CellsOf(opening, box) is not [_, ..] cells)
            return (plain, plain.Gap);

        int middle = opening.Grid.Locate([.. box.Select(side => side.Middle)]);
        double[] reference = new double[shape.Length], there = new double[shape.Length];
        opening.ShapeOn(middle, box, reference);
        Bounds Difference(int cell)
        {
            Interval[] part = [.. opening.Grid.Box(cell).Zip(box, (side, own) => side.Intersect(own))];
            double rounding = opening.ShapeOn(cell, part, shape) + Quadratic.Restrict(reference, box, part, there);
            for (int term = 0; term < shape.Length; term++)
                shape[term] -= there[term];

            return OnCell(opening, cell, Quadratic.Range(shape, size).Widen(rounding));
        }

        var difference = cells.Select(Difference).Aggregate(Hull);
        reference.CopyTo(shape, 0);
        var sides = draws.Select((side, k) => law.On(k, side)).ToArray();
        var mean = Expectation(i => image.Mean(i, sides), (i, j) => image.Covariance(i, j, sides));
        var bounds = new Bounds(
            Math.Max(plain.Lower, Rounding.AddDown(difference.Lower, mean.Low)),
            Math.Min(plain.Upper, Rounding.AddUp(difference.Upper, mean.High)),
            Math.Min(plain.Best, Rounding.AddUp(difference.Best, mean.High)));
        return (bounds, Math.Max(0, bounds.Gap - (opening.Best[middle] - opening.Lower[middle])));
    }

    /// <summary>The mean of <see cref="shape"/>, from the means and covariances of its coordinates.</summary>
    private Interval Expectation(Func<int, Interval> mean, Func<int, int, Interval> covariance)
    {
        Interval sum = shape[0];
        for (int i = 0, cross = 1 + (2 * size); i < size; i++)
        {
            sum += shape[1 + i] * mean(i);
            for (int j = i; j < size; j++)
                sum += shape[i == j ? 1 + size + i : cross++] * ((mean(i) * mean(j)) + covariance(i, j));
        }

        return sum;
    }

    /// <summary>Chooses where to halve a box: across an end or a face that it straddles, or else across its longest side.</summary>
    private Piece Divided(Interval[] draws, Arrangement near, StartImage image, Sums sums, double loss)
    {
        var straight = near.Parts.SelectMany(part => part.Faces)
            .FirstOrDefault(face => !image.IsOutside && face.Axis >= 0 && image.Box[face.Axis].Width > 0);
        var (axis, at) = image.Straddled >= 0 ? (image.Straddled, image.StraddledEnd)
            : straight is not null ? (straight.Axis, straight.Constraint.Normal[straight.Axis] * straight.Constraint.Offset)
            : (-1, 0);
        double Length(int k) => draws[k].Width == 0 ? 0 : draws[k].Width / law.Deviations[k];
        int draw = axis >= 0 && law.IsAligned ? axis
            : Enumerable.Range(0, size).MaxBy(k => axis < 0 ? Length(k) : draws[k].Width * (law.Loadings[axis, k].Magnitude + 1e-100));
        bool Inside(double cut) => draws[draw].Low < cut && cut < draws[draw].High;
        double cut = axis >= 0 && law.IsAligned && Inside(at) ? at : draws[draw].Middle;
        return new Piece(draws, near, sums, Inside(cut) ? loss : 0, draw, cut);
    }

    /// <summary>Lower bounds on the integrals of the lower bound, and of one less each upper bound.</summary>
    private readonly record struct Sums(double Lower, double Failure, double BestFailure)
    {
        public static Sums operator +(Sums a, Sums b) => new(
            Rounding.AddDown(a.Lower, b.Lower), Rounding.AddDown(a.Failure, b.Failure), Rounding.AddDown(a.BestFailure, b.BestFailure));

        public static Sums Of(double mass, Bounds mean)
        {
            double Share(double of) => Rounding.MultiplyDown(Math.Max(0, mass), Math.Clamp(of, 0, 1));
            return new(Share(mean.Lower), Share(Rounding.AddDown(1, -mean.Upper)), Share(Rounding.AddDown(1, -mean.Best)));
        }
    }

    /// <summary>A box of draws, what halving it might gain, and where to.</summary>
    private sealed record Piece(Interval[] Draws, Arrangement Faces, Sums Sums, double Loss, int Axis, double Cut);
}

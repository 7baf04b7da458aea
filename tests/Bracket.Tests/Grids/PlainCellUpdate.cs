using Bracket.Geometry;
using Bracket.Grids.Taylor;
using Bracket.Models;
using Bracket.Numerics;

namespace Bracket.Tests.Grids;

/// <summary>Sections 4 and 5 of docs/theory/taylor.md for one cell, as they are written. Everything is in the splines' sign.</summary>
internal sealed class PlainCellUpdate(
    Plant plant, Spline[] splines, Allowance allowance, double direction, Interval negligible, Interval[] box)
{
    private readonly int size = box.Length;
    private readonly int[] axes = [.. Enumerable.Range(0, box.Length)];

    private double Top => direction > 0 ? 1 : 0;

    public int Search(int hint, double loyalty)
    {
        var (chosen, toBeat) = (hint, Value(hint) + loyalty);
        double margin = Negligible(toBeat);
        for (int action = 0; action < plant.Actions.Length; action++)
        {
            if (action != hint && Ceiling(action) > toBeat + margin && Value(action) > toBeat)
                (chosen, toBeat) = (action, Value(action));
        }

        return chosen;
    }

    public double Value(int action) => Sum(action, image => Derivative(image), Top - 1);

    public double[] Bound(int action, double side)
    {
        double[] terms = new double[Quadratic.Terms(size)];
        foreach (var branch in plant.Actions[action])
        {
            var image = Place(branch);
            double[] part = new double[terms.Length];
            part[0] = image.IsFar ? 0 : side > 0 ? Top : Top - 1;
            if (image.Block is int block)
            {
                double ceiling = image.Spline.Bounds.Ceilings[block], floor = -image.Spline.Bounds.NegatedFloors[block];
                double[] expansion = Expand(image, block, side);
                part[0] = side > 0 ? ceiling : floor;
                bool isCloser = side * (part[0] - Quadratic.Mean(expansion, size)) > 0 && Quadratic.Range(expansion, size).Width < 4;
                part = ceiling - floor > Negligible(ceiling) && isCloser ? expansion : part;
            }

            terms = Add(terms, branch.Probability, part);
        }

        var range = Quadratic.Range(terms, size);
        terms[0] += side * (direction * terms[0] < 0.75 ? allowance.Most : Allowance(direction > 0 ? range.Low : range.High));
        return terms;
    }

    public double[] Cover(int action)
    {
        double[] cover = Bound(action, 1);
        double least = Quadratic.Range(cover, size).Low, beaten = least - Allowance(least) + Negligible(least);
        int[] others = [.. Enumerable.Range(0, plant.Actions.Length).Where(other => other != action)];
        var (strongest, strongestLead) = (default(double[]), 0.0);
        foreach (double[] contender in others.Where(other => Ceiling(other) > beaten).Select(other => Bound(other, 1)))
        {
            double[]? rival = contender;
            if (Quadratic.Range(Add(rival, -1, cover), size).High is var lead && lead > strongestLead)
                (rival, strongest, strongestLead) = (strongest, rival, lead);

            cover = rival is null ? cover : Add(cover, 1, Chord(Add(rival, -1, cover)));
        }

        cover = strongest is null ? cover : Add(cover, 1, ChordOrParabola(Add(strongest, -1, cover)));
        double skipped = others.Select(Ceiling).Where(ceiling => ceiling <= beaten).DefaultIfEmpty(double.NegativeInfinity).Max();
        cover[0] += skipped > least - allowance.Most ? Math.Max(0, skipped + Allowance(skipped) - least) : 0;
        return cover;
    }

    private static double[] Add(double[] terms, double factor, double[] more) => [.. terms.Zip(more, (a, b) => a + (factor * b))];

    /// <summary>A derivative of the cubic B-spline, as a sum of truncated powers.</summary>
    private static double Weight(double distance, int order)
    {
        double[] signs = [1, -4, 6, -4, 1], factorials = [6, 2, 1];
        return signs.Select((sign, knot) => sign * Math.Pow(Math.Max(0, distance + 2 - knot), 3 - order)).Sum() / factorials[order];
    }

    private double Allowance(double spline) => allowance.At(direction * spline);

    private double Negligible(double spline) => Math.Clamp(Allowance(spline), negligible.Low, negligible.High);

    private double Ceiling(int action) => Sum(action, image => image.Spline.Bounds.Ceilings[image.Block!.Value], Top);

    private double Sum(int action, Func<Image, double> covered, double unknown) => plant.Actions[action].Sum(branch =>
        branch.Probability * (Place(branch) is var image && image.Block is not null ? covered(image) : image.IsFar ? 0 : unknown));

    private double[] Chord(double[] lead)
    {
        var (low, high) = Quadratic.Range(lead, size);
        double behind = Math.Min(low, 0), share = high > 0 ? high / (high - behind) : 0;
        return [.. lead.Select((term, i) => share * (i == 0 ? term - behind : term))];
    }

    private double[] ChordOrParabola(double[] lead)
    {
        var (low, high) = Quadratic.Range(lead, size);
        double[] curved = [.. lead.Select((term, i) => i > size ? term : 0)];
        var (least, most) = Quadratic.Range(curved, size);
        double share = high / (high - Math.Min(low, 0)), middle = lead[0] + (share * least) + ((1 - share) * most);
        double root = Math.Sqrt((middle * middle) + (axes.Sum(i => lead[1 + i] * lead[1 + i]) / 3));
        double[] line = [middle + root, .. lead[1..(1 + size)]];
        double[] parabola = Add(Terms((i, j) => line[i] * line[j] / (4 * root)), share, curved);
        parabola[0] -= share * least;
        bool isCloser = Quadratic.Mean(parabola, size) < Quadratic.Mean(Chord(lead), size);
        return high > 0 && high - low < 0.5 && root > 1e-100 && isCloser ? parabola : Chord(lead);
    }

    /// <summary>The terms of the quadratic form with these entries in (1, ξ).</summary>
    private double[] Terms(Func<int, int, double> entry) => [.. Quadratic.Powers(size).Select(powers =>
    {
        int[] factors = [.. axes.SelectMany(axis => Enumerable.Repeat(axis + 1, powers[axis])), 0, 0];
        return (factors[0] == factors[1] ? 1 : 2) * entry(factors[0], factors[1]);
    })];

    private double[] Expand(Image image, int block, double side)
    {
        var (_, _, jacobian, reach, r, _, _) = image;
        double[] g = [.. axes.Select(k => Derivative(image, k))];
        var h = Matrices.Create(size, size, (k, l) => Derivative(image, k, l));
        double[] thirds = [.. axes.Select(k => image.Spline.Bounds.Thirds[(k * image.Spline.Bounds.Blocks) + block])];
        double bending = axes.Sum(k => (r[k] * (Math.Abs(g[k]) + axes.Sum(l => Math.Abs(h[k, l]) * (reach[l] + (r[l] / 2)))))
            + (thirds[k] * (Math.Pow(reach[k] + r[k], 3) - Math.Pow(reach[k], 3)) / 6));
        double Second(int k, int l) => (h[k, l] / 2) + (k == l ? side * thirds[k] * reach[k] / 6 : 0);
        return Terms((i, j) => i == 0 ? Derivative(image) + (side * bending)
            : j == 0 ? axes.Sum(k => g[k] * jacobian[k, i - 1]) / 2
            : axes.Sum(k => axes.Sum(l => jacobian[k, i - 1] * Second(k, l) * jacobian[l, j - 1])));
    }

    private unsafe double Derivative(Image image, params int[] along)
    {
        double[][] weights = [.. image.Centre.Select((at, k) => Enumerable.Range(-1, 4)
            .Select(tap => Weight(at - Math.Floor(at) - tap, along.Count(axis => axis == k))).ToArray())];
        double sum = 0;
        for (int taps = 0; taps < 1 << (2 * size); taps++)
        {
            var (weight, index) = (1.0, 0);
            for (int k = 0; k < size; k++)
            {
                int tap = (taps >> (2 * k)) & 3;
                (weight, index) = (weight * weights[k][tap], (index * image.Spline.Layout.Axes[k].Count) + (int)image.Centre[k] - 1 + tap);
            }

            sum += weight * image.Spline.Coefficients[index];
        }

        return direction * sum;
    }

    private Image Place(Branch branch)
    {
        var (spline, drift) = (splines[branch.Noise], plant.Drifts[branch.Drift]);
        var layout = spline.Layout;
        double[] mean = new double[size], slopes = new double[size * size], rest = new double[size];
        drift.NonlinearPart().Linearise(box, mean, slopes, rest);
        double Sheared(int k, Func<int, double> entry) => axes.Sum(i => layout.Shear[k, i] * entry(i)) / layout.Axes[k].Step;
        double Mean(int i) => mean[i] + branch.Offset[i].Middle + axes.Sum(j => drift.Middle[i, j] * box[j].Middle);
        double[] centre = [.. axes.Select(k => Sheared(k, Mean) - (layout.Axes[k].Origin / layout.Axes[k].Step))];
        double Slope(int i, int j) => slopes[(i * size) + j] + (drift.Middle[i, j] * box[j].Width / 2);
        var jacobian = Matrices.Create(size, size, (k, j) => Sheared(k, i => Slope(i, j)));
        double[] reach = [.. axes.Select(k => axes.Sum(j => Math.Abs(jacobian[k, j])))];
        double[] remainder = [.. axes.Select(k => Sheared(k, i => Math.Sign(layout.Shear[k, i]) * rest[i]))];
        var sides = Array.ConvertAll(axes, k => ((Interval)centre[k]).Widen(reach[k] + remainder[k]));
        bool isCovered = axes.All(k =>
            reach[k] + remainder[k] <= layout.Reach[k] && sides[k].Low >= 1 + 1e-9 && sides[k].High <= layout.Axes[k].Count - 2 - 1e-9);
        int? block = isCovered ? axes.Aggregate(0, (sum, k) => (sum * (layout.Axes[k].Count / 2)) + ((int)centre[k] / 2)) : null;
        bool isFar = !isCovered && axes.Any(k => sides[k].Low > layout.Near[k].High || sides[k].High < layout.Near[k].Low);
        return new Image(spline, centre, jacobian, reach, remainder, block, isFar);
    }

    private sealed record Image(
        Spline Spline, double[] Centre, double[,] Jacobian, double[] Reach, double[] Remainder, int? Block, bool IsFar);
}

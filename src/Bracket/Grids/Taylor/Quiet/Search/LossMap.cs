using System.Runtime.CompilerServices;
using Bracket.Geometry;
using Bracket.Logic;
using Bracket.Numerics;
using Bracket.Product;

namespace Bracket.Grids.Taylor;

/// <summary>
/// Says where the next grid should be finer. The gap at a start is about the sum of what each step gives up along a run, so runs are
/// simulated under each bound's own actions, and what they meet is added up along each axis.
/// </summary>
internal sealed class LossMap(Scene scene, Chart chart)
{
    private const int FewestSteps = 30_000, MostSteps = 600_000, LongestRun = 3000;

    // The loss in a cell is taken to go with the 1.5th power of its width, so the best density goes with this power of the loss.
    private const double Response = 0.4;

    // No stretch gets less than this share of its present cells, or of an even spread, and no axis changes by more than this factor.
    private const double LeastShare = 0.1, LeastOfEven = 0.1, MostChange = 1.6;

    // The loss that stands for one visit, while the bounds say nothing.
    private const double Unseen = 0.05;

    private readonly Grid grid = chart.Grid;
    private readonly Dictionary<double[], Interval> bounds = chart.Bounds;

    // Bounds that have fallen to 0 and 1 lose nothing more. If there is no choice to make, it is still known where runs go.
    private readonly double unseen =
        scene.Plant.ActionCount == 1 ? Unseen * Math.Pow(chart.Bounds.Values.Select(each => each.Width).DefaultIfEmpty().Max(), 4) : 0;

    private readonly Runner runner = new(scene, chart);
    private readonly bool cutsCells =
        scene.Requirement.Moves || scene.Landscape.HasCurves || scene.Landscape.Faces.Any(face => face.Axis < 0);

    /// <param name="work">The cells that the grid's sweeps worked on, to which the simulation is kept small.</param>
    /// <param name="budget">The time.</param>
    public Resolution Advise(double work, Budget budget)
    {
        double[][] losses = [.. grid.Counts.Select(count => new double[count])];
        double steps = Math.Clamp(0.05 * work, FewestSteps, MostSteps);
        for (int run = 0; steps > 0; run++)
        {
            budget.ThrowIfSpent();
            var random = new RandomStream(seed: 0, run);
            steps -= 1 + Follow(Draw(ref random), run % 2 == 0 ? Side.Lower : Side.Upper, losses, ref random);
        }

        // Where one bound is 0 and the other 1, their actions say little, and neither do their losses.
        double trust = bounds.Count == 0 || scene.Plant.ActionCount == 1
            ? 1
            : Math.Clamp(40 * (1 - bounds.Values.Max(known => known.Width)), 0, 1);
        var advice = losses.Select((loss, axis) => Regrade(axis, loss, trust)).ToArray();
        double most = advice.Max(axis => axis.Loss);
        double Shift(double loss) => most > 0 ? trust * Math.Max(Response * Math.Log(loss / most), -2 * Math.Log(MostChange)) : 0;
        double mean = advice.Where((_, axis) => scene.IsDivisible(axis)).Select(axis => Shift(axis.Loss)).DefaultIfEmpty().Average();
        double Cells(int axis) => grid.Counts[axis] * (scene.IsDivisible(axis) ? Math.Exp(Shift(advice[axis].Loss) - mean) : 1);
        return new Resolution([.. Enumerable.Range(0, grid.Dimension).Select(Cells)])
        {
            Gradings = [.. advice.Select(axis => axis.Grading)],
        };
    }

    /// <summary>A point, the likelier the wider its gap; without points, any state.</summary>
    private double[] Draw(ref RandomStream random)
    {
        double draw = random.Uniform() * bounds.Values.Sum(known => known.Width * known.Width);
        foreach (var (point, known) in bounds)
        {
            if ((draw -= known.Width * known.Width) <= 0)
                return [.. point];
        }

        double[] state = new double[grid.Dimension];
        for (int axis = 0; axis < state.Length; axis++)
            state[axis] = grid.Extent(axis).Low + (random.Uniform() * grid.Extent(axis).Width);

        Runner.Land(scene, state);
        return state;
    }

    [MethodImpl(Lanes.Hot)]
    private int Follow(double[] point, Side side, double[][] losses, ref RandomStream random)
    {
        Span<int> indices = stackalloc int[point.Length];
        int steps = 0;
        for (int state = scene.Requirement.StateAt(point); steps < LongestRun && Automaton.IsOpen(state); steps++)
        {
            var entry = chart.Entry(state, side, point, indices);
            for (int axis = 0; axis < point.Length; axis++)
                losses[axis][indices[axis]] += unseen + (entry.IsEmpty ? 0 : Chart.Loss(entry, axis));

            runner.Step(state, entry.IsEmpty ? chart.At(state, side, point).Action : entry[1], point, ref random);
            for (int axis = 0; axis < point.Length && cutsCells; axis++)
                Straddle(state, side, point, axis, losses[axis]);

            state = runner.Read(state, point);
        }

        return steps;
    }

    /// <summary>An arrival in a cell that a face cuts takes the worse side's value. This looks along one axis.</summary>
    private void Straddle(int state, Side side, double[] point, int axis, double[] losses)
    {
        var (at, own) = (point[axis], runner.Read(state, point));
        int index = Grid.IndexOn(grid.Edges(axis), at);
        foreach (double share in scene.Landscape.Listed[axis].Length > 0 ? [] : (ReadOnlySpan<double>)[0.001, 0.999])
        {
            point[axis] = double.Lerp(grid.Edges(axis)[index], grid.Edges(axis)[index + 1], share);
            double there = runner.Read(state, point) == own ? double.NaN : runner.Worth(state, side, point);
            point[axis] = at;
            losses[index] += double.IsNaN(there) ? 0 : 0.5 * Math.Abs(there - runner.Worth(state, side, point));
        }
    }

    /// <summary>The same number of cells spread by their losses, and the loss that should then be left.</summary>
    private (Grading Grading, double Loss) Regrade(int axis, double[] losses, double trust)
    {
        // Smoothing covers both the sampling and the way that features move from one grid to the next.
        int count = losses.Length, width = 2 + (count / 40);
        double[] smooth = [.. losses.Select((_, i) => Enumerable.Range(i - width, (2 * width) + 1)
            .Sum(j => losses[Math.Clamp(j, 0, count - 1)] * (1 + width - Math.Abs(j - i))) / ((1 + width) * (1 + width)))];
        double power = trust * Response * (1 + (unseen / Unseen));
        double[] shares = [.. smooth.Select(loss => Math.Pow(loss + 1e-300, power))], widths = [.. grid.Widths(axis)];
        double mean = shares.Average();
        shares = [.. shares.Select(
            (share, i) => Math.Max(Math.Max(share / mean, LeastShare), LeastOfEven * count * widths[i] / grid.Extent(axis).Width))];

        double total = shares.Sum(), below = 0;
        var grading = new Grading([.. grid.Edges(axis)], [0, .. shares[..^1].Select(share => (below += share) / total), 1]);
        return (grading, smooth.Select((loss, i) => loss * Math.Pow(shares[i] * count / total, 1 - (1 / Response))).Sum() + 1e-300);
    }
}

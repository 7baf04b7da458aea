using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Bracket.Geometry;
using Bracket.Logic;
using Bracket.Models;
using Bracket.Numerics;
using Bracket.Product;

namespace Bracket.Grids.Taylor;

/// <summary>
/// Finds the tiles that matter to the bounds at some points, by carrying probability forward under the actions of earlier grids. The
/// lower bound needs every tile that its runs visit. The bound on the optimum needs those where some promising action leads, until the
/// earlier bounds are close enough.
/// </summary>
internal sealed class Traffic
{
    // As shares of the tolerance: the mass that all steps together may leave out, a gap that needs no more work, and a lost run's chance.
    private const double Dropped = 0.1, Settled = 0.3, Lost = 0.1;

    // The share of the mass that tries the other actions: those that look promising, and the rest.
    private const double Tempted = 0.15, Strayed = 0.002;

    private const int MostWaves = 5000, MostOthers = 4, StepsOfCycle = 100;
    private const double MostWork = 4e8;

    private readonly Scene scene;
    private readonly Tiling tiling;
    private readonly Chart chart;
    private readonly double tolerance;
    private readonly int[][] lettersOf;
    private readonly TileMasks masks;
    private readonly List<(int Tile, double Share)>[] shares;
    private readonly Dictionary<int, Mass> moves = [];

    // The mass that has arrived in each tile during one state's turn, and the tiles that have some.
    private readonly Mass[] arrived;
    private readonly List<int> touched = [];
    private double least, work;

    private Traffic(Scene scene, Tiling tiling, CellLetters letters, Chart chart, double tolerance)
    {
        (this.scene, this.tiling, this.chart, this.tolerance) = (scene, tiling, chart, tolerance);
        lettersOf = tiling.LettersOf(letters);
        masks = new TileMasks(scene.Requirement.Automaton.StateCount, tiling.Tiles.Count);
        shares = [.. Enumerable.Range(0, scene.Dimension).Select(_ => new List<(int, double)>())];
        arrived = new Mass[tiling.Tiles.Count];
    }

    /// <summary>Null if the runs last too long to follow.</summary>
    public static TileMasks? From(Resolution resolution, Scene scene, Tiling tiling, CellLetters letters, Chart chart, Budget budget)
    {
        var traffic = new Traffic(scene, tiling, letters, chart, resolution.Tolerance);
        double allowed = Dropped * resolution.Tolerance / (1 + (scene.Requirement.Horizon ?? StepsOfCycle));
        Dictionary<(int State, int Tile), Mass> wave = [];
        foreach (double[] point in resolution.Focus.Where(point => Automaton.IsOpen(scene.Requirement.StateAt(point))))
            wave[(scene.Requirement.StateAt(point), tiling.Tiles.Locate(point))] = new Mass(1, 0);

        for (int waves = 0; wave.Count > 0; waves++)
        {
            if (waves > MostWaves + (scene.Requirement.Horizon ?? 0) || traffic.work > MostWork)
                return null;

            budget.ThrowIfSpent();
            wave = traffic.Advance(wave, allowed);
        }

        return traffic.masks;
    }

    /// <summary>The greatest amount such that those below it add up to no more than is allowed.</summary>
    private static double Threshold(IEnumerable<double> amounts, double allowed)
    {
        double[] sorted = [.. amounts];
        Array.Sort(sorted);
        return sorted.SkipWhile(amount => (allowed -= amount) >= 0).FirstOrDefault(double.PositiveInfinity);
    }

    private Dictionary<(int State, int Tile), Mass> Advance(Dictionary<(int State, int Tile), Mass> wave, double allowed)
    {
        double visited = Threshold(wave.Values.Select(mass => mass.All), allowed);
        double explored = Threshold(wave.Values.Select(mass => mass.Open), allowed);
        least = 1e-3 * Math.Min(visited, allowed);
        var automaton = scene.Requirement.Automaton;
        Dictionary<(int State, int Tile), Mass> next = [];
        foreach (var group in wave.Where(entry => entry.Value.All >= visited).GroupBy(entry => entry.Key.State))
        {
            foreach (var ((state, tile), mass) in group)
            {
                masks.Mark(state, Side.Lower, tile);
                if (mass.Open >= explored)
                    masks.Mark(state, Side.Upper, tile);

                Leave(state, tile, mass);
            }

            foreach (int tile in touched)
            {
                int[] letters = lettersOf[tile];
                int[] open = [.. letters.Select(letter => automaton.Next(group.Key, letter)).Where(Automaton.IsOpen)];
                foreach (int state in open)
                    next[(state, tile)] = next.GetValueOrDefault((state, tile)).Plus(1.0 / open.Length, arrived[tile]);

                arrived[tile] = default;
            }

            touched.Clear();
        }

        return next;
    }

    /// <summary>Shares a tile's mass among the actions that are taken at a few points of it, and moves each share.</summary>
    [MethodImpl(Lanes.Hot)]
    private void Leave(int state, int tile, Mass mass)
    {
        const int Samples = 3;
        Span<Interval> box = stackalloc Interval[shares.Length];
        Span<double> point = stackalloc double[shares.Length];
        tiling.Tiles.Box(tile, box);
        var random = new RandomStream(state, tile);
        moves.Clear();
        void Take(int action, double share, Mass moved) => moves[action] = moves.GetValueOrDefault(action).Plus(share, moved);
        for (int sample = 0; sample < Samples; sample++)
        {
            for (int axis = 0; axis < box.Length; axis++)
                point[axis] = box[axis].Low + (box[axis].Width * random.Uniform());

            var (lower, safe) = chart.At(state, Side.Lower, point);
            var (best, bold) = chart.At(state, Side.Upper, point);

            // A run that is all but lost has nothing to add to the lower bound.
            var own = best < Lost * tolerance ? default : best - lower > Settled * tolerance ? mass : new Mass(0, mass.All);
            double open = 1;
            int count = scene.Plant.Actions.Length;
            for (int other = 0; other < Math.Min(count, MostOthers) && sample == 0 && own.Open > least; other++)
            {
                int action = count <= MostOthers ? other : (int)(random.Uniform() * count);
                double share = (Promise(state, action, point) > 0.5 * (lower + best) ? Tempted : Strayed) / Math.Min(count, MostOthers);
                Take(action, share, own with { Done = 0 });
                open -= Samples * share;
            }

            Take(safe, 1.0 / Samples, own with { Open = 0.5 * open * own.Open });
            Take(bold, 1.0 / Samples, new Mass(0.5 * open * own.Open, 0));
        }

        foreach (var (action, moved) in moves)
        {
            foreach (var branch in scene.Plant.Actions[action])
            {
                var (noise, lands) = (scene.Plant.Noises[branch.Noise], moved.All > least);
                for (int axis = 0; axis < box.Length && lands; axis++)
                    lands = Spread(axis, tiling.Image(branch.Drift, tile)[axis] + branch.Offset[axis], noise[axis, axis].High);

                if (lands)
                    Deposit(0, 0, branch.Probability, moved);
            }
        }
    }

    /// <summary>The earlier bound on the optimum where an action leads without noise.</summary>
    private double Promise(int state, int action, ReadOnlySpan<double> point)
    {
        var branch = scene.Plant.Actions[action][0];
        Span<double> mean = stackalloc double[point.Length];
        scene.Plant.Drifts[branch.Drift].Evaluate(point, mean);
        for (int axis = 0; axis < mean.Length; axis++)
            mean[axis] += branch.Offset[axis].Middle;

        Runner.Land(scene, mean);
        int next = scene.Requirement.Automaton.Next(state, scene.Requirement.LetterAt(mean));
        return Automaton.IsOpen(next) ? chart.At(next, Side.Upper, mean).Bound : next == Automaton.Met ? 1 : 0;
    }

    /// <summary>How an image and its noise fall on the tiles along one axis; false if they miss the grid.</summary>
    [MethodImpl(Lanes.Hot)]
    private bool Spread(int axis, Interval image, double variance)
    {
        const double MostTurns = 20;
        var edges = tiling.Tiles.Edges(axis);
        var (end, period) = (scene.Boundaries[axis].Low, edges[^1] - edges[0]);
        double middle = image.Middle, width = Math.Max(image.Width, 1e-9 * period), deviation = Math.Sqrt(variance + (width * width / 12));
        bool isEven = 100 * variance < width * width;
        double reach = isEven ? (0.5 * width) + (3 * Math.Sqrt(variance)) : 5.5 * deviation;
        double Below(double edge) =>
            isEven ? Math.Clamp(0.5 + (0.5 * (edge - middle) / reach), 0, 1) : Gaussian.Tail((middle - edge) / deviation);

        shares[axis].Clear();
        double turns = end == End.Wrap ? Math.Floor((middle + reach - edges[0]) / period) : 0;
        middle -= turns * period;
        for (int turn = 0; turn < (end == End.Wrap ? MostTurns : 1) && middle - reach <= edges[^1] + (end == End.Clip ? 1e300 : 0); turn++)
        {
            int tile = Grid.IndexOn(edges, middle - reach);
            double before = end == End.Clip ? 0 : Below(edges[tile]);
            for (bool goesOn = true; goesOn; goesOn = ++tile < edges.Length - 1 && edges[tile] <= middle + reach)
                shares[axis].Add((tile, -before + (before = end == End.Clip && tile == edges.Length - 2 ? 1 : Below(edges[tile + 1]))));

            middle += period;
        }

        return shares[axis].Count > 0;
    }

    [MethodImpl(Lanes.Hot)]
    private void Deposit(int axis, int prefix, double share, Mass mass)
    {
        prefix *= tiling.Tiles.Counts[axis];
        work += 3 + shares[axis].Count;
        foreach (var (index, own) in CollectionsMarshal.AsSpan(shares[axis]))
        {
            double part = share * own;
            if (!(part * mass.All > least))
                continue;

            if (axis + 1 < shares.Length)
            {
                Deposit(axis + 1, prefix + index, part, mass);
                continue;
            }

            if (arrived[prefix + index].All == 0)
                touched.Add(prefix + index);

            arrived[prefix + index] = arrived[prefix + index].Plus(part, mass);
        }
    }

    /// <summary>The probability of runs that both bounds still care about, and of those that only the lower one does.</summary>
    private readonly record struct Mass(double Open, double Done)
    {
        public double All => Open + Done;

        public Mass Plus(double share, Mass other) => new(Open + (share * other.Open), Done + (share * other.Done));
    }
}

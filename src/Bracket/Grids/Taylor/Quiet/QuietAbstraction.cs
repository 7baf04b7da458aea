using System.Runtime.CompilerServices;
using Bracket.Control;
using Bracket.Geometry;
using Bracket.Logic;
using Bracket.Numerics;
using Bracket.Product;

namespace Bracket.Grids.Taylor;

/// <summary>
/// Values are a <see cref="Quadratic"/> on each cell, one cell after another, and arrivals are the same in an <see cref="ArrivalCode"/>.
/// No step needs the noise to be as wide as a cell. docs/quiet-axes.md derives them all.
/// </summary>
internal sealed unsafe class QuietAbstraction<TDimension> : IGridAbstraction
    where TDimension : struct, IDimension
{
    private const double KeptImageBytes = 200e6;

    // The share of the tolerance that all steps together may give up to flatness, and the steps that a cycle is taken to last.
    private const double FlatShare = 0.1, StepsOfCycle = 100;

    private readonly Scene scene;
    private readonly Grid grid;
    private readonly Workers workers;
    private readonly Tiling tiling;
    private readonly Reach? reach;
    private readonly LossMap? lossMap;
    private readonly Expectations<TDimension> expectations;
    private readonly QuietUpdate<TDimension>[] updates;
    private readonly double flatness;
    private readonly RangeBody backupTiles, gatherCells;
    private (Objective Objective, double[] Values, ushort[] Actions, double Loyalty, byte[]? Losses) step;
    private (double Sign, Continuation[] ByLetter, double[] Arrivals) gathering;
    private int state;

    public QuietAbstraction(Scene scene, Resolution resolution, Workers workers)
    {
        (this.scene, this.workers) = (scene, workers);
        Letters = new CellLetters(scene, new Grid(QuietEdges.Of(scene, resolution)), workers.Budget);
        grid = Letters.Seams.Stored;
        GridAfter = new int[scene.Plant.Actions.Length];
        tiling = new Tiling(scene, grid, workers);
        reach = Reach.From(resolution.Focus, scene, tiling, Letters, workers.Budget);
        lossMap = resolution.Tolerance > 0 ? new LossMap(scene, grid, resolution) : null;

        var automaton = scene.Requirement.Automaton;
        flatness = Math.Max(
            1e-12, FlatShare * resolution.Tolerance / (automaton.StateCount + (scene.Requirement.Horizon is null ? StepsOfCycle : 0)));

        var layout = new QuietLayout(scene, Letters.Seams);
        AffineImages[] drifts =
            [.. scene.Plant.Drifts.Select(drift => new AffineImages(drift, grid, KeptImageBytes / scene.Plant.Drifts.Length))];
        expectations = new Expectations<TDimension>(grid, layout, workers);
        double allowance = layout.Allowance + Letters.BlurChance + scene.Plant.MixtureError
            + (16 * Rounding.Epsilon * Terms * GridAfter.Length);
        updates = workers.Each(() => new QuietUpdate<TDimension>(scene, grid, layout, drifts, expectations, allowance));
        (backupTiles, gatherCells) = (BackupTiles, GatherCells);
    }

    public IReadOnlyList<Grid> Grids => [grid];

    public CellLetters Letters { get; }

    public int[] GridAfter { get; }

    public bool BoundsStrategy => false;

    public int CellCount => grid.Count;

    public int ValueLength => Terms * grid.Count;

    public int ArrivalLength => ValueLength;

    private int Size
    {
        [MethodImpl(Lanes.Inline)]
        get => TDimension.Value > 0 ? TDimension.Value : grid.Dimension;
    }

    private int Terms
    {
        [MethodImpl(Lanes.Inline)]
        get => Quadratic.Terms(Size);
    }

    public void Enter(int state) => this.state = state;

    public void Gather(Side side, Continuation[] byLetter, double[] arrivals)
    {
        gathering = (side == Side.Lower ? 1 : -1, byLetter, arrivals);
        workers.For(grid.Count, 8192, gatherCells);
    }

    public void Backup(Objective objective, double[] arrivals, double[] values, ushort[] actions, double loyalty)
    {
        // In an iteration, a shortcut must not make the sweep jump by more than the slack.
        Prepare(objective, arrivals, loyalty > 0 ? Math.Min(loyalty, flatness) : flatness);
        step = (objective, values, actions, loyalty, lossMap?.Losses(state, objective.Side));
        workers.For(tiling.Tiles.Count, 16, backupTiles);
        lossMap?.KeepActions(state, objective.Side, actions);
    }

    public Opening Open(Solved solved, OpeningRequest request)
    {
        var builder = new QuietOpening(scene, grid, solved, request.Points, workers);
        foreach (var (objective, vectors) in new (Objective, Vectors)[] { (new(Side.Lower, request.Choice), solved.Lower),
            (new(Side.Upper, Choice.Maximise), solved.Best) })
        {
            if (builder.Spots.Count > 0)
                Prepare(objective, vectors.Arrivals, flatness);

            foreach (var spot in builder.Spots)
            {
                double[] record = Pinned.Array<double>(Field.RecordLength(Size));
                updates[0].Allow();
                updates[0].Placer.Load(spot.LatticeCell, spot.Box);
                int action = updates[0].Bound(0, 0, record.Start());
                spot.Offer(objective.Side, [.. record.Take(Terms).Select(term => objective.Sign * term)], action);
            }
        }

        var opening = builder.Build();
        lossMap?.Weigh(solved.State, opening);
        return opening;
    }

    public Layer Picture(Solved solved)
    {
        var layer = new Layer(grid.Count);
        workers.For(grid.Count, 4096, [MethodImpl(Lanes.Hot)] (_, start, end) =>
        {
            Span<double> gap = stackalloc double[Terms];
            for (int cell = start; cell < end; cell++)
            {
                ReadOnlySpan<double> lower = solved.Lower.Values.AsSpan(cell * Terms, Terms),
                    best = solved.Best.Values.AsSpan(cell * Terms, Terms);
                for (int term = 0; term < Terms; term++)
                    gap[term] = best[term] - lower[term];

                layer.Set(cell, Quadratic.Range(lower, Size).Low, Quadratic.Range(best, Size).High, Quadratic.Range(gap, Size).High);
            }
        });
        return layer;
    }

    public ArrivalGuess Remember(double[] arrivals)
    {
        var (cells, size, terms) = (grid, Size, Terms);
        return point =>
        {
            int cell = cells.Locate(point);
            double* quadratic = stackalloc double[terms];
            Span<Interval> box = stackalloc Interval[size];
            Span<double> inCell = stackalloc double[size];
            cells.Box(cell, box);
            for (int axis = 0; axis < size; axis++)
                inCell[axis] = Math.Clamp((point[axis] - box[axis].Middle) / (0.5 * box[axis].Width), -1, 1);

            ArrivalCode.Decode(arrivals.AsSpan(cell * terms, terms), size, 1, quadratic);
            return Quadratic.At(new(quadratic, terms), inCell);
        };
    }

    public void Seed(ArrivalGuess guess, double[] arrivals) => workers.For(grid.Count, 1024, (_, start, end) =>
    {
        for (int cell = start; cell < end; cell++)
            ArrivalCode.EncodeFlat(guess(grid.Centre(cell)), arrivals.AsSpan(cell * Terms, Terms));
    });

    public Resolution? Advise() => lossMap?.Advise(workers.Budget);

    private void Prepare(Objective objective, double[] arrivals, double flat)
    {
        expectations.Fit(arrivals, objective.Side, flat);
        foreach (var update in updates)
            (update.Covers, update.Flatness) = (objective.CoversAllActions, flat);
    }

    [MethodImpl(Lanes.Hot)]
    private void BackupTiles(int worker, int start, int end)
    {
        var (objective, values, actions, loyalty, losses) = step;
        var update = updates[worker];
        bool follows = objective.Choice == Choice.Follow;
        Span<int> cells = stackalloc int[(int)Math.Pow(tiling.Side, Size)];
        double* record = stackalloc double[Field.RecordLength(Size)];
        for (int tile = start; tile < end; tile++)
        {
            bool visited = reach?.Visits(state, tile) ?? true;
            int leader = visited && !follows ? update.Survey(tiling, tile) : -1;
            foreach (int cell in cells[..tiling.CellsOf(tile, cells)])
            {
                if (!visited || Letters.IsBeyond(cell))
                {
                    Field.SetFlat(record, Size, expectations.Bottom);
                }
                else if (leader >= 0)
                {
                    bool stays = !objective.CoversAllActions && update.OnTile(actions[cell]) + loyalty >= update.OnTile(leader);
                    Field.SetFlat(record, Size, update.OnTile(actions[cell] = stays ? actions[cell] : (ushort)leader));
                }
                else
                {
                    if (follows)
                        update.Allow(actions[cell]);

                    update.Placer.Load(cell);
                    actions[cell] = (ushort)update.Bound(actions[cell], loyalty, record);
                    for (int axis = 0; axis < Size && losses is not null; axis++)
                        losses[(cell * Size) + axis] = LossMap.Code(update.Losses[axis]);
                }

                var terms = values.AsSpan(cell * Terms, Terms);
                for (int term = 0; term < Terms; term++)
                    terms[term] = objective.Sign * record[term];
            }
        }
    }

    /// <summary>A cell with several letters gets a quadratic that bounds what each of them leads to.</summary>
    [MethodImpl(Lanes.Hot)]
    private void GatherCells(int worker, int start, int end)
    {
        var (sign, byLetter, arrivals) = gathering;
        double* worst = stackalloc double[Terms], other = stackalloc double[Terms];
        for (int cell = start; cell < end; cell++)
        {
            int[] letters = Letters[cell];
            for (int i = 0; i < letters.Length; i++)
            {
                var next = letters[i] == Alphabet.Outside ? default : byLetter[letters[i]];
                double* terms = i == 0 ? worst : other;
                for (int term = 0; term < Terms; term++)
                    terms[term] = sign * (next.Values is { } values ? values[(cell * Terms) + term] : term == 0 ? next.Constant : 0);

                if (i > 0)
                    Patch.LowerUnder(worst, other, Size);
            }

            for (int term = 0; term < Terms; term++)
                worst[term] *= sign;

            ArrivalCode.Encode(worst, Size, sign, arrivals.AsSpan(cell * Terms, Terms));
        }
    }
}

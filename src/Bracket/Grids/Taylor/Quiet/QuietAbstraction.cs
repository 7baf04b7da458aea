using System.Runtime.CompilerServices;
using Bracket.Control;
using Bracket.Geometry;
using Bracket.Numerics;
using Bracket.Product;

namespace Bracket.Grids.Taylor;

/// <summary>
/// Values are a <see cref="Quadratic"/> on each cell, one cell after another, and arrivals are the same in an <see cref="ArrivalCode"/>.
/// No step needs the noise to be as wide as a cell. docs/theory/quiet-axes.md derives them all.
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
    private readonly TileExchange exchange;
    private readonly Func<int, bool> visits;
    private readonly Focus focus;
    private readonly Backdrop backdrop;
    private readonly StrongBox<Chart?> latest;
    private readonly Chart? chart;
    private readonly Expectations<TDimension> expectations;
    private readonly Pyramid<TDimension>[] pyramids = [];
    private readonly ICellUpdate[] updates;
    private readonly Dictionary<int, ushort[]> disturbances = [];
    private readonly double flatness;

    // Without cycles: the arrivals that each side gathered last.
    private readonly Arrivals?[] gathered = new Arrivals[2];
    private readonly RangeBody backupTiles, encodeCells;
    private (Objective Objective, double[] Values, ushort[] Actions, double Loyalty) step;
    private (Arrivals Arrivals, double[] Code)? gathering;
    private (int State, Objective Objective) entered;
    private (int Step, CellLetters Letters) arrival;
    private ushort[]? worst;
    private bool hasFields;
    private long work;

    /// <param name="scene">The problem.</param>
    /// <param name="resolution">The grid.</param>
    /// <param name="latest">What earlier grids found. This one adds to it once it has finished.</param>
    /// <param name="workers">The threads.</param>
    public QuietAbstraction(Scene scene, Resolution resolution, StrongBox<Chart?> latest, Workers workers)
    {
        (this.scene, this.latest, this.workers) = (scene, latest, workers);
        Letters = new CellLetters(scene, new Grid(QuietEdges.Of(scene, resolution)), workers.Budget);
        (grid, arrival) = (Letters.Seams.Stored, (0, Letters));
        GridAfter = new int[scene.Plant.ActionCount];
        tiling = new Tiling(scene, grid, workers);
        exchange = new TileExchange(tiling, Terms, workers.Team);
        focus = new Focus(scene, resolution, tiling, Letters, latest.Value, workers.Budget);

        var automaton = scene.Requirement.Automaton;
        chart = resolution.Tolerance > 0 ? new Chart(grid, tiling, automaton.StateCount, focus.IsNarrow ? latest.Value : null) : null;
        backdrop = new Backdrop(scene, grid, tiling, latest.Value);
        flatness = Math.Max(
            1e-12, FlatShare * resolution.Tolerance / (automaton.StateCount + (scene.Requirement.Horizon is null ? StepsOfCycle : 0)));

        var layout = new QuietLayout(scene, Letters.Seams);
        expectations = new Expectations<TDimension>(grid, layout, workers);
        if (scene.Plant.Motion is null)
        {
            AffineImages[] drifts =
                [.. scene.Plant.Drifts.Select(drift => new AffineImages(drift, grid, KeptImageBytes / scene.Plant.Drifts.Length))];
            double allowance =
                layout.Allowance + Letters.BlurChance + scene.Plant.MixtureError + (16 * Rounding.Epsilon * Terms * GridAfter.Length);
            updates = workers.Each<ICellUpdate>(() => new QuietUpdate<TDimension>(scene, grid, layout, drifts, expectations, allowance));
        }
        else
        {
            pyramids = Array.ConvertAll(expectations.Fields, field => new Pyramid<TDimension>(field));
            updates = workers.Each<ICellUpdate>(() => new GeneralUpdate<TDimension>(scene, layout, expectations, pyramids, workers.Budget));
        }

        (backupTiles, encodeCells, visits) = (BackupTiles, EncodeCells, Visits);
    }

    public IReadOnlyList<Grid> Grids => [grid];

    public CellLetters Letters { get; }

    public int[] GridAfter { get; }

    public bool BoundsStrategy => false;

    public bool IsMonotone => false;

    public int CellCount => grid.Count;

    public int ValueLength => Terms * grid.Count;

    public int ArrivalLength => scene.Requirement.Horizon is null ? ValueLength : 0;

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

    public void Enter(int state, Objective objective) => entered = (state, objective);

    public void Gather(Side side, Continuation[] byLetter, double[] arrivals)
    {
        if (scene.Requirement.Moves && scene.Requirement.StepOf(entered.State) + 1 is var next && next != arrival.Step)
            arrival = (next, Letters.At(next));

        gathering = (gathered[(int)side] = new Arrivals(arrival.Letters, side == Side.Lower ? 1 : -1, [.. byLetter], Code: null), arrivals);
        workers.For(arrivals.Length / Terms, 8192, encodeCells);
    }

    public void Backup(Objective objective, double[] arrivals, double[] values, ushort[] actions, double loyalty)
    {
        // In an iteration, a shortcut must not make the sweep jump by more than the slack.
        hasFields = Prepare(entered.State, objective, arrivals, loyalty > 0 ? Math.Min(loyalty, flatness) : flatness);
        step = (objective, values, actions, loyalty);
        backdrop.Begin(values, entered.State, Sources(objective.Side == Side.Upper ? focus.MeansInto(entered.State, objective) : null));
        chart?.Begin(entered.State, objective.Side);
        bool hasAdversary = objective.Side == Side.Lower && scene.Plant.Motion?.Disturbances > 0;
        worst = hasAdversary ? disturbances[entered.State] = Disturbances(entered.State) ?? new ushort[grid.Count] : null;
        exchange.Deal(visits, chart);
        workers.For(tiling.Tiles.Count, scene.Plant.Motion is null ? 16 : 1, backupTiles);
        exchange.Share(new TileResults(values, actions, worst, chart), backdrop);
    }

    public ushort[]? Disturbances(int state) => disturbances.GetValueOrDefault(state);

    public Opening Open(Solved solved, OpeningRequest request)
    {
        var builder = new QuietOpening(scene, grid, solved, request.Points, workers);
        foreach (var (objective, vectors) in new (Objective, Vectors)[] { (new(Side.Lower, request.Choice), solved.Lower),
            (new(Side.Upper, Choice.Maximise), solved.Best) })
        {
            if (builder.Spots.Count == 0 || !Prepare(solved.State, objective, vectors.Arrivals, flatness))
                continue;

            foreach (var spot in builder.Spots)
            {
                double[] record = Pinned.Array<double>(Field.RecordLength(Size));
                int action = updates[0].Bound(spot.LatticeCell, spot.Box, spot.Action, 0, record.Start());
                spot.Offer(objective.Side, [.. record.Take(Terms).Select(term => objective.Sign * term)], action);
            }
        }

        var opening = builder.Build();
        foreach (double[] point in focus.Points.Where(point => scene.Requirement.StateAt(point) == solved.State))
            chart?.Bounds[point] = new(opening.At(point).Lower, opening.At(point).Best);

        return opening;
    }

    public Layer Picture(Solved solved)
    {
        var layer = new Layer(grid.Count);
        workers.For(grid.Count, 4096, [MethodImpl(Lanes.Hot)] (_, start, end) =>
        {
            double* gap = stackalloc double[Terms];
            fixed (double* lowers = solved.Lower.Values, bests = solved.Best.Values)
            {
                for (int cell = start; cell < end; cell++)
                {
                    double* lower = lowers + (cell * Terms), best = bests + (cell * Terms);
                    for (int term = 0; term < Terms; term++)
                        gap[term] = best[term] - lower[term];

                    layer.Set(cell, Patch.Range(lower, Size).Low, Patch.Range(best, Size).High, Patch.Range(gap, Size).High);
                }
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

    public Resolution? Advise()
    {
        // Nothing can come between this exchange and keeping the chart, so all ranks keep it or none does.
        long allWork = workers.Team.Join([work]).Sum();
        latest.Value = chart ?? latest.Value;
        return chart is not null && workers.Team.Leads ? new LossMap(scene, chart).Advise(allWork, workers.Budget) : null;
    }

    [MethodImpl(Lanes.Inline)]
    private bool Visits(int tile) => hasFields && focus.Visits(entered.State, entered.Objective, tile);

    private CellBox Sources(Interval[]? means) => means is null ? CellBox.None(Size) : expectations.Sources(means);

    /// <summary>False if no tile of the state is visited.</summary>
    private bool Prepare(int state, Objective objective, double[] arrivals, double flat)
    {
        if (focus.Means(state, objective.Choice == Choice.Follow ? entered.Objective : objective) is not { } means)
            return false;

        var source = arrivals.Length == 0 ? gathered[(int)objective.Side]! : new Arrivals(Letters, objective.Sign, [], arrivals);
        expectations.Fit(source, means, flat);
        foreach (var pyramid in pyramids)
            pyramid.Forget();

        foreach (var update in updates)
            update.Begin(state, objective, flat);

        return true;
    }

    [MethodImpl(Lanes.Hot)]
    private void BackupTiles(int worker, int start, int end)
    {
        var (objective, values, actions, loyalty) = step;
        var update = updates[worker];
        Span<int> cells = stackalloc int[(int)Math.Pow(tiling.Side, Size)];
        double* record = stackalloc double[Field.RecordLength(Size)];
        int bounded = 0;
        for (int tile = start; tile < end; tile++)
        {
            if (!Visits(tile))
            {
                backdrop.Fill(tile, objective.Side, Terms, cells);
                continue;
            }

            if (!exchange.IsOwn(tile))
                continue;

            int leader = objective.Choice == Choice.Follow ? -1 : update.Survey(tiling, tile);
            int count = tiling.CellsOf(tile, cells);
            var block = chart is null ? [] : chart.Block(tile, count);
            backdrop.Forget(tile);
            for (int i = 0; i < count; i++)
            {
                int cell = cells[i];
                ReadOnlySpan<double> losses = [];
                if (Letters.IsBeyond(cell))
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
                    actions[cell] = (ushort)update.Bound(cell, null, actions[cell], loyalty, record);
                    worst?[cell] = (ushort)update.Disturbance;
                    losses = new(update.Losses, Size);
                    bounded++;
                }

                Patch.Scale(new(record, Terms), objective.Sign, values.AsSpan(cell * Terms, Terms));
                if (!block.IsEmpty)
                    Chart.Write(block.Slice(i * (2 + Size), 2 + Size), objective.Sign * record[Terms], actions[cell], losses);
            }
        }

        Interlocked.Add(ref work, bounded);
    }

    [MethodImpl(Lanes.Hot)]
    private void EncodeCells(int worker, int start, int end)
    {
        var (arrivals, code) = gathering!.Value;
        double* quadratic = stackalloc double[Terms], scratch = stackalloc double[Terms];
        for (int cell = start; cell < end; cell++)
        {
            arrivals.Read(cell, Size, quadratic, scratch);
            Patch.Scale(new(quadratic, Terms), arrivals.Sign, new(quadratic, Terms));
            ArrivalCode.Encode(quadratic, Size, arrivals.Sign, code.AsSpan(cell * Terms, Terms));
        }
    }
}

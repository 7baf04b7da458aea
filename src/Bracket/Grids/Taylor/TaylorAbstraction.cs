using System.Runtime.CompilerServices;
using Bracket.Control;
using Bracket.Geometry;
using Bracket.Logic;
using Bracket.Numerics;
using Bracket.Product;
using Bracket.Ranks;

namespace Bracket.Grids.Taylor;

/// <summary>
/// Values are a <see cref="Quadratic"/> on each cell, stored one term after another. Arrivals are those values smoothed by the common
/// noise, on its lattice. docs/theory/taylor.md derives every step.
/// </summary>
internal sealed unsafe class TaylorAbstraction : IGridAbstraction
{
    // Shortcuts may cost this share of the tolerance over all steps, however rare failure is.
    private const double UnwantedShare = 0.01;

    private readonly Scene scene;
    private readonly Grid grid;
    private readonly Workers workers;
    private readonly TaylorLayout layout;
    private readonly DriftImages images;
    private readonly CellConvolution convolution;
    private readonly Excerpt excerpt;
    private readonly CutCell[] cutCells;
    private readonly bool hasCutCells;
    private readonly Expectation expectation;
    private readonly ShapeAdvice advice;
    private readonly int terms;
    private readonly double unwanted;
    private readonly RangeBody backupRange, gatherRange, cutRange;
    private (Objective Objective, double[] Values, ushort[] Actions, double Loyalty) step;
    private (Side Side, Continuation[] ByLetter) gathering;
    private (Solved Solved, Layer Layer)? pictured;

    public TaylorAbstraction(Scene scene, Resolution resolution, Workers workers)
    {
        this.scene = scene;
        this.workers = workers;
        terms = Quadratic.Terms(scene.Dimension);
        grid = new Grid(AxisEdges.Aligned(scene, resolution));
        Letters = new CellLetters(scene, grid, workers.Budget);
        advice = new ShapeAdvice(grid);
        GridAfter = new int[scene.Plant.Actions.Length];

        double[] widest = [.. Enumerable.Range(0, grid.Dimension).Select(axis => grid.Widths(axis).Max())];
        images = new DriftImages(scene, grid, widest, workers);
        layout = new TaylorLayout(scene, widest, images.ShearedReach);
        CellDivision = new Division(workers.Team, grid.Count);
        cutCells = FindCutCells();
        hasCutCells = !workers.Team.All(cutCells.Length == 0);
        convolution = new CellConvolution(grid, layout, withEnvelope: hasCutCells, workers);
        excerpt = NewExcerpt();

        Allowance = FindAllowance();
        IsFocused = resolution.Focus.Count > 0 && grid.Dimension > 2;
        unwanted = UnwantedShare * resolution.Tolerance / scene.Requirement.Automaton.StateCount;
        expectation = NewExpectation();
        Batches = workers.Each(() => new CellBatch(grid, images, Lanes.Count));

        backupRange = BackupRange;
        gatherRange = GatherRange;
        cutRange = CutRange;
    }

    public IReadOnlyList<Grid> Grids => [grid];

    public CellLetters Letters { get; }

    public int[] GridAfter { get; }

    /// <summary>The controller is so near the optimum that a bound of its own would hardly differ from that on the optimum.</summary>
    public bool BoundsStrategy => false;

    public Division CellDivision { get; }

    public Division ArrivalDivision => convolution.Shares.Points;

    public int CellCount => CellDivision.Length;

    public int ValueLength => terms * CellCount;

    public int ArrivalLength => ArrivalDivision.Length;

    /// <summary>This rank's first cell.</summary>
    public int Offset => (int)CellDivision.First;

    public Allowance Allowance { get; }

    /// <summary>One for each worker.</summary>
    public CellBatch[] Batches { get; }

    /// <summary>Whether the first step is refined only at the reported points. In the plane it is cheap to refine everywhere.</summary>
    public bool IsFocused { get; }

    private Interval Negligible => new(Math.Min(unwanted, Allowance.Most), Allowance.Most);

    [MethodImpl(Lanes.Hot)]
    public void Gather(Side side, Continuation[] byLetter, double[] arrivals)
    {
        gathering = (side, byLetter);
        workers.For(CellCount, 8192, gatherRange);
        workers.For(cutCells.Length, 256, cutRange);
        convolution.Run(side, arrivals);
    }

    public void Backup(Objective objective, double[] arrivals, double[] values, ushort[] actions, double loyalty)
    {
        step = (objective, values, actions, loyalty);
        fixed (double* inPlace = excerpt.Fetch(arrivals, expectation.Room))
        {
            // In an iteration, a shortcut must not make the sweep jump by more than the slack.
            expectation.Fit(inPlace, objective.Choice, loyalty > 0 ? Math.Min(loyalty, Allowance.Most) : Negligible);
            workers.For(CellCount, 8 * (4 + (512 / GridAfter.Length)), backupRange);
        }
    }

    public Opening Open(Solved solved, OpeningRequest request)
    {
        var other = NewExpectation();
        fixed (double* lower = excerpt.Fetch(solved.Lower.Arrivals, expectation.Room))
        fixed (double* best = excerpt.Fetch(solved.Best.Arrivals, other.Room))
        {
            expectation.Fit(lower, request.Choice, Negligible);
            other.Fit(best, Choice.Maximise, Negligible);
            return new OpeningBuilder(scene, this, solved, request, expectation.Updates, other.Updates, workers).Build();
        }
    }

    public Layer Picture(Solved solved)
    {
        // The first step reads its state's picture too.
        if (ReferenceEquals(pictured?.Solved, solved))
            return pictured.Value.Layer;

        var layer = new Layer(CellCount);
        workers.For(CellCount, 4096, (_, start, end) => Pictures.Fill(layer, solved, grid.Dimension, start, end));
        advice.Add(solved);
        pictured = (solved, layer);
        return layer;
    }

    /// <summary>What a cut cell loses belongs to no axis.</summary>
    public Resolution? Advise() => hasCutCells ? null : advice.Advise(new TaylorMethod().FirstCells(scene), workers.Team);

    public ArrivalGuess Remember(double[] arrivals)
    {
        var (lattice, whole) = (layout.Lattice, ArrivalDivision.Whole(arrivals));
        return state => Interpolate(lattice, whole, state, 0);
    }

    public void Seed(ArrivalGuess guess, double[] arrivals) => workers.For(arrivals.Length, 1024, (_, start, end) =>
    {
        Span<double> state = stackalloc double[grid.Dimension];
        for (int point = start; point < end; point++)
        {
            for (int axis = grid.Dimension - 1, rest = (int)ArrivalDivision.First + point; axis >= 0; rest /= layout.Lattice[axis--].Count)
                state[axis] = layout.Lattice[axis][rest % layout.Lattice[axis].Count];

            arrivals[point] = Math.Clamp(guess(state), 0, 1);
        }
    });

    private static double Interpolate(ReadOnlySpan<LatticeAxis> lattice, double[] values, ReadOnlySpan<double> state, int prefix)
    {
        if (lattice.IsEmpty)
            return values[prefix];

        double at = Math.Clamp((state[0] - lattice[0].Origin) / lattice[0].Step, 0, lattice[0].Count - 1);
        int below = Math.Min((int)at, lattice[0].Count - 2);
        int index = (prefix * lattice[0].Count) + below;
        double atBelow = Interpolate(lattice[1..], values, state[1..], index);
        double atAbove = Interpolate(lattice[1..], values, state[1..], index + 1);
        return double.Lerp(atBelow, atAbove, at - below);
    }

    private CutCell[] FindCutCells()
    {
        if (Letters.Sets.All(set => set.Length == 1))
            return [];

        int[] cells = [.. Enumerable.Range(Offset, CellCount).Where(cell => Letters[cell].Length > 1)];
        var cut = new CutCell[cells.Length];
        workers.For(cells.Length, 16, (_, start, end) =>
        {
            for (int i = start; i < end; i++)
                cut[i] = new CutCell(grid, Letters, cells[i], cells[i] - Offset, layout.Deviations, workers.Budget);
        });
        return cut;
    }

    /// <summary>The worst of the splines' charges, and what holds for all of them. No quadratic's terms add up to 16.</summary>
    private Allowance FindAllowance()
    {
        double coverRounding = 16 * Rounding.Epsilon * scene.Plant.Actions.Length * terms;
        double common = Letters.ZoneChance + scene.Plant.MixtureError + convolution.UncoveredRounding + coverRounding;
        Charge Worst(int index) => layout.Splines.Select(spline => spline.Charges[index]).Aggregate((a, b) => a.Or(b));
        var worst = Enumerable.Range(0, layout.Splines[0].Charges.Length).Select(Worst);
        return new Allowance(worst.Select(charge => charge with { Rest = charge.Rest + common }));
    }

    /// <summary>Narrows the splines to what this rank's cells read. A second kernel reads all the arrivals, which are few.</summary>
    private Excerpt NewExcerpt()
    {
        int[] sides = Array.ConvertAll(layout.Lattice, axis => axis.Count);
        if (CellCount < grid.Count)
        {
            var own = grid.Hull(Math.Min(Offset, grid.Count - 1), Math.Min(Offset + Math.Max(0, CellCount - 1), grid.Count - 1));
            Array.ForEach(layout.Splines, spline => spline.Hold(spline.ReadFrom(own)));
        }

        var read = layout.Splines is [DirectLayout direct] ? direct.Held : Array.ConvertAll(sides, side => new Stretch(0, side));
        return new Excerpt(ArrivalDivision, sides, read);
    }

    private Expectation NewExpectation()
    {
        Spline[] splines = [.. layout.Splines.Select(spline => new Spline(layout, spline, workers))];
        var updates = workers.Each(() => CellUpdate.Create(Lanes.Count, scene.Plant, images, splines, Allowance));
        return new Expectation(splines, updates, new double[excerpt.Room]);
    }

    [MethodImpl(Lanes.Hot)]
    private void BackupRange(int worker, int start, int end)
    {
        var (objective, values, actions, loyalty) = step;
        var update = expectation.Updates[worker];
        var batch = Batches[worker];
        for (int first = start, cells = CellCount; first < end; first += batch.Width)
        {
            int count = Math.Min(batch.Width, end - first);
            var sets = Letters.SetOf.AsSpan(Offset + first, count);
            var chosen = actions.AsSpan(first, count);
            if (sets.ContainsAnyExcept(CellLetters.Beyond))
            {
                batch.Take(Offset + first, count);
                update.Load(batch);
                if (objective.Choice != Choice.Follow)
                    update.Search(chosen, loyalty);

                if (objective.CoversAllActions)
                    update.Cover(chosen, values.AsSpan(first), cells);
                else
                    update.Bound(chosen, objective.Side, values.AsSpan(first), cells);
            }

            if (sets.Contains(CellLetters.Beyond))
                ClearBeyond(first, first + count);
        }
    }

    /// <summary>No run is ever in a cell beyond the domain, so it needs no action and no bound.</summary>
    private void ClearBeyond(int start, int end)
    {
        for (int cell = start; cell < end; cell++)
        {
            if (!Letters.IsBeyond(Offset + cell))
                continue;

            step.Actions[cell] = 0;
            for (int term = 0; term < terms; term++)
                step.Values[(term * CellCount) + cell] = term == 0 && step.Objective.Side == Side.Upper ? 1 : 0;
        }
    }

    /// <summary>Copies each run of cells with one letter from the values that the letter leads to.</summary>
    [MethodImpl(Lanes.Hot)]
    private void GatherRange(int worker, int start, int end)
    {
        var sets = Letters.SetOf.AsSpan(Offset, CellCount);
        for (int cell = start, run; cell < end; cell += run)
        {
            int nextChange = sets[cell..end].IndexOfAnyExcept(sets[cell]);
            run = nextChange > 0 ? nextChange : end - cell;
            var next = Letters[Offset + cell] is [int letter] && letter != Alphabet.Outside ? gathering.ByLetter[letter] : default;
            for (int term = 0, at = cell; term < terms; term++, at += sets.Length)
            {
                if (next.Values is { } values)
                    values.AsSpan(at, run).CopyTo(convolution.Source.AsSpan(at));
                else
                    convolution.Source.AsSpan(at, run).Fill(term == 0 ? next.Constant : 0);
            }
        }
    }

    private void CutRange(int worker, int start, int end)
    {
        foreach (var cell in cutCells.AsSpan(start..end))
            cell.Write(gathering.Side, gathering.ByLetter, grid.Dimension, CellCount, convolution.Source);
    }

    /// <summary>A spline for each noise, each worker's means of reading them, and room for the arrivals that they read.</summary>
    private sealed record Expectation(Spline[] Splines, CellUpdate[] Updates, double[] Room)
    {
        public void Fit(double* arrivals, Choice choice, Interval negligible)
        {
            double direction = choice == Choice.Minimise ? -1 : 1;
            foreach (var spline in Splines)
                spline.Fit(arrivals, direction);

            foreach (var update in Updates)
                update.Aim(direction, negligible);
        }
    }
}

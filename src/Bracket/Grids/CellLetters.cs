using Bracket.Geometry;
using Bracket.Logic;
using Bracket.Numerics;

namespace Bracket.Grids;

/// <summary>The letters that occur in each cell of a grid, <see cref="Alphabet.Outside"/> among them.</summary>
internal sealed class CellLetters
{
    // The set of the cells that do not even touch the domain. Nothing is computed for them.
    private const int Beyond = 0;

    private readonly Scene scene;
    private readonly Grid grid;
    private readonly Alphabet alphabet;
    private readonly Arrangement arrangement;
    private readonly Budget budget;
    private readonly Numbering<int[]> sets = new(SequenceComparer<int>.Instance);
    private CellLetters? byVolume;

    public CellLetters(Scene scene, Grid grid, Budget budget)
        : this(scene, grid, budget, scene.Plant.LeastDeviation)
    {
    }

    private CellLetters(Scene scene, Grid grid, Budget budget, Func<HalfSpace, double>? leastDeviation)
    {
        this.scene = scene;
        this.grid = grid;
        this.budget = budget;
        alphabet = scene.Requirement.Automaton.Alphabet;
        arrangement = new Arrangement(scene.Landscape, grid.Frame, leastDeviation);
        sets.Add([]);
        SetOf = new int[grid.Count];
        Fill(new int[grid.Dimension], [.. grid.Counts]);
        foreach (var (index, split) in grid.Splits.ToArray().Index())
        {
            SetOf[split.Cell] = Classify(grid.Box(split.Cell));
            SetOf[grid.LatticeCount + index] = Classify(grid.Box(grid.LatticeCount + index));
        }

        Sets = [[Alphabet.Outside], .. sets.Items.Skip(1)];
    }

    /// <summary>The distinct sets of letters. None is empty.</summary>
    public int[][] Sets { get; }

    /// <summary>Each cell's index in <see cref="Sets"/>.</summary>
    public int[] SetOf { get; }

    /// <inheritdoc cref="Arrangement.BlurChance"/>
    public double BlurChance => arrangement.BlurChance;

    /// <inheritdoc cref="Arrangement.ZoneChance"/>
    public double ZoneChance => arrangement.ZoneChance;

    public int[] this[int cell] => Sets[SetOf[cell]];

    public bool IsBeyond(int cell) => SetOf[cell] == Beyond;

    /// <summary>
    /// The letters by which to find the initial states that some letters stand for: those with volume or, if none has any, all.
    /// </summary>
    public CellLetters OfInitialStates(Func<int, bool> wanted)
    {
        byVolume ??= scene.Plant.IsSingular ? new CellLetters(scene, grid, budget, _ => double.PositiveInfinity) : this;
        return byVolume.Sets.Any(set => set.Any(wanted)) ? byVolume : WithContact;
    }

    /// <summary>The letters of every state that is located in each cell, those on a face too.</summary>
    public CellLetters WithContact => field ??= new CellLetters(scene, grid, budget, null);

    /// <summary>The convex pieces of a box in the grid, each with its letter.</summary>
    public IEnumerable<(int Letter, Piece Piece)> Pieces(Interval[] box) =>
        arrangement.Divide(box, OpenAbove(box)).Select(piece => (LetterOf(piece), piece));

    /// <summary>The letters of a box in the grid. One so thin that it has no piece may hold any.</summary>
    public int[] LettersOf(Interval[] box)
    {
        int[] letters = [.. Pieces(box).Select(piece => piece.Letter).Distinct().Order()];
        return letters.Length > 0 ? letters : [Alphabet.Outside, .. Enumerable.Range(0, alphabet.Count)];
    }

    private int LetterOf(Piece piece) => piece.Labels is null ? Alphabet.Outside : alphabet.Find(piece.Labels);

    private bool[] OpenAbove(Interval[] box) => [.. box.Select((side, axis) => side.High < grid.Extent(axis).High)];

    private int Classify(Interval[] box) => arrangement.IsBeyond(box) ? Beyond : sets.Add(LettersOf(box));

    /// <summary>Halves a block of lattice cells until no face passes through it, so the work goes with the cells that are cut.</summary>
    private void Fill(int[] from, int[] to)
    {
        budget.ThrowIfSpent();
        Interval[] box = [.. from.Select((first, axis) => new Interval(grid.Edges(axis)[first], grid.Edges(axis)[to[axis]]))];
        int longest = Enumerable.Range(0, from.Length).MaxBy(axis => to[axis] - from[axis]);
        if (to[longest] - from[longest] == 1 || arrangement.IsBeyond(box) || arrangement.IsPlain(box, OpenAbove(box)))
        {
            Assign(from, to, 0, 0, Classify(box));
            return;
        }

        int[] middleTo = [.. to], middleFrom = [.. from];
        middleTo[longest] = middleFrom[longest] = (from[longest] + to[longest]) / 2;
        Fill(from, middleTo);
        Fill(middleFrom, to);
    }

    private void Assign(int[] from, int[] to, int axis, int prefix, int set)
    {
        prefix *= grid.Counts[axis];
        if (axis == from.Length - 1)
        {
            SetOf.AsSpan(prefix + from[axis], to[axis] - from[axis]).Fill(set);
            return;
        }

        for (int index = from[axis]; index < to[axis]; index++)
            Assign(from, to, axis + 1, prefix + index, set);
    }
}

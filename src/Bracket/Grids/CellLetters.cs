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

    public CellLetters(Scene scene, Grid grid, Budget budget)
        : this(scene, new Seams(grid, axis => RegionFaces.HeldBelow(scene, axis)), budget, countsContact: false)
    {
    }

    private CellLetters(Scene scene, Seams seams, Budget budget, bool countsContact)
    {
        double LeastDeviation(HalfSpace face)
        {
            budget.ThrowIfSpent();
            return scene.Plant.LeastDeviation(face);
        }

        this.scene = scene;
        this.budget = budget;
        Seams = seams;
        grid = seams.Stored;
        alphabet = scene.Requirement.Automaton.Alphabet;
        arrangement = new Arrangement(scene.Landscape, grid.Frame, countsContact ? null : LeastDeviation);
        sets.Add([]);
        SetOf = new int[grid.Count];
        Fill(arrangement, new int[grid.Dimension], [.. grid.Counts]);
        var splitCells = grid.Splits.ToArray().SelectMany((split, index) => new[] { split.Cell, grid.LatticeCount + index });
        foreach (int cell in splitCells.Distinct())
            SetOf[cell] = Classify(arrangement, seams.Cell(grid.Box(cell)));

        Sets = [[Alphabet.Outside], .. sets.Items.Skip(1)];
    }

    /// <summary>Which cell holds each edge.</summary>
    public Seams Seams { get; }

    /// <summary>The distinct sets of letters. None is empty.</summary>
    public int[][] Sets { get; }

    /// <summary>Each cell's index in <see cref="Sets"/>.</summary>
    public int[] SetOf { get; }

    /// <inheritdoc cref="Arrangement.BlurChance"/>
    public double BlurChance => arrangement.BlurChance;

    /// <inheritdoc cref="Arrangement.ZoneChance"/>
    public double ZoneChance => arrangement.ZoneChance;

    /// <summary>The letters of every state that is located in each cell, those on a face too.</summary>
    public CellLetters WithContact => field ??= arrangement.Parts.Any(part => part.Faces.Any(face => face.Crossed))
        ? new CellLetters(scene, Seams, budget, countsContact: true)
        : this;

    public int[] this[int cell] => Sets[SetOf[cell]];

    public bool IsBeyond(int cell) => SetOf[cell] == Beyond;

    /// <summary>The faces that matter in a box of the grid.</summary>
    public Arrangement FacesIn(Interval[] box) => arrangement.On(Seams.Cell(box));

    /// <summary>The letter of some labels, which are null outside the domain.</summary>
    public int LetterOf(bool[]? labels) => labels is null ? Alphabet.Outside : alphabet.Find(labels);

    /// <summary>The letters of a box in the grid, given faces among which are all that matter there.</summary>
    public int[] LettersOf(Interval[] box, Arrangement? faces = null) => LettersOf(faces ?? arrangement, Seams.Cell(box));

    /// <summary>A cell so thin that it has no piece, or so intricate that they are not all found, may hold any letter.</summary>
    private int[] LettersOf(Arrangement faces, Fragment cell) => PieceFinder.Run(faces, cell, budget) is { Count: > 0 } pieces
        ? [.. pieces.Select(piece => LetterOf(piece.Labels)).Distinct().Order()]
        : [Alphabet.Outside, .. Enumerable.Range(0, alphabet.Count)];

    private int Classify(Arrangement faces, Fragment cell) => faces.IsBeyond(cell.Box) ? Beyond : sets.Add(LettersOf(faces, cell));

    /// <summary>Halves a block of lattice cells until no face passes through it, so the work goes with the cells that are cut.</summary>
    private void Fill(Arrangement faces, int[] from, int[] to)
    {
        budget.ThrowIfSpent();
        var block = Seams.Cell([.. from.Select((first, axis) => new Interval(grid.Edges(axis)[first], grid.Edges(axis)[to[axis]]))]);
        int longest = Enumerable.Range(0, from.Length).MaxBy(axis => to[axis] - from[axis]);
        if (to[longest] - from[longest] == 1 || faces.IsBeyond(block.Box) || faces.IsPlain(block))
        {
            Assign(from, to, 0, 0, Classify(faces, block));
            return;
        }

        faces = faces.On(block);
        int[] middleTo = [.. to], middleFrom = [.. from];
        middleTo[longest] = middleFrom[longest] = (from[longest] + to[longest]) / 2;
        Fill(faces, from, middleTo);
        Fill(faces, middleFrom, to);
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

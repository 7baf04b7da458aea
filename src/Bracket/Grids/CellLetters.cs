using Bracket.Geometry;
using Bracket.Logic;
using Bracket.Numerics;

namespace Bracket.Grids;

/// <summary>The letters that occur in each cell of a grid, <see cref="Alphabet.Outside"/> among them.</summary>
internal sealed class CellLetters
{
    /// <summary>The set of the cells that do not even touch the domain. Nothing is computed for them.</summary>
    public const int Beyond = 0;

    private readonly Scene scene;
    private readonly int step;
    private readonly Grid grid;
    private readonly Alphabet alphabet;
    private readonly Arrangement arrangement;
    private readonly Budget budget;
    private readonly Numbering<int[]> sets = new(SequenceComparer<int>.Instance);

    /// <summary>The letters at step 0, which are those of every step unless a region moves.</summary>
    public CellLetters(Scene scene, Grid grid, Budget budget)
        : this(scene, new Seams(grid, axis => RegionFaces.HeldBelow(scene, axis)), 0, budget, countsContact: false)
    {
    }

    private CellLetters(Scene scene, Seams seams, int step, Budget budget, bool countsContact)
    {
        double LeastDeviation(HalfSpace face)
        {
            budget.ThrowIfSpent();
            return step > 0 && face.Axis < 0 ? 0 : scene.Plant.LeastDeviation(face);
        }

        (this.scene, this.step) = (scene, step);
        this.budget = budget;
        Seams = seams;
        grid = seams.Stored;
        alphabet = scene.Requirement.Automaton.Alphabet;
        arrangement = new Arrangement(scene.Requirement.LandscapeAt(step), grid.Frame, countsContact ? null : LeastDeviation);
        sets.Add([]);
        SetOf = new int[grid.Count];
        Fill(arrangement, new int[grid.Dimension], [.. grid.Counts]);
        var splitCells = grid.Splits.ToArray().SelectMany((split, index) => new[] { split.Cell, grid.LatticeCount + index });
        foreach (int cell in splitCells.Distinct())
            SetOf[cell] = Classify(arrangement, StatesIn(grid.Box(cell)));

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
        ? new CellLetters(scene, Seams, step, budget, countsContact: true)
        : this;

    public int[] this[int cell] => Sets[SetOf[cell]];

    /// <summary>The letters of the same cells at a step. Contact with an oblique face counts there, so they need no allowance.</summary>
    public CellLetters At(int otherStep) =>
        scene.Requirement.Moves && otherStep != step ? new CellLetters(scene, Seams, otherStep, budget, countsContact: false) : this;

    public bool IsBeyond(int cell) => SetOf[cell] == Beyond;

    /// <summary>The faces that matter in a box of the grid.</summary>
    public Arrangement FacesIn(Interval[] box) => arrangement.On(StatesIn(box));

    /// <summary>The letter of some labels, which are null outside the domain.</summary>
    public int LetterOf(bool[]? labels) => labels is null ? Alphabet.Outside : alphabet.Find(labels);

    /// <summary>The letters of a box in the grid, given faces among which are all that matter there.</summary>
    public int[] LettersOf(Interval[] box, Arrangement? faces = null) => LettersOf(faces ?? arrangement, StatesIn(box));

    /// <summary>A cell so thin that it has no piece, or so intricate that they are not all found, may hold any letter.</summary>
    private int[] LettersOf(Arrangement faces, Fragment cell) => PieceFinder.Run(faces, cell, budget) is { Count: > 0 } pieces
        ? [.. pieces.Select(piece => LetterOf(piece.Labels)).Distinct().Order()]
        : [Alphabet.Outside, .. Enumerable.Range(0, alphabet.Count)];

    /// <summary>The reals that a box of the grid stands for. Of a finite variable they are only its values.</summary>
    private Fragment StatesIn(Interval[] box)
    {
        var cell = Seams.Cell(box);
        for (int axis = 0; axis < box.Length; axis++)
        {
            if (scene.Landscape.Listed[axis].Length > 0 && scene.Landscape.Pin(axis, box[axis]) is { Width: >= 0 } values)
                (cell.Box[axis], cell.OpenBelow[axis], cell.OpenAbove[axis]) = (values, false, false);
        }

        return cell;
    }

    private int Classify(Arrangement faces, Fragment cell) => faces.IsBeyond(cell.Box) ? Beyond : sets.Add(LettersOf(faces, cell));

    /// <summary>Halves a block of lattice cells until no face passes through it, so the work goes with the cells that are cut.</summary>
    private void Fill(Arrangement faces, int[] from, int[] to)
    {
        budget.ThrowIfSpent();
        var block = StatesIn([.. from.Select((first, axis) => new Interval(grid.Edges(axis)[first], grid.Edges(axis)[to[axis]]))]);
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

using Bracket.Geometry;
using Bracket.Models;
using Bracket.Numerics;

namespace Bracket.Grids;

/// <summary>What a method abstracts: a plant, and what is required of it.</summary>
internal sealed record Scene(Plant Plant, Requirement Requirement)
{
    public Landscape Landscape => Requirement.Landscape;

    public int Dimension => Plant.Dimension;

    /// <summary>What happens past the ends of each axis of the landscape's box, which is finite.</summary>
    public IReadOnlyList<Ends> Boundaries => Plant.Boundaries;

    /// <summary>The first axis with an end that does not fail, as a noun phrase; null if there is none.</summary>
    public string? EndObjection => Boundaries.Select(ends => ends.Objection).FirstOrDefault(objection => objection is not null);

    /// <summary>The typical slopes of each drift.</summary>
    public double[][,] Slopes => field ??= [.. Plant.Drifts.Select(drift => drift.TypicalSlopes(Landscape.Box))];

    public Overshoots[] Overshoots => field ??= [.. Enumerable.Range(0, Dimension).Select(axis => Grids.Overshoots.Of(this, axis))];

    /// <summary>Whether an axis can have more cells, as that of a finite variable cannot.</summary>
    public bool IsDivisible(int axis) => Landscape.Listed[axis].Length == 0;

    /// <summary>The branches of all actions that have one noise.</summary>
    public IEnumerable<Branch> BranchesWith(int noise) => Plant.Actions.SelectMany(action => action).Where(branch => branch.Noise == noise);
}

/// <summary>How fine a grid is: by cells on each axis, or else by the longest side of a cell.</summary>
/// <param name="Cells">The cells along each axis.</param>
/// <param name="CellSize">The longest side of a cell, in the state's units.</param>
/// <param name="EdgeSize">The longest side of a cell that a face cuts.</param>
internal sealed record Resolution(double[]? Cells, double? CellSize = null, double? EdgeSize = null)
{
    /// <summary>How to spread the cells along each axis, for a method that can; null for evenly.</summary>
    public Grading[]? Gradings { get; init; }

    /// <summary>A gap that needs no improving; 0 if there is none.</summary>
    public double Tolerance { get; init; }

    /// <summary>The only initial states whose bounds matter; none if all do.</summary>
    public IReadOnlyList<double[]> Focus { get; init; } = [];

    /// <summary>Under a focus, boxes all of whose initial states matter too.</summary>
    public IReadOnlyList<Interval[]> Spreads { get; init; } = [];

    /// <summary>The cells along an axis of the given length, which may be too many to count in an integer.</summary>
    public double CellsAlong(int axis, double length) => Cells?[axis] ?? Math.Max(1, Math.Ceiling((length / CellSize!.Value) - 1e-9));
}

/// <summary>An estimate, made before anything is allocated, of what an abstraction needs.</summary>
/// <param name="Counts">The cells along each axis of the first grid.</param>
/// <param name="Cells">The cells of all grids.</param>
/// <param name="Bytes">The abstraction's own memory.</param>
/// <param name="VectorBytes">The memory of one bound for one automaton state.</param>
/// <param name="ArrivalLength">The entries of its arrivals.</param>
/// <param name="Work">Roughly the nanoseconds of one sweep on one core.</param>
/// <param name="LongestArray">The entries of the largest array.</param>
internal sealed record Footprint(
    double[] Counts, double Cells, double Bytes, double VectorBytes, double ArrivalLength, double Work, double LongestArray)
{
    /// <inheritdoc cref="IGridAbstraction.BoundsStrategy"/>
    public bool BoundsStrategy { get; init; } = true;

    /// <summary>The memory of the first step's bounds for one automaton state.</summary>
    public double OpeningBytes { get; init; } = 2 * (VectorBytes + (24 * Cells));

    /// <summary>
    /// <see cref="Bytes"/> and <see cref="LongestArray"/> on one of so many ranks, which also divide the vectors. It is null if each rank
    /// holds everything.
    /// </summary>
    public Func<int, (double Bytes, double LongestArray)>? Among { get; init; }

    /// <summary>The entries of a tensor with these sides, which may be too many to count in an integer.</summary>
    public static double Entries(IEnumerable<double> sides) => sides.Aggregate(1.0, (product, side) => product * side);
}

/// <summary>A way to bound one step of a continuous system.</summary>
internal interface IMethod
{
    Method Name { get; }

    /// <summary>The power of the cell size to which the gap is proportional on fine grids.</summary>
    double Order { get; }

    /// <summary>The same on the coarse grids that come first, where remainders of a higher order may be most of the gap.</summary>
    double CoarseOrder(Scene scene) => Order;

    /// <summary>Whether all ranks work on its grids. Otherwise the one that leads does so alone.</summary>
    bool IsShared => false;

    /// <summary>What the method cannot take in this scene, as a noun phrase; null if it takes all of it.</summary>
    string? Objection(Scene scene);

    /// <summary>The cells along each axis of the coarsest grid worth trying.</summary>
    double[] FirstCells(Scene scene);

    Footprint Estimate(Scene scene, Resolution resolution);

    IGridAbstraction Build(Scene scene, Resolution resolution, Workers workers);
}

using Bracket.Numerics;
using Bracket.Product;

namespace Bracket.Grids;

/// <summary>One block of a problem, with everything that stays the same from one grid to the next.</summary>
/// <param name="Scene">The block's plant and requirement.</param>
/// <param name="Verifies">Whether the lower bound must hold under every controller.</param>
/// <param name="Starts">The reported starts, in the block's variables.</param>
/// <param name="Workers">The threads, and the time budget.</param>
/// <param name="MaxMemory">The bytes that one grid may need.</param>
/// <param name="Report">Takes the method, the cells and the share of the grid that is done.</param>
internal sealed record Job(
    Scene Scene,
    bool Verifies,
    IReadOnlyList<Start> Starts,
    Workers Workers,
    double MaxMemory,
    Action<Method, long, double> Report)
{
    // The runtime and the problem; the automaton's own memory; the pictures kept for reports.
    private const double FixedBytes = 50e6;
    private const double BytesPerAutomatonState = 600;
    private const double KeptCellLayers = 4e6;

    private const double ShareForSolving = 0.9;

    // What a first guess at the time assumes.
    private const double SecondsPerWork = 1e-9;
    private const double SweepsPerCycle = 40;
    private const int BoundsSolved = 2;

    /// <summary>The middle of each start.</summary>
    public IReadOnlyList<double[]> Points { get; } = [.. Starts.Select(start => start.Middle.ToArray())];

    public Schedule Schedule { get; } = new(Scene.Requirement.Automaton);

    /// <summary>Whether the gap includes the difference between the best controller and the worst, which no grid removes.</summary>
    public bool SpansControllers => Verifies && Scene.Plant.ActionCount > 1;

    /// <summary>How many automaton states keep a picture of their bounds, besides the opening ones.</summary>
    public int PictureCount(double cells) => (int)Math.Min(Schedule.StateCount, KeptCellLayers / cells);

    /// <summary>The memory that solving on a grid needs; infinite if it cannot be indexed at all.</summary>
    public double Bytes(Footprint footprint)
    {
        int feedback = Schedule.Components.Select(component => component.Feedback.Length).DefaultIfEmpty().Max();
        if (footprint.Cells > Limits.Cells || Math.Max(footprint.LongestArray, feedback * footprint.ArrivalLength) > Array.MaxLength / 2)
            return double.PositiveInfinity;

        bool chooses = Scene.Plant.ActionCount > 1;
        double iterated = feedback * footprint.ArrivalLength;
        int largest = Schedule.Components.Select(component => component.States.Length).DefaultIfEmpty().Max();
        double settledArrivals = sizeof(double) * footprint.ArrivalLength * (Schedule.MostLive - largest);
        double vectors = ((Schedule.MostLive * footprint.VectorBytes) - settledArrivals) * (chooses && footprint.BoundsStrategy ? 3 : 2);
        double search = sizeof(double) * iterated * (10 + (2 * AndersonMixer.Depth(iterated)));
        double tablesPerCell = chooses ? 2.0 * Schedule.StateCount : 0;
        double picturesPerCell = 12 * (PictureCount(footprint.Cells) + 1);
        double openings = Scene.Requirement.Automaton.OpeningStates.Length * footprint.OpeningBytes;
        double common = FixedBytes + (BytesPerAutomatonState * Scene.Requirement.Automaton.StateCount);
        return common + footprint.Bytes + vectors + search + (footprint.Cells * (tablesPerCell + picturesPerCell)) + openings;
    }

    /// <summary>Whether a further grid fits beside the results so far, with room left to save and report its own.</summary>
    public bool HasRoomFor(Footprint footprint) => Bytes(footprint) + Workers.Budget.HeldBytes <= ShareForSolving * MaxMemory;

    /// <summary>A guess at the seconds that a grid takes on one core, for when no grid has been timed yet.</summary>
    public double CoreSeconds(Footprint footprint)
    {
        double sweeps = Schedule.Components.Sum(component =>
            component.States.Length * (component.Feedback.Length > 0 ? SweepsPerCycle : 1));
        return SecondsPerWork * footprint.Work * BoundsSolved * sweeps;
    }
}

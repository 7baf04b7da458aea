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

    // A smaller grid's garbage is not worth the pause of a full collection, unless the grid takes this share of the budget.
    private const double BytesWorthCollecting = 200e6, ShareWorthCollecting = 0.3;

    // In a smaller budget, garbage is kept to this share of it.
    private const double AmpleMemory = 2e9, GarbageShare = 0.05;

    // What a first guess at the time assumes.
    private const double SecondsPerWork = 1e-9;
    private const double SweepsPerCycle = 40;
    private const int BoundsSolved = 2;

    /// <summary>The block's index in the problem.</summary>
    public int Block { get; init; }

    /// <summary>The middle of each start.</summary>
    public IReadOnlyList<double[]> Points { get; } = [.. Starts.Select(start => start.Middle.ToArray())];

    public Schedule Schedule { get; } = new(Scene.Requirement.Automaton);

    /// <summary>Whether the gap includes the difference between the best controller and the worst, which no grid removes.</summary>
    public bool SpansControllers => Verifies && Scene.Plant.ActionCount > 1;

    /// <summary>How many automaton states keep a picture of their bounds, besides the opening ones.</summary>
    public int PictureCount(double cells) => (int)Math.Min(Schedule.StateCount, KeptCellLayers / cells);

    /// <summary>The memory that solving on a grid needs, on each rank; infinite if it cannot be indexed at all.</summary>
    public double Bytes(Footprint footprint)
    {
        int ranks = footprint.Among is null ? 1 : Workers.Team.Size;
        var (own, longest) = ranks > 1 ? footprint.Among!(ranks) : (footprint.Bytes, footprint.LongestArray);
        int feedback = Schedule.Components.Select(component => component.Feedback.Length).DefaultIfEmpty().Max();
        if (footprint.Cells > Limits.Cells || Math.Max(longest, feedback * footprint.ArrivalLength) > Array.MaxLength / 2)
            return double.PositiveInfinity;

        bool chooses = Scene.Plant.ActionCount > 1;
        double iterated = feedback * footprint.ArrivalLength;
        int largest = Schedule.Components.Select(component => component.States.Length).DefaultIfEmpty().Max();
        double settledArrivals = sizeof(double) * footprint.ArrivalLength * (Schedule.MostLive - largest);
        double vectors = ((Schedule.MostLive * footprint.VectorBytes) - settledArrivals) * (chooses && footprint.BoundsStrategy ? 3 : 2);

        // The guesses that a cycle leaves for the next grid are whole on every rank.
        double search = sizeof(double) * iterated * (3 + ((7.0 + (2 * AndersonMixer.Depth(iterated))) / ranks));
        double tablesPerCell = chooses ? 2.0 * Schedule.StateCount : 0;
        double picturesPerCell = 12 * (PictureCount(footprint.Cells) + 1);
        double openings = Scene.Requirement.Automaton.OpeningStates.Length * footprint.OpeningBytes;
        double common = FixedBytes + (BytesPerAutomatonState * Scene.Requirement.Automaton.StateCount);
        double results = (footprint.Cells * (tablesPerCell + picturesPerCell)) + openings, sweeping = own + (vectors / ranks) + search;

        // The rank that leads collects the results once it has stopped sweeping.
        return common + (results / ranks) + (ranks > 1 ? Math.Max(sweeping, results) : sweeping);
    }

    public void LimitGarbage() =>
        Workers.Budget.GarbageBytes = MaxMemory < AmpleMemory ? GarbageShare * MaxMemory : double.PositiveInfinity;

    /// <summary>The last grid's arrays are garbage by now, and the budget counts only its results.</summary>
    public void MakeRoomFor(Footprint footprint, bool afterOthers)
    {
        if (afterOthers && Bytes(footprint) > Math.Min(BytesWorthCollecting, ShareWorthCollecting * MaxMemory))
            GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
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

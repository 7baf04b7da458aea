using Bracket.Numerics;

namespace Bracket.Control;

/// <summary>Decides, at the first step of a run, whether a tube serves it, and which. The exported C decides alike.</summary>
internal sealed class Dispatch(IReadOnlyList<Start> starts, int[] precedence, IReadOnlyList<Tube> tubes)
{
    private readonly Dictionary<int, Tube> byStart = tubes.ToDictionary(tube => tube.Start);

    // Places in the precedence: of the first start at each point, and of the boxes.
    private readonly Dictionary<double[], int> points = precedence.Index().Where(start => starts[start.Item].Kind == StartKind.Point)
        .GroupBy(start => starts[start.Item].Middle.ToArray(), SequenceComparer<double>.Instance)
        .ToDictionary(same => same.Key, same => same.First().Index, SequenceComparer<double>.Instance);

    private readonly int[] boxes =
        [.. Enumerable.Range(0, precedence.Length).Where(rank => starts[precedence[rank]].Kind == StartKind.Box)];

    public static Dispatch None { get; } = new([], [], []);

    /// <summary>The problem's starts.</summary>
    public IReadOnlyList<Start> Starts { get; } = starts;

    /// <summary>Their indices. Of the points and boxes that hold an initial state, the first here decides.</summary>
    public int[] Precedence { get; } = precedence;

    /// <summary>The tubes, at most one for each start.</summary>
    public IReadOnlyList<Tube> Tubes { get; } = tubes;

    public Tube? TubeOf(int start) => byStart.GetValueOrDefault(start);

    /// <summary>The point or box that decides at a state; -1 if none holds it.</summary>
    public int Holder(ReadOnlySpan<double> state)
    {
        int first = points.GetValueOrDefault([.. state], Precedence.Length);
        foreach (int rank in boxes)
        {
            bool holds = rank < first;
            for (int i = 0; i < state.Length && holds; i++)
                holds = Starts[Precedence[rank]].Box[i].Contains(state[i]);

            first = holds ? rank : first;
        }

        return first < Precedence.Length ? Precedence[first] : -1;
    }

    /// <summary>The first of the tubes whose plans begin nearest to an observation.</summary>
    public Tube Nearest(ReadOnlySpan<double> observation)
    {
        var (nearest, least) = (Tubes[0], double.PositiveInfinity);
        foreach (var tube in Tubes)
        {
            double distance = 0;
            for (int i = 0; i < observation.Length; i++)
                distance += (observation[i] - tube.Law.Stages[0].Reading[i]) * (observation[i] - tube.Law.Stages[0].Reading[i]);

            (nearest, least) = distance < least ? (tube, distance) : (nearest, least);
        }

        return nearest;
    }
}

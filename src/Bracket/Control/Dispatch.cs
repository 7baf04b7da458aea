namespace Bracket.Control;

/// <summary>Decides, at the first step of a run, whether a tube serves it, and which. The exported C decides alike.</summary>
/// <param name="Starts">The problem's starts.</param>
/// <param name="Precedence">Their indices. Of the points and boxes that hold an initial state, the first here decides.</param>
/// <param name="Tubes">The tubes, at most one for each start.</param>
internal sealed record Dispatch(IReadOnlyList<Start> Starts, int[] Precedence, IReadOnlyList<Tube> Tubes)
{
    public static Dispatch None { get; } = new([], [], []);

    public Tube? TubeOf(int start) => Tubes.FirstOrDefault(tube => tube.Start == start);

    /// <summary>The point or box that decides at a state; -1 if none holds it.</summary>
    public int Holder(ReadOnlySpan<double> state)
    {
        foreach (int start in Precedence)
        {
            bool holds = Starts[start].Kind != StartKind.Gaussian;
            for (int i = 0; i < state.Length && holds; i++)
                holds = Starts[start].Box[i].Contains(state[i]);

            if (holds)
                return start;
        }

        return -1;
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

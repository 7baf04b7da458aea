namespace Bracket.Tubes;

/// <summary>A first idea of how to meet the property, from which a plan is grown.</summary>
/// <param name="Corridor">What the regions demand at each step.</param>
/// <param name="Path">A state for each step. The dynamics need not allow it.</param>
/// <param name="Modes">The mode of each step.</param>
/// <param name="Inputs">Inputs that roughly follow the path, if any are known.</param>
internal sealed record Course(Corridor Corridor, double[][] Path, int[] Modes, double[][]? Inputs = null)
{
    public int Steps => Modes.Length;

    /// <summary>The course along a path whose depths in each region are given; null if its word does not meet the property.</summary>
    public static Course? Along(
        TubeScene scene, double[][] path, double[][] depths, Effort effort, int[]? modes = null, double[][]? inputs = null)
    {
        // Of two equally deep steps, the later is kept.
        var corridor = Demands.Fewest(
            scene.Requirement.Automaton,
            [.. depths.Select(step => step.Select(depth => (bool?)(depth >= 0)).ToArray())],
            (step, atom) => -Math.Abs(depths[step][atom]) - (1e-12 * step),
            effort);
        if (corridor?.Arrival(scene.Requirement.Automaton) is not (> 0 and int steps))
            return null;

        return new Course(
            new Corridor(corridor.Demands[..(steps + 1)]), path[..(steps + 1)], modes?[..steps] ?? new int[steps], inputs?[..steps]);
    }

    /// <summary>The same course with one leg longer or shorter. A leg ends where a region is first demanded.</summary>
    public IEnumerable<Course> Retimed(TubeScene scene)
    {
        var demands = Corridor.Demands;
        bool Begins(int step) => demands[step].Where((demand, atom) => demand == true && demands[step - 1][atom] != true).Any();
        int[] ends = [0, .. Enumerable.Range(1, Steps).Where(Begins)];
        foreach (var (from, to) in ends.Zip(ends.Skip(1)))
        {
            int stride = Math.Max(1, (to - from) / 8);
            foreach (int length in new[] { to - from + stride, to - from - stride }.Where(length => length > 0))
            {
                // The old time of each new step.
                double[] times =
                [
                    .. Enumerable.Range(0, from).Select(step => (double)step),
                    .. Enumerable.Range(0, length).Select(step => from + (step * (double)(to - from) / length)),
                    .. Enumerable.Range(to, Steps + 1 - to).Select(step => (double)step),
                ];
                T[] Held<T>(T[] old, int count) => [.. times.Take(count).Select(time => old[(int)time])];
                var corridor = new Corridor(Held(demands, times.Length));
                if (corridor.Arrival(scene.Requirement.Automaton) == times.Length - 1)
                    yield return new Course(corridor, [.. times.Select(StateAt)], Held(Modes, times.Length - 1), Inputs is null ? null
                        : Held(Inputs, times.Length - 1));
            }
        }
    }

    private double[] StateAt(double time) =>
        [.. Path[(int)time].Zip(Path[(int)Math.Ceiling(time)], (from, to) => double.Lerp(from, to, time % 1))];
}

using Bracket.Geometry;
using Bracket.Models;
using Bracket.Numerics;

namespace Bracket.Control;

/// <summary>Runs the true continuous system under a controller. One thread uses it at a time.</summary>
internal sealed class ClosedLoop(Controller controller)
{
    private readonly ControllerRun run = controller.Start();
    private readonly double[][][,] roots = [.. controller.Parts.Select(part => NoiseRoots(part.Subsystem.Plant))];

    /// <summary>Runs until the property is decided or the steps run out. The outcome depends only on the arguments.</summary>
    /// <param name="initial">The initial state.</param>
    /// <param name="random">The source of the noise.</param>
    /// <param name="maxSteps">The most steps to take.</param>
    /// <param name="trajectory">Receives every state, the initial one too.</param>
    public PropertyStatus Run(ReadOnlySpan<double> initial, RandomStream random, int maxSteps, List<double[]>? trajectory = null)
    {
        Span<double> state = stackalloc double[initial.Length];
        initial.CopyTo(state);
        run.Reset();
        for (int step = 0; ; step++)
        {
            trajectory?.Add(state.ToArray());
            if (run.Advance(state) != PropertyStatus.Open || step == maxSteps)
                return run.Status;

            for (int part = 0; part < roots.Length; part++)
                Move(part, state, ref random);
        }
    }

    private static double[][,] NoiseRoots(Plant plant) => [.. plant.Noises.Select(noise => Innovations.SquareRoot(noise.Middle()))];

    private static Branch Draw(Branch[] branches, ref RandomStream random)
    {
        double draw = branches.Length > 1 ? random.Uniform() : 0;
        int drawn = 0;
        for (; drawn < branches.Length - 1 && draw >= branches[drawn].Probability; drawn++)
            draw -= branches[drawn].Probability;

        return branches[drawn];
    }

    private void Move(int part, Span<double> state, ref RandomStream random)
    {
        var subsystem = controller.Parts[part].Subsystem;
        var branch = Draw(subsystem.Plant.Actions[run.PartActions[part]], ref random);
        int size = subsystem.Variables.Length;

        Span<double> present = stackalloc double[size], mean = stackalloc double[size];
        subsystem.Project(state, present);
        subsystem.Plant.Drifts[branch.Drift].Evaluate(present, mean);

        Span<double> source = stackalloc double[size], noise = stackalloc double[size];
        foreach (ref double sample in source)
            sample = random.Normal();

        roots[part][branch.Noise].Apply(source, noise);
        for (int i = 0; i < size; i++)
            state[subsystem.Variables[i]] = mean[i] + branch.Offset[i].Middle + noise[i];
    }
}

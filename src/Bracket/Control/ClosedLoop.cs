using Bracket.Geometry;
using Bracket.Models;
using Bracket.Numerics;

namespace Bracket.Control;

/// <summary>Runs the true continuous system under a controller. One thread uses it at a time.</summary>
/// <param name="controller">The controller.</param>
/// <param name="startIndex">The start that the controller is told it runs from, if any.</param>
/// <param name="adversary">How the disturbances are chosen.</param>
internal sealed class ClosedLoop(Controller controller, int? startIndex = null, Adversary adversary = Adversary.Worst)
{
    private readonly ControllerRun run = controller.Begin(startIndex);
    private readonly double[][][,] roots = [.. controller.Parts.Select(part => NoiseRoots(part.Subsystem.Plant))];
    private readonly Dictionary<Interval[,], Dense> sources = [];
    private readonly bool listsBranches = controller.Parts.All(part => part.Subsystem.Plant.Actions.Length > 0);
    private readonly Dictionary<Law, Tape> tapes = new(ReferenceEqualityComparer.Instance);

    /// <summary>Knows how the last run ended.</summary>
    public Inquest Inquest { get; } = new(controller.Requirement, controller.System.Scope.Variables);

    /// <summary>The work of one step, in rough nanoseconds.</summary>
    public static double StepWork(Controller controller)
    {
        var system = controller.System;
        double size = system.State.Count, seen = size + controller.Observed;
        double operations = system.Laws.SelectMany(laws => laws)
            .Max(law => law.Next.Sum(next => (double)next.Size) * (4 * law.Flow?.Substeps ?? 1));
        double faces = controller.Requirement.Landscape.Faces.Sum(face => face.Axis < 0 ? size : 2);
        return 120 + (30 * size) + (seen * (size + system.Inputs.Count)) + (3 * operations) + (2 * faces);
    }

    /// <summary>The work before the first step, in the same units. Most of it is the square root of a covariance.</summary>
    public static double SetUpWork(Controller controller) => Math.Pow(controller.System.State.Count, 3) + (100 * StepWork(controller));

    /// <summary>The tube that serves a run from the middle of a start; null if the tables do, or the run ends at once.</summary>
    public Tube? TubeFrom(Start start)
    {
        double[] state = [.. start.Middle], reading = controller.System.Measurement is null ? state : new double[controller.Observed];
        controller.System.Measurement?.C.Apply(state, reading);
        run.Reset();
        run.Advance(reading);
        return run.Tube;
    }

    /// <summary>Runs until the property is decided or the steps run out. The outcome depends only on the arguments.</summary>
    /// <param name="start">Where the initial state is drawn from.</param>
    /// <param name="random">The source of the noise.</param>
    /// <param name="maxSteps">The most steps to take.</param>
    /// <param name="trajectory">Receives every state, the initial one too.</param>
    /// <param name="actions">Receives every action.</param>
    public PropertyStatus Run(
        Start start, RandomStream random, int maxSteps, List<double[]>? trajectory = null, List<ControlAction>? actions = null)
    {
        Span<double> state = stackalloc double[start.Box.Length], reading = stackalloc double[controller.Observed];
        for (int i = 0; i < state.Length; i++)
        {
            var (low, high) = start.Box[i];
            state[i] = low == high ? low : Math.Clamp(double.Lerp(low, high, random.Uniform()), low, high);
            if (low < high && controller.System.Listed[i] is [_, ..] values)
            {
                int first = Array.BinarySearch(values, low), count = 1 + Array.BinarySearch(values, high) - first;
                state[i] = values[first + Math.Min(count - 1, (int)(count * random.Uniform()))];
            }
        }

        AddNoise(start.Spread?.Covariance, state, ref random);
        controller.System.Admit(state);
        run.Reset();
        var (requirement, sensors) = (controller.Requirement, controller.System.Measurement);
        for (int step = 0, progress = requirement.Automaton.Initial; ; step++)
        {
            trajectory?.Add(state.ToArray());
            Inquest.Note(step, state, sensors is null ? run.AutomatonState : progress);
            sensors?.C.Apply(state, reading);
            AddNoise(sensors?.Noise.Covariance, reading, ref random);
            var status = run.Advance(sensors is null ? state : reading);

            // A controller that sees only measurements cannot judge the property.
            if (sensors is not null && status == PropertyStatus.Open)
                status = ControllerRun.StatusOf(progress = requirement.Automaton.Next(progress, requirement.LetterAt(state, step)));

            if (status != PropertyStatus.Open || step == maxSteps)
                return status;

            actions?.Add(run.Tube is null ? controller.Combine(run.PartActions) : new(controller.System, run.Mode, [.. run.Inputs]));
            bool byParts = run.Tube is null && listsBranches;
            if (!byParts)
                MoveWhole(step, state, ref random);

            for (int part = 0; part < roots.Length && byParts; part++)
                Move(part, state, ref random);

            controller.System.Land(state);
        }
    }

    private static double[][,] NoiseRoots(Plant plant) => [.. plant.Noises.Select(noise => Innovations.SquareRoot(noise.Middle()))];

    private static T Draw<T>(T[] branches, Func<T, double> probability, ref RandomStream random)
    {
        double draw = branches.Length > 1 ? random.Uniform() : 0;
        int drawn = 0;
        for (; drawn < branches.Length - 1 && draw >= probability(branches[drawn]); drawn++)
            draw -= probability(branches[drawn]);

        return branches[drawn];
    }

    private void Move(int part, Span<double> state, ref RandomStream random)
    {
        var subsystem = controller.Parts[part].Subsystem;
        var branch = Draw(subsystem.Plant.Actions[run.PartActions[part]], static branch => branch.Probability, ref random);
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

    /// <summary>A step that no list of branches holds evaluates the law itself.</summary>
    private void MoveWhole(int step, Span<double> state, ref RandomStream random)
    {
        var system = controller.System;
        int firstRandom = state.Length + system.Inputs.Count, firstDisturbance = firstRandom + system.Randoms.Count;
        Span<double> arguments = stackalloc double[firstDisturbance + system.Disturbances.Count];
        state.CopyTo(arguments);
        int mode = run.Tube is null ? controller.SetInputs(run.PartActions, arguments[state.Length..firstRandom]) : run.Mode;
        if (run.Tube is not null)
            run.Inputs.CopyTo(arguments[state.Length..]);

        Disturb(step, state, arguments[firstDisturbance..], ref random);
        foreach (var source in system.Sources)
            source.Draw(ref random, arguments[firstRandom..firstDisturbance]);

        var law = Draw(system.Laws[mode], static law => law.Probability.Middle, ref random);
        if (!tapes.TryGetValue(law, out var tape))
            tapes[law] = tape = new Tape(law, system.Inputs.Count, system.Randoms.Count, system.Disturbances.Count);

        tape.Evaluate(arguments, step, state);
        AddNoise(law.Covariance, state, ref random);
    }

    private void Disturb(int step, ReadOnlySpan<double> state, Span<double> values, ref RandomStream random)
    {
        for (int i = 0; i < values.Length; i++)
        {
            var range = controller.System.Disturbances[i];
            values[i] = adversary == Adversary.Random
                ? Math.Clamp(double.Lerp(range.Low, range.High, random.Uniform()), range.Low, range.High)
                : range.Middle;
        }

        if (adversary != Adversary.Worst || values.IsEmpty)
            return;

        if (run.Tube?.Adversary is [_, ..] pushes)
            pushes[Math.Min(step, pushes.Length - 1)].CopyTo(values);
        else if (run.Tube is null && controller.Parts is [(var whole, { Adversary: [_, ..] tables } policy)])
            whole.Adversary.Inputs(tables[run.AutomatonState]?[policy.Grids[0].Locate(state)] ?? 0, values);
    }

    private void AddNoise(Interval[,]? covariance, Span<double> numbers, ref RandomStream random)
    {
        if (covariance is null)
            return;

        if (!sources.TryGetValue(covariance, out var rows))
            sources[covariance] = rows = Dense.Of(Innovations.SquareRoot(covariance.Middle())).Transposed();

        for (int source = 0; source < rows.Rows; source++)
            numbers.AddScaled(random.Normal(), rows.Row(source));
    }
}

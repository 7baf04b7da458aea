using Bracket.Geometry;
using Bracket.Logic;
using Bracket.Models;
using Bracket.Numerics;

namespace Bracket.Grids;

/// <summary>What a <see cref="Swarm"/> saw.</summary>
/// <param name="Hull">Holds every state.</param>
/// <param name="Steps">The mean size of a step along each axis.</param>
/// <param name="AllEscape">Whether the last runs ended by passing the fence.</param>
internal sealed record Sighting(Interval[] Hull, double[] Steps, bool AllEscape);

/// <summary>
/// Finds how far runs go, with extreme actions and exaggerated noise. A run that is decided gives its place to a copy of one that is
/// not, so that long runs are seen even where only a good controller would have them.
/// </summary>
/// <param name="problem">The problem.</param>
/// <param name="core">Runs begin at the starts, and anywhere in this box.</param>
internal sealed class Swarm(Problem problem, Interval[] core)
{
    // The furthest of a hundred draws is then some six true deviations out.
    private const double Exaggeration = 2.4;

    // The work of one flight, in rough nanoseconds.
    private const double Work = 2e7;
    private const int FewestRuns = 30, MostRuns = 240;

    // The chance that a run changes its action at a step.
    private static readonly double[] Whims = [0, 0.05, 0.3];

    private readonly StochasticSystem system = problem.System;
    private readonly Dictionary<Law, (Tape Mean, double[,] Root)> compiled = new(ReferenceEqualityComparer.Instance);
    private RandomStream random = new(0, 0);

    /// <summary>Follows runs for some steps. One also ends once it is past the fence.</summary>
    public Sighting Fly(Interval[] fence, int steps)
    {
        double stepWork = 100 + (core.Length * (40.0 + core.Length)) + (3 * system.Laws[0][0].Next.Sum(next => (double)next.Size));
        int count = (int)Math.Clamp(Work / stepWork / steps, FewestRuns, MostRuns);
        Run[] runs = [.. Enumerable.Range(0, count).Select(Begin)];
        Interval[] hull = [.. core];
        double[] travelled = new double[core.Length], next = new double[core.Length];
        int moves = 0, escapes = 0;
        for (int step = 0; step < Math.Min(steps, 10 * Work / stepWork / count) && Replenish(runs); step++)
        {
            escapes = 0;
            foreach (var (index, run) in runs.Index())
            {
                Move(run, index, step, next);
                bool isFinite = Array.TrueForAll(next, at => Math.Abs(at) <= Limits.Magnitude), isFenced = isFinite;
                for (int axis = 0; axis < next.Length && isFinite; axis++)
                {
                    hull[axis] = hull[axis].Hull(next[axis]);
                    travelled[axis] += Math.Abs(next[axis] - run.Arguments[axis]);
                    isFenced &= fence[axis].Contains(run.Arguments[axis] = next[axis]);
                }

                var requirement = problem.Requirement;
                run.Progress = isFenced ? requirement.Automaton.Next(run.Progress, requirement.LetterAt(next, step + 1)) : Automaton.Failed;
                (moves, escapes) = (moves + 1, escapes + (isFenced ? 0 : 1));
            }
        }

        bool allEscape = escapes > count / 2 && !Replenish(runs);
        return new(hull, Array.ConvertAll(travelled, sum => sum / Math.Max(1, moves)), allEscape);
    }

    private Run Begin(int index)
    {
        var box = problem.Starts.Count > 0 && index % 5 < 3 ? problem.Starts[Pick(problem.Starts.Count)].Box : core;
        var run = new Run(new double[core.Length + system.Inputs.Count + system.Randoms.Count + system.Disturbances.Count]);
        for (int axis = 0; axis < box.Length; axis++)
            run.Arguments[axis] = double.Lerp(box[axis].Low, box[axis].High, Math.Clamp((2 * random.Uniform()) - 0.5, 0, 1));

        system.Land(run.Arguments);
        run.Progress = problem.Requirement.StateAt(run.Arguments.AsSpan(0, box.Length));
        Decide(run);
        return run;
    }

    /// <summary>Each run that is over takes the state of an open one, and keeps its own action. False if none is open.</summary>
    private bool Replenish(Run[] runs)
    {
        var open = Array.FindAll(runs, run => Automaton.IsOpen(run.Progress));
        foreach (var run in open.Length == 0 ? [] : runs.Where(run => !Automaton.IsOpen(run.Progress)))
        {
            var model = open[Pick(open.Length)];
            Array.Copy(model.Arguments, run.Arguments, core.Length);
            run.Progress = model.Progress;
        }

        return open.Length > 0;
    }

    private void Decide(Run run)
    {
        run.Mode = Pick(system.Modes.Count);
        foreach (var (i, input) in system.Inputs.Index())
        {
            run.Arguments[core.Length + i] = Pick(5) switch
            {
                < 2 => input.Low,
                < 4 => input.High,
                _ when input.Values.Count == 0 => double.Lerp(input.Low, input.High, random.Uniform()),
                _ => input.Values[Pick(input.Values.Count)],
            };
        }
    }

    private void Move(Run run, int index, int step, double[] next)
    {
        if (random.Uniform() < Whims[index % Whims.Length])
            Decide(run);

        // Half of the runs draw every part of a mixture as often, so that a rare one is seen.
        var laws = system.Laws[run.Mode];
        double draw = random.Uniform();
        var law = index % 2 == 0 ? laws[Pick(laws.Length)] : Array.Find(laws, part => (draw -= part.Probability.High) <= 0) ?? laws[^1];
        if (!compiled.TryGetValue(law, out var parts))
        {
            var mean = new Tape(law, system.Inputs.Count, system.Randoms.Count, system.Disturbances.Count);
            parts = (mean, Innovations.SquareRoot(law.Covariance.Middle()));
            compiled[law] = parts;
        }

        Span<double> source = stackalloc double[next.Length], noise = stackalloc double[next.Length];
        foreach (ref double sample in source)
            sample = random.Normal();

        Draw(run.Arguments.AsSpan(core.Length + system.Inputs.Count), index);
        parts.Mean.Evaluate(run.Arguments, step, next);
        parts.Root.Apply(source, noise);

        // Some runs have little noise where it could end them.
        for (int axis = 0; axis < next.Length; axis++)
            next[axis] += noise[axis] * (system.Box[axis].IsFinite && index % 4 == 0 ? 0.5 : Exaggeration);

        system.Land(next);
    }

    /// <summary>Sets the random variables and then the disturbances. Most runs keep each disturbance at one end throughout.</summary>
    private void Draw(Span<double> arguments, int index)
    {
        foreach (var source in system.Sources)
            source.Draw(ref random, arguments);

        foreach (var (i, side) in system.Disturbances.Index())
            arguments[system.Randoms.Count + i] = (index % 3 == 0 ? Pick(2) : (index / 3) >> (i % 6)) % 2 == 0 ? side.Low : side.High;
    }

    private int Pick(int count) => (int)(count * random.Uniform());

    /// <summary>One run: the arguments of its dynamics, its mode, and its automaton's state.</summary>
    private sealed class Run(double[] arguments)
    {
        public double[] Arguments => arguments;

        public int Mode { get; set; }

        public int Progress { get; set; }
    }
}

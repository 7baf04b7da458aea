using Bracket.Geometry;
using Bracket.Logic;
using Bracket.Models;
using Bracket.Numerics;

namespace Bracket.Grids.Taylor;

/// <summary>Guesses at what a general step costs, and at how far its randomness moves each variable.</summary>
internal static class GeneralCost
{
    // How many more images are read for each source, for each adverse coordinate, and where inputs and disturbances meet.
    private const double PerSource = 10, PerAdverse = 6, PerSearch = 3;

    /// <summary>Roughly the nanoseconds of one cell in one sweep.</summary>
    public static double CellWork(Motion motion)
    {
        int continuous = motion.Actions.Continuous.Length, adverse = Math.Max(continuous, motion.Winds is null ? motion.Disturbances : 0);
        int coordinates = motion.States + motion.Sources.Sum(source => source.Variables.Length) + adverse;
        double image = motion.Modes.Average(moves => moves.Sum(move => 20.0 + move.Tape.Length)) * (5 + Jet.Terms(coordinates));
        return image * motion.Actions.ListedCount * Math.Pow(PerSource, Math.Min(motion.Sources.Length, 2))
            * Math.Pow(PerAdverse, Math.Min(adverse, 2)) * (continuous > 0 && motion is { Disturbances: > 0, Winds: null } ? PerSearch : 1);
    }

    /// <summary>Roughly the numbers that the threads hold for the nodes of the tapes, and for pieces and boxes.</summary>
    public static double Numbers(Motion motion)
    {
        int coordinates = motion.States + motion.Sources.Sum(source => source.Variables.Length) + motion.Actions.Continuous.Length
            + motion.Disturbances;
        double slots = motion.Modes.Sum(moves => moves.Sum(move => (double)move.Tape.Length)) + 5000;
        return 2.0 * Environment.ProcessorCount * slots * (Jet.Terms(coordinates) + coordinates + 10);
    }

    /// <summary>A loss in one step that is small beside what a grid's own cells are likely to lose.</summary>
    public static double Coarseness(Scene scene, Grid grid)
    {
        double[] counts = [.. grid.Counts.Where((_, axis) => scene.IsDivisible(axis)).Select(count => (double)count)];
        double cells = counts.Length == 0 ? double.PositiveInfinity : Math.Pow(Footprint.Entries(counts), 1.0 / counts.Length);
        return Math.Min(0.1, 20 / (cells * cells)) / (1 + (scene.Requirement.Horizon ?? 100));
    }

    /// <summary>For each variable, the typical distance between two draws of its next value from one state.</summary>
    public static double[] Spreads(Scene scene)
    {
        var (runner, random) = (new Runner(scene, chart: null), new RandomStream(0, 0));
        int state = scene.Requirement.Automaton.OpeningStates.DefaultIfEmpty(Automaton.Met).First();
        double[] Distances(int sample)
        {
            double[] one = [.. Drift.Sample(scene.Landscape.Box, sample).Select(side => side.Middle)];
            Runner.Land(scene, one);
            double[] other = [.. one];
            int action = (int)(random.Uniform() * scene.Plant.ActionCount);
            runner.Step(state, action, one, ref random);
            runner.Step(state, action, other, ref random);
            return [.. one.Zip(other, (a, b) => double.IsFinite(a - b) ? Math.Abs(a - b) : 0)];
        }

        double[][] all = [.. Enumerable.Range(0, Automaton.IsOpen(state) ? Drift.Samples : 0).Select(Distances)];
        return [.. scene.Landscape.Box.Select((_, axis) => all.Select(distances => distances[axis]).DefaultIfEmpty().Average())];
    }
}

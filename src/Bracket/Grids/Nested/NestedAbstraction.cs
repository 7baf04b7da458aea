using System.Runtime.CompilerServices;
using Bracket.Geometry;
using Bracket.Models;
using Bracket.Numerics;
using Bracket.Product;
using Bracket.Ranks;

namespace Bracket.Grids.Nested;

/// <summary>Constant bounds on a grid along the state's axes, with one <see cref="Elimination"/> for each distinct noise.</summary>
internal sealed class NestedAbstraction : CellAbstraction
{
    // The cells whose actions are chosen together.
    private const int Run = 64;

    private readonly Elimination[] eliminations;
    private readonly (double Probability, Elimination Elimination, int Branch)[][] actionBranches;
    private readonly Excerpt excerpt;
    private readonly double[] fetched;
    private readonly double allowance;
    private readonly RangeBody chooseRange;
    private (Objective Objective, double[] Values, ushort[] Actions, double Loyalty) step;

    public NestedAbstraction(Scene scene, Resolution resolution, Workers workers)
        : base(scene, [new Grid(AxisEdges.Aligned(scene, resolution))], new int[scene.Plant.Actions.Length], workers, workers.Team)
    {
        // Each noise numbers its own branches.
        var plant = scene.Plant;
        var byNoise = plant.Noises.Select(_ => new Numbering<Branch>(ReferenceEqualityComparer.Instance)).ToArray();
        foreach (var branch in plant.Actions.SelectMany(branches => branches))
            byNoise[branch.Noise].Add(branch);

        Elimination Of(int noise) => new(scene, Grids[0], CellDivision, Letters.Seams, noise, byNoise[noise].Items, workers);
        eliminations = [.. Enumerable.Range(0, byNoise.Length).Select(Of)];
        var reach = eliminations.Select(elimination => elimination.Reach)
            .Aggregate((a, b) => [.. a.Zip(b, (one, other) => one.Hull(other))]);
        excerpt = new Excerpt(CellDivision, Grids[0].Counts, reach);
        fetched = new double[excerpt.Room];

        (double, Elimination, int) Locate(Branch branch) =>
            (branch.Probability, eliminations[branch.Noise], byNoise[branch.Noise].Add(branch));

        actionBranches = [.. plant.Actions.Select(branches => branches.Select(Locate).ToArray())];
        double eliminating = eliminations.Select(elimination => elimination.Allowance).Aggregate(Math.Max);
        allowance = eliminating + Letters.BlurChance + plant.MixtureError;
        chooseRange = (_, start, end) => ChooseRange(start, end);
    }

    public override void Backup(Objective objective, double[] arrivals, double[] values, ushort[] actions, double loyalty)
    {
        double[] reached = excerpt.Fetch(arrivals, fetched);
        foreach (var elimination in eliminations)
            elimination.Run(reached, excerpt.Box, objective.Sign);

        step = (objective, values, actions, loyalty);
        Workers.For(CellCount, Run * (1 + (256 / actionBranches.Length)), chooseRange);
    }

    [MethodImpl(Lanes.Hot)]
    private void ChooseRange(int start, int end)
    {
        var (objective, values, actions, loyalty) = step;
        if (objective.Choice == Choice.Follow)
        {
            for (int cell = start; cell < end; cell++)
                Bound(actions[cell], cell, values.AsSpan(cell, 1));

            return;
        }

        // One action at a time over a run of cells, whose leaves are listed together.
        double direction = objective.Choice == Choice.Maximise ? 1 : -1;
        Span<double> tried = stackalloc double[Run], extreme = stackalloc double[Run], hinted = stackalloc double[Run];
        Span<ushort> chosen = stackalloc ushort[Run];
        for (int first = start; first < end; first += Run)
        {
            var hints = actions.AsSpan(first, Math.Min(Run, end - first));
            extreme.Fill(double.NegativeInfinity);
            for (int action = 0; action < actionBranches.Length; action++)
            {
                Bound(action, first, tried[..hints.Length]);
                for (int i = 0; i < hints.Length; i++)
                {
                    if (direction * tried[i] > extreme[i])
                        (extreme[i], chosen[i]) = (direction * tried[i], (ushort)action);

                    if (hints[i] == action)
                        hinted[i] = tried[i];
                }
            }

            for (int i = 0; i < hints.Length; i++)
            {
                bool changes = extreme[i] - (direction * hinted[i]) > loyalty;
                hints[i] = changes ? chosen[i] : hints[i];
                values[first + i] = changes || objective.CoversAllActions ? direction * extreme[i] : hinted[i];
            }
        }
    }

    /// <summary>The bounds under one action on a run of cells.</summary>
    [MethodImpl(Lanes.Hot)]
    private void Bound(int action, int firstCell, Span<double> bounds)
    {
        bounds.Fill(-allowance);
        foreach (var (probability, elimination, branch) in actionBranches[action])
            elimination.AddLeast(branch, firstCell, probability, bounds);

        var objective = step.Objective;
        double sign = objective.Sign;
        foreach (ref double bound in bounds)
            bound = objective.Cut(sign * bound);
    }
}

using System.Runtime.CompilerServices;
using Bracket.Geometry;
using Bracket.Models;
using Bracket.Numerics;
using Bracket.Product;

namespace Bracket.Grids.Nested;

/// <summary>Constant bounds on a grid along the state's axes, with one <see cref="Elimination"/> for each distinct noise.</summary>
internal sealed class NestedAbstraction : CellAbstraction
{
    private readonly Elimination[] eliminations;
    private readonly (double Probability, Elimination Elimination, int Branch)[][] actionBranches;
    private readonly double[][] byAction;
    private readonly double allowance;
    private readonly RangeBody chooseRange;
    private (Objective Objective, double[] Values, ushort[] Actions, double Loyalty) step;

    public NestedAbstraction(Scene scene, Resolution resolution, Workers workers)
        : base(scene, [new Grid(AxisEdges.Aligned(scene, resolution))], new int[scene.Plant.Actions.Length], workers)
    {
        // Each noise numbers its own branches.
        var plant = scene.Plant;
        var byNoise = plant.Noises.Select(_ => new Numbering<Branch>(ReferenceEqualityComparer.Instance)).ToArray();
        foreach (var branch in plant.Actions.SelectMany(branches => branches))
            byNoise[branch.Noise].Add(branch);

        eliminations =
            [.. byNoise.Select((branches, noise) => new Elimination(scene, Grids[0], Letters.Seams, noise, branches.Items, workers))];
        (double, Elimination, int) Locate(Branch branch) =>
            (branch.Probability, eliminations[branch.Noise], byNoise[branch.Noise].Add(branch));

        actionBranches = [.. plant.Actions.Select(branches => branches.Select(Locate).ToArray())];
        double eliminating = eliminations.Select(elimination => elimination.Allowance).Aggregate(Math.Max);
        allowance = eliminating + Letters.BlurChance + plant.MixtureError;
        byAction = workers.Each(() => new double[actionBranches.Length]);
        chooseRange = ChooseRange;
    }

    public override void Backup(Objective objective, double[] arrivals, double[] values, ushort[] actions, double loyalty)
    {
        foreach (var elimination in eliminations)
            elimination.Run(arrivals, objective.Sign);

        step = (objective, values, actions, loyalty);
        Workers.For(CellCount, 1 + (16384 / actionBranches.Length), chooseRange);
    }

    [MethodImpl(Lanes.Hot)]
    private void ChooseRange(int worker, int start, int end)
    {
        var (objective, values, actions, loyalty) = step;
        double[] bounds = byAction[worker];
        for (int cell = start; cell < end; cell++)
        {
            if (objective.Choice == Choice.Follow || bounds.Length == 1)
            {
                values[cell] = Bound(cell, actions[cell], objective);
                continue;
            }

            for (int action = 0; action < bounds.Length; action++)
                bounds[action] = Bound(cell, action, objective);

            values[cell] = Choose(objective, bounds, ref actions[cell], loyalty);
        }
    }

    [MethodImpl(Lanes.Inline)]
    private double Bound(int cell, int action, Objective objective)
    {
        double least = -allowance;
        foreach (var (probability, elimination, branch) in actionBranches[action])
            least += probability * elimination.Least(branch, cell);

        return objective.Cut(objective.Sign * least);
    }
}

using Bracket.Geometry;
using Bracket.Grids.Imdp;
using Bracket.Logic;
using Bracket.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Bracket.Grids.Lipschitz;

/// <summary>The baseline that Cauchi et al. compare with: a plain MDP on cell centres, with an error that grows with the horizon.</summary>
internal sealed class LipschitzMethod() : ImdpMethod(Extrema.Convex)
{
    public override Method Name => Method.Lipschitz;

    protected override bool FromWholeCells => false;

    public override string? Objection(Scene scene) =>
        base.Objection(scene) is { } objection ? objection
        : !scene.Plant.IsLinear ? "nonlinear dynamics"
        : Horizons(scene.Requirement.Automaton) is null ? "an unbounded property"
        : null;

    public override IGridAbstraction Build(Scene scene, Resolution resolution, Workers workers) =>
        new CentreAbstraction(scene, new WhitenedGrids(scene), resolution, workers);

    /// <summary>The most steps that each automaton state can take to be decided; null if there is a cycle.</summary>
    private static int[]? Horizons(Automaton automaton)
    {
        int[] open = [.. Enumerable.Range(0, automaton.StateCount).Where(Automaton.IsOpen)];
        int[] waiting = new int[automaton.StateCount];
        foreach (int successor in open.SelectMany(automaton.OpenSuccessors))
            waiting[successor]++;

        // A state joins the order once all its predecessors have, which those on a cycle never do.
        List<int> order = [.. open.Where(state => waiting[state] == 0)];
        for (int i = 0; i < order.Count; i++)
        {
            foreach (int successor in automaton.OpenSuccessors(order[i]))
            {
                if (--waiting[successor] == 0)
                    order.Add(successor);
            }
        }

        int[] steps = new int[automaton.StateCount];
        foreach (int state in Enumerable.Reverse(order))
            steps[state] = 1 + automaton.OpenSuccessors(state).Select(successor => steps[successor]).DefaultIfEmpty().Max();

        return order.Count == open.Length ? steps : null;
    }

    private sealed class CentreAbstraction : ImdpAbstraction
    {
        private readonly int[] horizons;
        private readonly double marginPerStep;

        public CentreAbstraction(Scene scene, WhitenedGrids layout, Resolution resolution, Workers workers)
            : base(scene, layout, resolution, Extrema.Convex, workers, centresOnly: true)
        {
            horizons = Horizons(scene.Requirement.Automaton)!;
            var margins =
                from law in scene.Plant.Actions.Select(branches => (branches[0].Drift, branches[0].Noise)).Distinct()
                from grid in Grids
                select MarginPerStep(scene, grid, scene.Plant.Drifts[law.Drift].Middle, layout.Whitenings[law.Noise]);

            // A margin of 1 leaves [0, 1] of any value in [0, 1], so it also stands for one that has overflowed.
            marginPerStep = margins.Max(margin => margin < 1 ? margin : 1);
        }

        protected override double Margin(int state) => horizons[state] * marginPerStep;

        /// <summary>
        /// The classical error is the density's Lipschitz constant × the domain's volume × half a cell's diagonal, and is taken as the
        /// width of the interval. What makes that sound is the second term: moving the mean by r deviations changes any probability by
        /// at most r φ(0).
        /// </summary>
        private static double MarginPerStep(Scene scene, Grid grid, double[,] drift, Whitening whitening)
        {
            int size = scene.Dimension;
            var toWhite = whitening.Frame?.ToGrid ?? Matrices.Identity(size);
            var toState = grid.Frame?.ToState ?? Matrices.Identity(size);
            double[] radii = [.. Enumerable.Range(0, size).Select(j => grid.Widths(j).Max() / 2)];
            var whiten = Matrices.Create(size, size, (k, i) => toWhite[k, i] / whitening.Deviations[k]);
            var sides = Matrices.Create(size, size, (i, j) => toState[i, j] * radii[j]);
            var whitenedDrift = whiten.Times(drift);

            double peak = Math.Abs(Matrix<double>.Build.DenseOfArray(whiten).Determinant()) * Math.Pow(Gaussian.Peak, size);
            double lipschitzConstant = peak * Math.Exp(-0.5) * Matrix<double>.Build.DenseOfArray(whitenedDrift).L2Norm();
            double volume = scene.Landscape.Box.Aggregate(1.0, (product, side) => product * side.Width);
            double classical = lipschitzConstant * volume * Reach(sides);
            double proved = Gaussian.Peak * Reach(whitenedDrift.Times(sides)) * (1 + 1e-6);
            return classical / 2 > proved ? classical / 2 : proved;
        }

        /// <summary>Bounds the length of M ξ for ξ in [-1, 1] on each axis: |M ξ|² ≤ Σ |(Mᵀ M)ᵢⱼ|.</summary>
        private static double Reach(double[,] matrix) => Math.Sqrt(matrix.Transpose().Times(matrix).Entries().Sum(Math.Abs));
    }
}

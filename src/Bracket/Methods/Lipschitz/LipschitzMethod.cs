using Bracket.Geometry;
using Bracket.Logic;
using Bracket.Methods.Imdp;
using Bracket.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Bracket.Methods.Lipschitz;

/// <summary>The baseline that Cauchi et al. compare with: a plain MDP on cell centres, with an error that grows with the horizon.</summary>
internal sealed class LipschitzMethod() : ImdpMethod(Extrema.Convex)
{
    public override Method Name => Method.Lipschitz;

    protected override bool FromWholeCells => false;

    public override string? Objection(Scene scene) =>
        base.Objection(scene) ?? (!scene.Plant.IsLinear ? "nonlinear dynamics" : Horizons(scene.Requirement.Automaton) is null ? "an unbounded property" : null);

    public override IGridAbstraction Build(Scene scene, Resolution resolution, Workers workers) =>
        new CentreAbstraction(scene, new WhitenedGrids(scene), resolution, workers);

    /// <summary>The most steps that each automaton state can take to be decided; null if there is a cycle.</summary>
    private static int[]? Horizons(Automaton automaton)
    {
        int[] open = [.. Enumerable.Range(0, automaton.StateCount).Where(Automaton.IsOpen)];
        int[] waiting = new int[automaton.StateCount], steps = new int[automaton.StateCount];
        foreach (int successor in open.SelectMany(automaton.OpenSuccessors))
            waiting[successor]++;

        List<int> order = [.. open.Where(state => waiting[state] == 0)];
        for (int i = 0; i < order.Count; i++)
            order.AddRange(automaton.OpenSuccessors(order[i]).Where(successor => --waiting[successor] == 0));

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
            marginPerStep = scene.Plant.Actions.Select(branches => (branches[0].Drift, branches[0].Noise)).Distinct()
                .Max(action => Grids.Max(grid => MarginPerStep(scene, grid, scene.Plant.Drifts[action.Drift].Middle, layout.Whitenings[action.Noise])));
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
            int[] axes = [.. Enumerable.Range(0, size)];
            var whiten = Matrices.Create(size, size, (k, i) => (whitening.Frame?.ToGrid[k, i] ?? (k == i ? 1 : 0)) / whitening.Deviations[k]);
            double[] radii = [.. axes.Select(j => grid.Widths(j).Max() / 2)];
            var sides = Matrices.Create(size, size, (i, j) => (grid.Frame?.ToState[i, j] ?? (i == j ? 1 : 0)) * radii[j]);
            double Reach(double[,] matrix) => Math.Sqrt(matrix.Transpose().Times(matrix).Entries().Sum(Math.Abs));

            double peak = Math.Abs(Matrix<double>.Build.DenseOfArray(whiten).Determinant()) * Math.Pow(Gaussian.Peak, size);
            double constant = peak * Math.Exp(-0.5) * Matrix<double>.Build.DenseOfArray(whiten.Times(drift)).L2Norm();
            double classical = constant * scene.Landscape.Box.Aggregate(1.0, (volume, side) => volume * side.Width) * Reach(sides);
            double proved = Gaussian.Peak * Reach(whiten.Times(drift).Times(sides)) * (1 + 1e-6);
            return classical / 2 > proved ? classical / 2 : proved;
        }
    }
}

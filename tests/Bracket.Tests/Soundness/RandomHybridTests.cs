using static Bracket.Tests.Shortcuts;

namespace Bracket.Tests.Soundness;

/// <summary>Random plants with every feature at once. BRACKET_SEEDS sets how many.</summary>
public class RandomHybridTests
{
    // The error of the dynamic programming, most of it from the goal's edge and from the finite lists of inputs and quantiles.
    private const double Within = 0.004;

    public static TheoryData<int> Seeds { get; } = [.. Enumerable.Range(0, 3 * SeedCount)];

    [Theory]
    [MemberData(nameof(Seeds))]
    public void Bounds_enclose_dynamic_programming_and_the_controller_earns_them(int seed)
    {
        const int Runs = 20_000;
        var plant = new RandomHybrid(seed);
        double[] optimum = plant.Values(greatest: true), least = plant.Values(greatest: false);
        var refined = Solve(plant.Problem, new() { Tolerance = 0.03, Over = GapMeasure.Points });
        var (coarse, verified) = (Solve(plant.Problem, On(Method.Taylor, 9, 2)), Verify(plant.Problem, On(Method.Taylor, 40, 2)));

        Assert.True(refined.Converged);
        foreach (var (index, point) in refined.Points.Index())
        {
            Encloses(point, optimum[index], Within);
            Encloses(coarse.Points[index], optimum[index], Within, "coarse");
            Assert.InRange(least[index], verified.Points[index].Lower - Within, verified.Points[index].Lower + 0.2);

            // Hoeffding: a rate falls this far below its mean with probability 1e-5.
            Assert.InRange(plant.SuccessRate(refined.Controller, point.X, Runs), point.Lower - Math.Sqrt(Math.Log(1e5) / (2 * Runs)), 1);
        }
    }
}

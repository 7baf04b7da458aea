using static Bracket.Tests.Shortcuts;

namespace Bracket.Tests.Solving;

public class MeasuredExampleTests
{
    [Fact]
    public void The_storm_basin_encloses_its_value_under_the_law_that_made_its_samples()
    {
        var solution = Solve(Example("storm-basin"), new() { Tolerance = 0.05, Over = GapMeasure.Points });

        Assert.True(solution.Converged);
        Assert.All(solution.Points, point => Encloses(point, Value(point.X[0], steps: 3), 1e-9));
    }

    /// <summary>Three hours' pumping cannot empty the basin, so the pump runs flat out, and the adversary wears it most.</summary>
    private static double Value(double level, int steps)
    {
        static double Below(double rain) => rain <= 0 ? 0 : 1 - (Math.Exp(-rain / 4) * (1 + (rain / 4)));
        static double Chance(int rain) => (rain == 0 ? 0.3 : 0) + (0.7 * (Below(rain + 0.5) - Below(rain - 0.5)));
        return level > 100 ? 0
            : steps == 0 ? 1
            : Enumerable.Range(0, 110).Sum(rain => Chance(rain) * Value(level + rain - 9.6, steps - 1));
    }
}

using static Bracket.Tests.Shortcuts;

namespace Bracket.Tests.Tubes;

public class RandomTubeTests
{
    private const int Runs = 6000;

    private static readonly SolveOptions Quick = new() { Method = Method.Tube, Tolerance = 1 };

    public static TheoryData<int> Seeds => [.. Enumerable.Range(0, 30 * SeedCount)];

    public static TheoryData<int> FewerSeeds => [.. Enumerable.Range(0, 12 * SeedCount)];

    [Theory]
    [MemberData(nameof(Seeds))]
    public void The_bounds_hold_what_an_independent_simulation_finds(int seed)
    {
        var mission = new RandomMission(seed);
        var solution = Solve(ModelFile.Parse(mission.Model), Quick);
        var bounds = solution.Points[0];
        double Rate(double[] from) => mission.Rate(from, Runs, () =>
        {
            var run = solution.Controller.Start();
            return seen => run.Step(seen) is { } action ? (action.ModeIndex, action.Inputs) : (0, new double[mission.Inputs]);
        });

        double worst = mission.Corners.Min(Rate);
        Assert.True(bounds.Lower <= worst + Error(bounds.Lower), $"{bounds.Lower} is above {worst}:\n{mission.Model}");
        Assert.True(bounds.Upper >= worst - Error(bounds.Upper), $"{bounds.Upper} is below {worst}:\n{mission.Model}");
        Assert.InRange(bounds.Upper, bounds.Lower, bounds.Best);

        // Another controller, which pushes hard against the first variables.
        double rival = mission.Corners.Min(from => mission.Rate(from, Runs, () => seen =>
            (mission.Modes - 1, [.. seen.Take(mission.Inputs).Select(x => Math.Clamp(Math.Round(-2 * x) / 2, -3, 3))])));
        Assert.True(bounds.Best >= rival - Error(bounds.Best), $"{bounds.Best} is below {rival}:\n{mission.Model}");
    }

    [Theory]
    [MemberData(nameof(Seeds))]
    public void The_bounds_at_another_state_and_for_every_controller_hold_too(int seed)
    {
        var mission = new RandomMission(seed + 1000, pointStart: true);
        var problem = ModelFile.Parse(mission.Model);
        var solution = Solve(problem, Quick);
        double[] moved = [.. problem.Initial[0].Select((x, i) => x + (0.4 * Math.Sin(seed + i)))];
        var bounds = solution.At(moved);
        double rate = mission.Rate(moved, Runs, () =>
        {
            var run = solution.Controller.Start();
            return seen => run.Step(seen) is { } action ? (action.ModeIndex, action.Inputs) : (0, new double[mission.Inputs]);
        });
        Assert.InRange(rate, bounds.Lower - Error(bounds.Lower), bounds.Upper + Error(bounds.Upper));

        if (mission.Modes == 1)
        {
            var any = Verify(problem, Quick).Points[0];
            double pushed =
                mission.Rate([.. any.X], Runs, () => seen => (0, [.. seen.Take(mission.Inputs).Select(x => 3.0 * Math.Sign(x))]));
            Assert.InRange(pushed, any.Lower - Error(any.Lower), any.Upper + Error(any.Upper));
            Assert.True(any.Upper >= solution.Points[0].Lower);
        }
    }

    [Theory]
    [MemberData(nameof(FewerSeeds))]
    public void The_bounds_hold_against_adversaries_and_under_other_laws(int seed)
    {
        var mission = new RandomMission(seed + 2000, pointStart: seed % 8 > 0, uncertain: true);
        var solution = Solve(ModelFile.Parse(mission.Model), Quick);
        var bounds = solution.Points[0];
        double Rate() => mission.Corners.Min(from => mission.Rate(from, Runs, () =>
        {
            var run = solution.Controller.Start();
            return seen => run.Step(seen) is { } action ? (action.ModeIndex, action.Inputs) : (0, new double[mission.Inputs]);
        }));

        mission.Adversary = (_, x) => [x[0] > 0 ? 1 : -1, 1];
        double outward = Rate();
        double[][] found = solution.Controller.Dispatch.Tubes[0].Adversary;
        mission.Adversary = (step, _) => found[Math.Min(step, found.Length - 1)];
        double own = Rate();
        double rival = mission.Corners.Min(from => mission.Rate(from, Runs, () => seen =>
            (mission.Modes - 1, [.. seen.Take(mission.Inputs).Select(x => Math.Clamp(Math.Round(-2 * x) / 2, -3, 3))])));

        Assert.True(bounds.Lower <= Math.Min(own, outward) + Error(bounds.Lower), $"{bounds.Lower}, {own}, {outward}:\n{mission.Model}");
        Assert.True(bounds.Upper >= own - Error(bounds.Upper), $"{bounds.Upper} is below {own}:\n{mission.Model}");
        Assert.True(bounds.Best >= rival - Error(bounds.Best), $"{bounds.Best} is below {rival}:\n{mission.Model}");
    }

    [Fact]
    public void Uncertain_missions_get_bounds_that_a_simulation_can_contradict()
    {
        double[] bounds = [.. Enumerable.Range(2000, 16)
            .Select(seed => Solve(ModelFile.Parse(new RandomMission(seed, true, uncertain: true).Model), Quick).Points[0].Lower)];

        Assert.True(bounds.Count(lower => lower is > 0.2 and < 0.9999) >= 4, string.Join(", ", bounds));
    }

    [Fact]
    public void Many_of_the_random_missions_get_bounds_that_a_simulation_can_contradict()
    {
        var bounds = Enumerable.Range(0, 24)
            .Select(seed => Solve(ModelFile.Parse(new RandomMission(seed).Model), Quick).Points[0]).ToArray();

        Assert.True(bounds.Count(point => point.Lower is > 0.3 and < 0.995) >= 8, string.Join(", ", bounds.Select(point => point.Lower)));
        Assert.True(bounds.Count(point => point.Upper < 0.995) >= 4, string.Join(", ", bounds.Select(point => point.Upper)));
    }

    /// <summary>Four and a half standard errors of a rate whose chance is this, and a few runs more for one near 0 or 1.</summary>
    private static double Error(double chance) => (4.5 * Math.Sqrt(chance * (1 - chance) / Runs)) + (4.0 / Runs);
}

using Bracket.Models;
using Bracket.Numerics;

namespace Bracket.Tests.Formats.ModelFiles;

/// <summary>The keys for continuous time, random variables, clocks, sensors and sets of starts.</summary>
public class PlantTests
{
    [Fact]
    public void Every_key_reaches_the_problem()
    {
        var problem = ModelFile.Parse(Sample.Plant);
        var (system, law) = (problem.System, problem.System.Laws[0][0]);
        Assert.Empty(Sample.Warnings(Sample.Plant));
        Assert.Equal([new(double.NegativeInfinity, 4), new Interval(-2, 2)], system.Box);
        Assert.Equal((true, -1, 1), (system.Inputs[0].IsContinuous, system.Inputs[0].Low, system.Inputs[0].High));
        Assert.Equal(("w", 0.25, 0.25), (system.Randoms[0].Name, system.Randoms[0].Mean, system.Randoms[0].Variance.Middle));
        Assert.Equal(("k", new Sampling(0.5, 3), new Flow(0.5, 3)), (system.Clock, system.Sampling, law.Flow));
        Assert.Equal(new double[,] { { 1, 0 } }, system.Measurement!.C);
        Assert.Equal(new[,] { { 0, 0 }, { 0, 0.02 } }, law.Covariance.Middle());
        var rate = law.Next[1].Substitute(leaf => leaf.Operation == Operation.Random ? Expression.Number(3) : leaf).WithInputs([1]);
        Assert.Equal(1 + 0.4 + 3, rate.Evaluate([0, -2]), tolerance: 1e-15);
        Assert.Equal([StartKind.Point, StartKind.Box, StartKind.Gaussian], problem.Starts.Select(start => start.Kind));
        Assert.Equal([[0, 1], [-0.5, 1], [0, 1]], problem.Initial.Select(point => point.ToArray()));
        Assert.Equal(
            ["x = 0, v = 1", "x in [-1, 0], v = 1", "x ~ N(0, 0.5²), v = 1"],
            problem.WithProperty("X near").Starts.Select(start => start.ToString()));
    }

    [Theory]
    [InlineData("continuous: ‸true", "the time between steps")]
    [InlineData("‸continuous:", "needs a period")]
    [InlineData("continuous: { period: ‸-1 }", "must be positive")]
    [InlineData("continuous: { ‸dt: 1 }", "did you mean 'period'?")]
    [InlineData("continuous: { period: 1, substeps: ‸0 }", "from 1 to 1,000")]
    [InlineData("derivative|‸next:", "give derivative in place of next")]
    [InlineData("noise: { std: 1, per: ‸second }", "can only be 'step'")]
    [InlineData("noise: ‸0.1", "{ std: 0.1 }, { variance: 0.1 }")]
    [InlineData("noise: { G: [0, 1], mean: ‸[1, 2] }", "one for each column of G")]
    [InlineData("u: { range: ‸[1, -1] }", "must not be above")]
    [InlineData("u: { range: [0, ‸inf] }", "finite")]
    [InlineData("u: ‸[0, 1]", "{ values: [0, 1] } for those two values, { range: [0, 1] } for every value")]
    [InlineData("u: ‸[-1, 1, 5]", "{ values: [-1, 1, 5] } or { range: [-1, 1], points: 5 }")]
    [InlineData("w: { ‸unifrom: [0, 1] }", "did you mean 'uniform'?")]
    [InlineData("w: { normal: ‸[0, 1] }", "{ mean: 0, std: 1 } or { mean: 0, variance: 1 }")]
    [InlineData("w: { ‸normal: { mean: 1 } }", "needs std or variance")]
    [InlineData("w: { normal: { std: ‸-1 } }", "cannot be negative")]
    [InlineData("‸w: { std: 1 }", "needs a law")]
    [InlineData("drag: 2 * ‸gap", "only those above it")]
    [InlineData("drag: ‸drag", "only those above it")]
    [InlineData("drag: v\n  ‸u: 1", "also the name of an input")]
    [InlineData("drag: v\n  ‸a b: 1", "cannot name a definition")]
    [InlineData("drag: ‸clip(v, 1)", "three arguments")]
    [InlineData("drag: ‸clip(v, 1, -1)", "above its high end")]
    [InlineData("v: ‸1 / w", "a divisor may be 0 near w = 0")]
    [InlineData("v: ‸sqrt(x + 5)", "may be negative")]
    [InlineData("v: ‸1 / (k - 5)", "a divisor may be 0 near k = 5")]
    [InlineData("C: ‸[1, 0, 0]", "must have 2 columns")]
    [InlineData("C: [1, 0]\n  ‸D: 0", "unknown key 'D'")]
    [InlineData("near: ‸x + w <= 1", "may depend only on the state")]
    [InlineData("near: ‸x / (k - 3) <= 1", "at step 3")]
    [InlineData("near: { x: [‸kk, k] }", "unknown name 'kk'")]
    [InlineData("near: { x: [0, k], v: ‸[1, 0] }", "must not be above")]
    [InlineData("noise: { std: ‸{ v: 1 } }", "std has no value for x")]
    [InlineData("property: ‸F near", "must be bounded")]
    [InlineData("initial|domain: x <= ‸k", "cannot use the clock")]
    [InlineData("initial|domain: ‸gap <= 1", "cannot use the defined name")]
    [InlineData("initial|domain: ‸abs(v) >= 1", "one convex polytope")]
    [InlineData("initial|domain: ‸x + v <= -9 & x + v >= -8", "no volume")]
    [InlineData("initial: ‸{ x: 1 }", "no value for v")]
    [InlineData("initial: { x: 1, ‸vv: 1 }", "did you mean 'v'?")]
    [InlineData("initial: { x: ‸[1, 0], v: 1 }", "must not be above")]
    [InlineData("initial: { x: [‸-inf, 0], v: 1 }", "finite")]
    [InlineData("initial: ‸{ mean: [0, 0] }", "needs std, variance")]
    [InlineData("initial: ‸{ std: 1 }", "needs a mean")]
    [InlineData("initial: { mean: ‸[0], std: 1 }", "must be 2 numbers")]
    public void A_fault_has_its_cause_and_place(string change, string cause) => AssertRefused(Sample.PlantWith(change), cause);

    [Theory]
    [InlineData("needs the time between steps", "continuous|", "derivative|‸derivative:")]
    [InlineData("cannot have a mean where the rates are not linear", "dynamics|‸dynamics:", "noise: { std: 1, mean: 1, per: step }")]
    [InlineData("grow too much", "dynamics|‸dynamics:", "v: 1000 * v")]
    [InlineData("at most 1e15", "dynamics|‸dynamics:", "v: -1e16 * v")]
    [InlineData("also the name of a constant", "clock: ‸T", "gap: x")]
    public void A_contradiction_has_its_cause_and_place(string cause, params string[] changes) =>
        AssertRefused(Sample.PlantWith(changes), cause);

    [Theory]
    [InlineData("a random variable acts in an equation", "random|‸random:", "v: u")]
    [InlineData("part of this box is outside", "initial: ‸{ x: [3, 5], v: 0 }")]
    [InlineData("the mean of this start is outside", "initial: ‸{ mean: [5, 0], std: 1 }")]
    public void What_is_probably_not_meant_is_warned_of(string cause, params string[] changes)
    {
        var warnings = Sample.Warnings(Sample.PlantWith(changes));
        Sample.AssertAtMarks(Sample.PlantWith(changes), warnings);
        Assert.Contains(cause, warnings[0].Message);
    }

    [Theory]
    [InlineData("x^2 + 1 / (1 + x * x) + sqrt(4 - x) + log(1 + exp(x)) + 0 * x")]
    [InlineData("exp(w) * x + sqrt(w * w + x * x) + sin(x * w)")]
    [InlineData("1 / (N - k) + 1 / (k - 0.5) + log(k + 1) + exp(k) * v")]
    public void What_is_defined_on_an_infinite_range_and_up_to_the_horizon_is_accepted(string rate) =>
        Assert.NotNull(ModelFile.Parse(Sample.PlantWith($"v: {rate}")).System.Laws[0][0].Flow);

    [Fact]
    public void Own_names_win_over_new_words()
    {
        var problem = ModelFile.Parse("""
            constants: { clip: 2, eye: 0.5, inf: 3 }
            state: { mean: [0, inf], std: [0, 1] }
            dynamics: { next: { mean: clip * mean, std: "clip(std, 0, eye)" }, noise: { std: eye } }
            property: X domain
            initial: { std: 1, mean: 2 }
            """);
        Assert.Equal((StartKind.Point, 3), (problem.Starts[0].Kind, problem.System.State[0].High));
        Assert.Equal([4, 0.5], problem.System.Laws[0][0].Next.Select(next => next.Evaluate([.. problem.Initial[0]])));
    }

    [Theory]
    [InlineData(null, "k: 0.5\ncontinuous: { period: 1 }", "initial: { x: [0, 1], y: 0 }")]
    [InlineData(null, "k: 0.5\nrandom: { w: { normal: { std: 1 } } }", "A|next: { x: x + w, y: y }", "B|")]
    [InlineData("the non-additive random variable w", "k: 0.5\nrandom: { w: { normal: { std: 1 } } }", "A|next: { x: x * w, y: y }", "B|")]
    [InlineData("the continuous input u", "u: { range: [0, 1] }")]
    [InlineData(null, "y: [0, inf]")]
    [InlineData("the clock t", "k: 0.5\nclock: t", "green: x >= t")]
    [InlineData("the clock t", "k: 0.5\nclock: t", "A|next: { x: t, y: y }", "B|")]
    [InlineData("nonlinear rates in continuous time", "k: 0.5\ncontinuous: { period: 1 }", "A|derivative: { x: x * y, y: y }", "B|")]
    [InlineData("a measurement in place of the state", "initial|measurement: { C: 1, noise: { std: 1 } }")]
    public void What_the_plain_grids_cannot_take_is_named(string? objection, params string[] changes)
    {
        var problem = Sample.Read([.. changes, "property: F<=3 green"]);
        Assert.Equal(objection, problem.System.GeneralFeature ?? problem.GridObjection);
    }

    [Fact]
    public void Starts_can_replace_those_of_the_file()
    {
        var problem = ModelFile.Parse(Sample.With("initial: nonsense"), null, null, starts: [Start.Within((0, 1), (0, 0))], warn: null);
        Assert.Equal("x in [0, 1], y = 0", Assert.Single(problem.Starts).ToString());
    }

    private static void AssertRefused(string marked, string cause)
    {
        var faults = Sample.Faults(marked);
        Sample.AssertAtMarks(marked, faults);
        Assert.Contains(cause, faults[0].Message);
    }
}

namespace Bracket.Tests.Models;

/// <summary>A model built in code is valid once constructed.</summary>
public class ValidationTests
{
    private static readonly Variable X = new("x", 0, 1);
    private static readonly Noise Unit = Noise.FromStd(1);
    private static readonly Dynamics Halving = Dynamics.Linear(new[,] { { 0.5 } }, Unit);
    private static readonly StochasticSystem Line = new([X], Halving);

    private static readonly Dictionary<string, Func<object>> Mistakes = new()
    {
        ["needs a name"] = () => new Variable(" ", 0, 1),
        ["must be below"] = () => new Variable("x", 1, 1),
        ["holds NaN"] = () => new Variable("x", double.NaN, 1),
        ["too narrow"] = () => new Variable("x", 1e12, 1e12 + 1),
        ["has 0 values"] = () => new Input("u", []),
        ["between 1 and 65,535"] = () => Input.Range("u", 0, 1, int.MaxValue),
        ["both ends"] = () => Input.Range("u", 0, 1, 1),
        ["cannot be negative"] = () => Noise.FromVariance(1, -1),
        ["too small"] = () => Noise.FromStd(1e-200),
        ["is square"] = () => Noise.FromCovariance(new double[1, 2]),
        ["not symmetric"] = () => Noise.FromCovariance(new double[,] { { 1, 0 }, { 1, 1 } }),
        ["semidefinite"] = () => Noise.FromCovariance(new[,] { { 1, 0.9, 0.9 }, { 0.9, 1, -0.9 }, { 0.9, -0.9, 1 } }),
        ["each column of G"] = () => Noise.FromFactor(new double[1, 2], new double[1, 1]),
        ["sum to 0.9"] = () => Dynamics.Mixture((0.5, Halving), (0.4, Halving)),
        ["between 0 and 1"] = () => Dynamics.Mixture((1.5, Halving), (-0.5, Halving)),
        ["state variables, but this one has 0"] = () => new StochasticSystem([], Halving),
        ["A is 1 × 1, but must be 2 × 2"] = () => new StochasticSystem([X, new("y", 0, 1)], Halving),
        ["B is 1 × 1, but must be 1 × 0"] = () => new StochasticSystem([X], Dynamics.Linear(new double[1, 1], Unit, new double[1, 1])),
        ["A holds Infinity"] = () => new StochasticSystem([X], Dynamics.Linear(new[,] { { double.PositiveInfinity } }, Unit)),
        ["noise is for 2"] = () => new StochasticSystem([X], Dynamics.Nonlinear(["x"], Noise.FromStd(1, 1))),
        ["in next x: a divisor may be 0 near x = 0"] = () => new StochasticSystem([X], Dynamics.Nonlinear(["1 / x"], Unit)),
        ["'x' is used twice"] = () => new StochasticSystem([X], Halving, [new Input("x", [0])]),
        ["'m' is used twice"] = () => new StochasticSystem([X], [new("m", Halving), new Mode("m", Halving)]),
        ["no volume"] = () => new StochasticSystem([X], Halving, domain: "x >= 1"),
        ["must not be above"] = () => Region.Box(("x", 1, 0)),
        ["unknown state variable 'y'"] = () => With("goal", Region.Box(("y", 0, 1)), "F goal"),
        ["cannot be called 'true'"] = () => With("true", Region.Box(), "X true"),
        ["put safe zone in double quotes"] = () => With("safe zone", Region.Box(), "F safe zone"),
        ["the region G needs double quotes"] = () => With("G", Region.Box(), "F G"),
        ["2 coordinates"] = () => new Problem(Line, "X true").WithInitial([[0.0, 0]]),
    };

    public static TheoryData<string> Causes => [.. Mistakes.Keys];

    [Theory]
    [MemberData(nameof(Causes))]
    public void A_mistake_is_refused_with_its_cause(string cause) =>
        Assert.Contains(cause, Assert.Throws<InputException>(Mistakes[cause]).Message);

    [Fact]
    public void A_range_is_evenly_spaced_with_exact_ends()
    {
        Assert.Equal([-1, -0.5, 0, 0.5, 1], Input.Range("u", -1, 1, 5).Values);
        Assert.Equal([0.1, 0.1, 0.1, 0.1], Input.Range("u", 0.1, 0.1, 4).Values);
    }

    [Fact]
    public void A_singular_covariance_is_accepted() =>
        Assert.Equal(2, Noise.FromCovariance(new[,] { { 0.01, 0.03 }, { 0.03, 0.09 } }).Dimension);

    [Fact]
    public void Changing_an_array_afterwards_changes_nothing()
    {
        double[,] a = { { 0.5 } };
        double[] point = [0.25];
        var dynamics = Dynamics.Linear(a, Unit);
        a[0, 0] = 7;
        var problem = new Problem(new StochasticSystem([X], dynamics), "X true", initial: [point]);
        point[0] = 7;
        Assert.Equal(0.125, problem.System.Laws[0][0].Next[0].Evaluate([.. problem.Initial[0]]));
    }

    private static Problem With(string name, Region region, string property) =>
        new(Line, property, new Dictionary<string, Region> { [name] = region });
}

using Bracket.Logic;
using static System.FormattableString;

namespace Bracket.Tests.Models;

/// <summary>Regions that move, reach to infinity or stand in the property, and the letters that they make.</summary>
public class RequirementTests
{
    private static readonly double[] Lattice = [.. Enumerable.Range(-12, 25).Select(i => i / 4.0)];

    private static readonly Dictionary<string, Func<double, double, int, bool>> Sets = new()
    {
        ["abs(x) <= 0.5"] = (x, _, _) => Math.Abs(x) <= 0.5,
        ["abs(x - 1) >= 0.5 & y <= 1"] = (x, y, _) => Math.Abs(x - 1) >= 0.5 && y <= 1,
        ["abs(x) + 2 * abs(y) <= 2"] = (x, y, _) => Math.Abs(x) + (2 * Math.Abs(y)) <= 2,
        ["1 <= max(abs(x), abs(y)) <= 2"] = (x, y, _) => Math.Max(Math.Abs(x), Math.Abs(y)) is >= 1 and <= 2,
        ["abs(abs(x) - 1) - min(y, 1) <= 0"] = (x, y, _) => Math.Abs(Math.Abs(x) - 1) <= Math.Min(y, 1),
        ["|x - |y|| <= 1"] = (x, y, _) => Math.Abs(x - Math.Abs(y)) <= 1,
        ["|2 * x| <= 1"] = (x, _, _) => Math.Abs(2 * x) <= 1,
        ["|2\n    x <= 1"] = (x, _, _) => x <= 1,
        ["clip(x, -1, 1) >= y"] = (x, y, _) => Math.Clamp(x, -1, 1) >= y,
        ["(k - 2) * abs(x) <= 1"] = (x, _, k) => (k - 2) * Math.Abs(x) <= 1,
        ["k * x + y >= 1 & k < 3"] = (x, y, k) => (k * x) + y >= 1 && k < 3,
        ["{ gap: [-1, 1], y: [k / 2, inf] }"] = (x, y, k) => Math.Abs(x - k) <= 1 && y >= k / 2.0,
        ["[{ k: [1, 2] }, { x: [0, 1] }]"] = (x, _, k) => k is 1 or 2 || x is >= 0 and <= 1,
    };

    public static TheoryData<string> Regions => [.. Sets.Keys];

    [Theory]
    [MemberData(nameof(Regions))]
    public void A_region_holds_where_and_when_its_arithmetic_does(string region)
    {
        var requirement = Model("F<=4 r", $"r: {region}").Requirement;
        Assert.Equal(region.Contains('k'), requirement.Moves);
        foreach (var (x, y, k) in from x in Lattice from y in Lattice from k in Enumerable.Range(0, 7) select (x, y, k))
            Assert.Equal(Sets[region](x, y, Math.Min(k, 4)), requirement.Automaton.Alphabet.Holds(requirement.LetterAt([x, y], k), 0));
    }

    [Theory]
    [InlineData("G<=N (x >= -1 & x <= 2)", "G<=6 a", "a: -1 <= x <= 2")]
    [InlineData("F<=N/2 abs(x) <= 0.5", "F<=3 a", "a: { x: [-0.5, 0.5] }")]
    [InlineData("F[N - 4, 0.3/0.1] (x + y) / 2 >= 1", "F[2,3] a", "a: x + y >= 2")]
    [InlineData("F<(N - 2) -1 <= x", "F<=3 a", "a: x >= -1")]
    [InlineData("F<=3 (|x| <= 1 | |y| >= 2 || 3 <= |x|)", "F<=3 a", "a: [abs(x) <= 1, abs(y) >= 2, abs(x) >= 3]")]
    [InlineData("F<=3 -1 <= x", "F<=3 a", "a: x >= -1")]
    [InlineData("x <= 1 U<=N y >= 1e0 & x >= -1", "(a U<=6 b) & c", "a: x <= 1\n  b: y >= 1\n  c: x >= -1")]
    [InlineData("G<=N (x >= 1 -> X !(y < 0 | gap > 0))", "G<=6 (a -> X !(b | c))", "a: x >= 1\n  b: y <= 0\n  c: x >= k")]
    [InlineData("G<=G (G <= x and y ≥ 0)", "G<=2 a", "a: x >= 2 & y >= 0")]
    public void A_property_with_arithmetic_judges_paths_as_one_with_regions(string written, string named, string regions)
    {
        var (direct, indirect) = (Model(written).Requirement, Model(named, regions).Requirement);
        var random = new Random(3);
        Assert.Equal(indirect.Horizon, direct.Horizon);
        for (int path = 0; path < 500; path++)
        {
            var (a, b) = (direct.Automaton.Initial, indirect.Automaton.Initial);
            for (int step = 0; step <= direct.Horizon; step++)
            {
                double[] state = random.GetItems(Lattice, 2);
                a = direct.Automaton.Next(a, direct.LetterAt(state, step));
                b = indirect.Automaton.Next(b, indirect.LetterAt(state, step));
            }

            Assert.Equal(b == Automaton.Met, a == Automaton.Met);
            Assert.False(Automaton.IsOpen(a));
        }
    }

    [Theory]
    [InlineData("F<=3 xx >= 1", 6, "unknown name 'xx'")]
    [InlineData("F<=3 x / y >= 1", 6, "a divisor may be 0")]
    [InlineData("F<=3 x == 1", 8, "expected <= or >=")]
    [InlineData("F<=3 (x >= )", 12, "expected a number")]
    [InlineData("F<=3 x", 6, "compare it")]
    [InlineData("F<=M x >= 1", 4, "unknown name 'M'")]
    [InlineData("F<=k x >= 1", 4, "not a constant")]
    [InlineData("F<=N/4 x >= 1", 4, "but this is 1.5")]
    [InlineData("P>=0.9 [ F x >= 1 ]", 1, "PRISM")]
    public void Bad_arithmetic_is_refused_at_its_column(string property, int column, string cause)
    {
        var fault = Assert.Single(Assert.Throws<InputException>(() => Model("true").WithProperty(property)).Diagnostics);
        Assert.Equal(column, fault.Column);
        Assert.Contains(cause, fault.Message);
    }

    [Theory]
    [InlineData("a", 0)]
    [InlineData("X X a | F[2,5] a", 5)]
    [InlineData("G<=3 F<=4 X a", 8)]
    [InlineData("(X X a) U<=3 a", 4)]
    [InlineData("F<=3 F a", null)]
    public void The_horizon_is_the_last_step_read(string property, int? horizon) =>
        Assert.Equal(horizon, FormulaParser.Parse(property, ["a"]).Horizon);

    [Fact]
    public void Letters_that_occur_only_far_out_are_there()
    {
        // The faces are so near parallel that the regions meet only beyond y = 1e12.
        var requirement = Model("F<=1 (a & b)", "a: x - y >= 1\n  b: x - (1 + 1e-12) * y <= 0").Requirement;
        int letter = requirement.LetterAt([1e14 + 50, 1e14]);
        Assert.Equal(Automaton.Met, requirement.Automaton.Next(requirement.Automaton.Initial, letter));
    }

    [Fact]
    public void Boxes_on_an_infinite_domain_make_only_their_true_letters() =>
        Assert.Equal(3, Model("!a U<=3 b", "a: { x: [1e30, inf] }\n  b: { x: [-inf, 0], y: [5, 6] }").Requirement.Automaton.Alphabet.Count);

    [Theory]
    [InlineData(1, 5)]
    [InlineData(2, 5)]
    [InlineData(3, 5)]
    [InlineData(4, 3000)]
    public void No_letter_of_random_regions_is_missing(int seed, int steps)
    {
        var random = new Random(seed);
        string Face(bool moves) => Invariant($"{random.Next(1, 3)} * x + {random.Next(-2, 3)} * y + {(moves ? 3.0 / steps : 0)} * k")
            + Invariant($" {(random.Next(2) == 0 ? "<=" : ">=")} {random.Next(-3, 4)}");
        string Line(char name) => $"{name}: [{Face(name < 'c')} & {Face(false)}, {Face(false)} & y <= 1]";
        string regions = string.Join("\n  ", "abcd".Select(Line));
        var requirement = Model(Invariant($"G<={steps} (a | b | c | d)"), regions).Requirement;
        for (int trial = 0; trial < 20_000; trial++)
        {
            double[] state = [.. random.GetItems(Lattice, 2).Select(x => x * Math.Pow(10, random.Next(3)))];
            Assert.NotEqual(Alphabet.Outside, requirement.LetterAt(state, random.Next(steps + 1)));
        }
    }

    [Fact]
    public void Reordered_atoms_keep_their_regions_at_every_step()
    {
        var requirement = Model("!a U<=3 b", "a: x >= k\n  b: y >= 0").Requirement;
        var other = Model("b | !a U<=3 b", "a: x >= k\n  b: y >= 0").Requirement;
        var reordered = requirement.With(other.Atoms, other.Automaton);
        Assert.Equal((3, true), (reordered.Horizon, reordered.Moves));
        foreach (var (x, y, k) in from x in Lattice from y in Lattice from k in Enumerable.Range(0, 4) select (x, y, k))
            Assert.Equal(other.LetterAt([x, y], k), reordered.LetterAt([x, y], k));
    }

    private static Problem Model(string property, string regions = "") => ModelFile.Parse($$"""
        constants: { N: 6, G: 2 }
        state: { x: [-inf, inf], y: [-inf, inf] }
        clock: k
        define: { gap: x - k }
        dynamics: { A: 1, noise: { std: 1 } }
        regions:
          {{regions}}
        property: {{property}}
        """);
}

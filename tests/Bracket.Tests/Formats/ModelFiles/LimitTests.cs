namespace Bracket.Tests.Formats.ModelFiles;

/// <summary>Past a limit, a file is refused with what would fit. Large models within the limits are read.</summary>
public class LimitTests
{
    private const string Rest = "dynamics: { A: 0.9, noise: { std: 0.1 } }\nproperty: G<=5 domain\n";

    private static readonly Dictionary<string, Func<string>> Excesses = new()
    {
        ["64 deep"] = () => "state: " + new string('[', 100_000),
        ["at most 64 deep"] = () => "- &a0 0\n" + Repeat(100, i => $"- &a{i + 1} [*a{i}]\n"),
        ["2,500,000 values"] = () => "- &a0 0\n" + Repeat(40, i => $"- &a{i + 1} [*a{i}, *a{i}]\n"),
        ["2,500,000 values or lines"] = () => new string(',', 2_500_001),
        ["100,000 keys"] = () => Repeat(100_001, i => $"k{i}:\n"),
        ["state has 1,001 entries, but may have at most 1,000"] = () => State(1001) + Rest,
        ["from 1 to 65,535"] = () => Sample.With("u: { range: [0, 1], points: 1e12 }"),
        ["1,000,000 values in all"] = () => State(1) + "inputs:\n" + Repeat(999, i => $"  u{i}: {{ range: [0, 1], points: 60000 }}\n"),
        ["at most 8 modes"] = () => State(1000) + "modes:\n" + Repeat(999, i => $"  m{i}: {{ A: 1, noise: {{ std: 1 }} }}\n"),
        ["300 × 300 fits"] = () => State(400) + $"dynamics:\n A: 1\n noise:\n  G: [{Repeat(400, _ => Repeat(400, _ => "1 ") + ";")}]",
        ["4,000 faces"] = () => Sample.With("green: " + Repeat(4000, _ => "x <= 1 & ") + "x <= 1"),
        ["150 characters"] = () => Sample.Text.Replace("green", new string('g', 151)),
        ["100,000 steps"] = () => Sample.With("property: F<=99999999999999999999 green"),
        ["property may be nested at most 200"] = () => Sample.With("property: " + new string('!', 50_000) + "red"),
        ["property may have at most 100,000"] = () => Sample.With("property: " + Repeat(20_000, _ => "red | ") + "red"),
        ["expression may be nested at most 200"] = () => Sample.With("A: " + new string('(', 50_000)),
        ["1,200 operations"] = () => Sample.With("A: " + Repeat(10_000, _ => "1+") + "1"),
        ["may add at most 100,000 operations"] = () =>
            State(1) + "define:\n  d0: x0\n" + Repeat(60, i => $"  d{i + 1}: d{i} + d{i}\n") + Rest,
        ["5,000,000 operations in all"] = () => State(100) + "define:\n  d0: x0\n" + Repeat(15, i => $"  d{i + 1}: d{i} + d{i}\n")
            + "dynamics:\n  next:\n" + Repeat(100, i => $"    x{i}: d15\n"),
        ["define has 10,001 entries"] = () => State(1) + "define:\n" + Repeat(10_001, i => $"  d{i}: 1\n"),
        ["random has 1,001 entries"] = () => State(1) + "random:\n" + Repeat(1001, i => $"  w{i}: 1\n"),
        ["span at most 100,000 steps"] = () => Sample.PlantWith("property: G<=60000 F<=60000 near"),
        ["20,000,000 operations and coefficients"] = () =>
            Sample.PlantWith("property: G<=100000 near", "near: " + Repeat(100, _ => "x <= k & ") + "x <= k"),
        ["may make at most 4,000 faces"] = () => State(20) + $"regions: {{ r: {Repeat(20, i => $"abs(x{i}) + ")}0 <= 1 }}\n" + Rest,
        ["at most 1,000,000 entries"] = () => Sample.With("A: eye(1e9)"),
        ["30,000,000 numbers in all"] = () => Sample.With("A: ones(1000) * ones(1000)"),
        ["reading stopped here"] = () => Repeat(1000, i => $"key{i}: 1\n"),
    };

    public static TheoryData<string> Causes => [.. Excesses.Keys];

    [Theory]
    [MemberData(nameof(Causes))]
    public void An_excess_is_refused_with_the_limit(string cause) =>
        Assert.Contains(Sample.Faults(Excesses[cause]()), fault => fault.Message.Contains(cause));

    [Fact]
    public void A_file_that_is_too_large_is_refused()
    {
        using var folder = new ScratchFolder();
        using (var file = File.Create(folder["m.yaml"]))
            file.SetLength((32 << 20) + 1);

        Assert.Contains("at most 32 MB", Assert.Throws<InputException>(() => ModelFile.Load(folder["m.yaml"])).Message);
    }

    [Fact]
    public void The_highest_dimension_is_read()
    {
        var laws = ModelFile.Parse(State(1000) + Rest).System.Laws;
        Assert.Equal(0.9 * 999, laws[0][0].Next[999].Evaluate([.. Enumerable.Range(0, 1000).Select(i => (double)i)]));
    }

    [Fact]
    public void A_hundred_overlapping_regions_are_read()
    {
        string regions = Repeat(100, i => $"  r{i}: {{ x0: [{i - 100}/128, {i + 1}/128] }}\n");
        var problem = ModelFile.Parse($"{State(2)}regions:\n{regions}{Rest.Replace("domain", $"({Repeat(100, i => $"r{i} | ")}false)")}");

        // All the regions hold near 0. They start one by one to the left of it, end one by one to the right, and beyond that none holds.
        Assert.Equal(100 + 99 + 1, problem.Requirement.Automaton.Alphabet.Count);
    }

    private static string Repeat(int count, Func<int, string> part) => string.Concat(Enumerable.Range(0, count).Select(part));

    private static string State(int size) => "state:\n" + Repeat(size, i => $"  x{i}: [-1, 1]\n");
}

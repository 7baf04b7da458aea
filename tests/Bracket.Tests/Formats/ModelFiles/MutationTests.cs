using System.Text;

namespace Bracket.Tests.Formats.ModelFiles;

/// <summary>However valid input is damaged, the outcome is a problem that can be written and read again, or a refusal.</summary>
public class MutationTests
{
    private static readonly string[] Pieces =
    [
        .. "[]{}(),;:-+*/^!&|<>=#'\"\\?%@`~. \t\n\r\0".Select(c => c.ToString()),
        ": ", "- ", "? ", "\n  ", "---\n", "...\n", "&a ", "*a", "<<: ", "!!str ", "[]", "{}", "\\u", "\\UFFFFFFFF", "%YAML ",
        "|9", "\uD83D", "\u0085", "\u2028", "“", "−", "²", "0", "1e60", "1e-320", "1e999", "99999999999", ".inf", ".nan", "null", "1/0",
        "0,5", "x", "u", "X ", "F ", "G<=3 ", " U ", "->", "<=", "true", "log(", "sqrt(", "tan(", "min(",
        "mixture", "next", "domain", "property: ",
    ];

    [Theory]
    [InlineData("switched-2d", 1)]
    [InlineData("van-der-pol", 2)]
    [InlineData("random-switching", 3)]
    [InlineData("building-4d", 4)]
    public void Files(string example, int seed) =>
        Mutate(File.ReadAllText(Repository.Example(example)), seed, text => ModelFile.Parse(text));

    [Fact]
    public void Files_in_unusual_styles() => Mutate(
        Sample.With("A: &m [0.1 0.9; 0.8 -k]", "std|G: *m\n    covariance: '[2 1; 1 2]'", "red: [x < y, {}]", "property: !red U green")
            .Replace("  ", "\t") + "domain: >\n  x - y <= 2\n", 5, text => ModelFile.Parse(text, null, _ => { }));

    [Fact]
    public void Formulas() => Mutate("!red U<=4 (green & X F[1,3] \"red\") | G<=2 (red -> not green)", 6, Sample.Read().WithProperty);

    [Fact]
    public void A_plant() => Mutate(Sample.Plant, 11, text => ModelFile.Parse(text, null, _ => { }));

    [Fact]
    public void Matrix_notation() => Mutate(
        Sample.With(
            "k: [1 2; 3 4]", "u: { values: linspace(-1, 1, 3) }", "A: 0.1 * k' + diag([1, 2]).^2", "B: [zeros(1); 0:1:0]", "std: [1 2]'",
            "property: G<=2*3 (abs(x) <= 1 | y >= 0 & red)"),
        12, text => ModelFile.Parse(text, null, _ => { }));

    [Fact]
    public void Expressions() => Mutate("x + 0.1 * (1 - x^2) * sin(u) / max(2, y) - sqrt(abs(y) + 1e-3)", 7, text => new Problem(
        new StochasticSystem([new("x", -2, 2), new("y", -1, 1)], Dynamics.Nonlinear([text, "y"], Noise.FromStd(1, 1)), [new("u", [0, 1])]),
        "X true"));

    [Fact]
    public void Inequalities()
    {
        var system = Sample.Read().System;
        Mutate("-1 <= x + 2*y <= k & (x - y) / 3 > -1", 8, text =>
            new Problem(system, "F goal", new Dictionary<string, Region> { ["goal"] = Region.Where(text) }));
    }

    private static void Mutate(string valid, int seed, Func<string, Problem> read)
    {
        const int Trials = 1500;
        var random = new Random(seed);
        int refused = 0;
        for (int trial = 0; trial < Trials; trial++)
        {
            string text = Damage(valid, random);
            Problem? problem = null;
            var fault = Record.Exception(() => ModelFile.Parse(ModelFile.Format(problem = read(text))));
            bool isRefusal = problem is null && fault is InputException { Diagnostics.Count: > 0 };
            Assert.True(fault is null || isRefusal, $"{fault}\nfrom:\n{text}");
            refused += fault is null ? 0 : 1;
        }

        // Damage that is always or never fatal would test little.
        Assert.InRange(refused, Trials / 4, Trials - (Trials / 100));
    }

    private static string Damage(string valid, Random random)
    {
        var text = new StringBuilder(valid);
        for (int edits = random.Next(1, 4); edits > 0 && text.Length > 0; edits--)
        {
            int at = random.Next(text.Length), length = Math.Min(text.Length - at, random.Next(1, random.Next(2) == 0 ? 3 : 30));
            _ = random.Next(9) switch
            {
                0 or 1 => text.Remove(at, length),
                2 => text.Insert(random.Next(text.Length), text.ToString(at, length)),
                3 => text.Remove(at, text.Length - at),
                4 or 5 => text.Remove(at, length).Insert(at, Pieces[random.Next(Pieces.Length)]),
                _ => text.Insert(at, Pieces[random.Next(Pieces.Length)]),
            };
        }

        return text.ToString();
    }
}

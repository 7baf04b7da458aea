using System.Globalization;
using System.Text;
using Bracket.Numerics;

namespace Bracket.Tests.Formats.ModelFiles;

/// <summary>Files as people write them give the same problem as a clean one.</summary>
public class ReadingTests
{
    private static readonly string Clean = ModelFile.Format(ModelFile.Parse(Sample.Text));

    [Fact]
    public void Every_key_reaches_the_problem()
    {
        string text = "name: Trial\ndomain: x + y <= 2.5\n" + Sample.With("B: [[1], [0]]\n  c: [0.25, -k]");
        var problem = ModelFile.Parse(text);
        Assert.Equal(("Trial", "!red U green", "x + y <= 2.5"), (problem.Name, problem.Property, problem.System.Domain));
        Assert.Equal(text, problem.SourceText);
        Assert.Equal([new("x", -2, 2), new Variable("y", -1, 1)], problem.System.State);
        Assert.Equal([0, 1.5], problem.System.Inputs[0].Values);
        Assert.Equal(new[,] { { 0.1, 0.9 }, { 0.8, -0.2 } }, problem.Linear().A);
        Assert.Equal(new double[,] { { 1 }, { 0 } }, problem.Linear().B);
        Assert.Equal([0.25, -0.5], problem.Linear().C!);
        Assert.Equal([0, 0.5], Assert.Single(problem.Initial));
    }

    [Theory]
    [InlineData("std: [0.5, 0.25]", 0.25, 0, 0.0625)]
    [InlineData("std: 0.5", 0.25, 0, 0.25)]
    [InlineData("variance: [0.5, 0]", 0.5, 0, 0)]
    [InlineData("covariance: [2 1; 1 3]", 2, 1, 3)]
    [InlineData("covariance: 2", 2, 0, 2)]
    [InlineData("G: [[1, 2], [0, 3]]", 5, 6, 9)]
    [InlineData("G: [1; 2]\n    covariance: 3", 3, 6, 12)]
    [InlineData("G: [1 0 1; 0 1 1]\n    covariance: [2 0 0; 0 3 0; 0 0 4]", 6, 4, 7)]
    public void Each_form_of_noise_gives_its_covariance(string noise, double xx, double xy, double yy) =>
        Assert.Equal(new[,] { { xx, xy }, { xy, yy } }, Sample.Read("std|" + noise).Linear().Noise.Covariance.Middle());

    [Theory]
    [InlineData(".5", 0.5)]
    [InlineData("5.", 5)]
    [InlineData("1e-3", 0.001)]
    [InlineData("1E+2", 100)]
    [InlineData("+2", 2)]
    [InlineData("1/3", 1.0 / 3)]
    [InlineData("−0.25", -0.25)]
    [InlineData("–1e−2", -0.01)]
    [InlineData("'0.75'", 0.75)]
    [InlineData("010", 10)]
    [InlineData("1 - k", 0.5)]
    [InlineData("2 * k^2", 0.5)]
    [InlineData("max(k, 0.75)", 0.75)]
    [InlineData("-pi/2", -Math.PI / 2)]
    public void Numbers_are_read_alone_and_in_lists(string written, double value)
    {
        Assert.Equal(value, Sample.Read($"A: {written}").Linear().A[1, 1], tolerance: written.Contains("pi") ? 1e-15 : 0);
        Assert.Equal(value, Sample.Read($"A: [[0, {written}], [0, 0]]").Linear().A[0, 1], tolerance: written.Contains("pi") ? 1e-15 : 0);
    }

    [Theory]
    [InlineData("A: [0.1 0.9; 0.8 -0.2]")]
    [InlineData("A: [0.1, 0.9; 0.8, -0.2;]")]
    [InlineData("A: [0.1,0.9;0.8,−0.2]")]
    [InlineData("A: [0.1 0.9\n      0.8 -0.2]")]
    [InlineData("x: [-2,  # 1, 3; 4\n      2]")]
    [InlineData("A: [1/10  9 / 10; 0.8 0 - 0.2]")]
    [InlineData("A: \"[0.1 0.9; 0.8 -0.2]\"")]
    [InlineData("A: [[0.1 0.9], [0.8 -0.2]]")]
    [InlineData("A:\n  - - 0.1\n    - 0.9\n  - [0.8,\n     -0.2,]")]
    [InlineData("A|a: [[0.1, 0.9], [0.8, -0.2]]")]
    [InlineData("B: [1, 0]")]
    [InlineData("B: [1; 0]")]
    [InlineData("x: [-2,2]")]
    [InlineData("x:\t[-2\t2]")]
    [InlineData("x:\u00A0[-2,\u00A02]")]
    [InlineData("state|STATE:")]
    [InlineData("std|Std: [k, k/2]")]
    [InlineData("std|\tstd: [0.5, 0.25]")]
    [InlineData("u: { RANGE: [0, 1.5], Points: 2 }")]
    [InlineData("u: { <<: { values: [7] }, values: [0, 1.5] }")]
    [InlineData("initial: [0, 0.5]")]
    [InlineData("initial: [0; 0.5]")]
    [InlineData("initial:\n- [0 0.5]")]
    [InlineData("property: !red U green")]
    [InlineData("property|Property:   !red U green  # avoid red")]
    [InlineData("property:  # avoid red\n  !red U\n  green")]
    [InlineData("property: “!red U green”")]
    [InlineData("property: !!str '!red U green'")]
    [InlineData("property: >-\n  !red U\n  green")]
    public void Another_spelling_is_the_same_model(string change) => Assert.Equal(Clean, ModelFile.Format(Sample.Read(change)));

    [Theory]
    [InlineData("! red U green")]
    [InlineData("!(red | green) U green")]
    [InlineData("!!red U green")]
    [InlineData("!\"red\" U \"green\"")]
    [InlineData("\"red\" U \"green\"")]
    [InlineData("¬red U green")]
    [InlineData("~red U[2,5] green")]
    [InlineData("!red")]
    [InlineData("true")]
    public void An_unquoted_property_is_kept_whole(string property) =>
        Assert.Equal(property, Sample.Read($"property: {property}").Property);

    [Theory]
    [InlineData("\n", "\r\n")]
    [InlineData("\n", "\r")]
    [InlineData("\n", " \t\n\t\n\n")]
    [InlineData("  ", "\t")]
    [InlineData("    ", "\t")]
    [InlineData("\n  y", "\n\ty")]
    [InlineData("constants", "\uFEFF%YAML 1.2\n---\nconstants")]
    [InlineData("0.5]]\n", "0.5]]\n...\n")]
    public void Layout_plays_no_part(string from, string to) =>
        Assert.Equal(Clean, ModelFile.Format(ModelFile.Parse(Sample.Text.Replace(from, to))));

    [Fact]
    public void A_code_fence_is_ignored() => Assert.Equal(Clean, ModelFile.Format(ModelFile.Parse($"```yaml\n{Sample.Text}```\n")));

    [Fact]
    public void Json_is_read_with_tabs_or_without_any_space()
    {
        const string Json = """
            {"$schema":"model.schema.json","constants":{"k":0.5},"state":{"x":[-2,2],"y":[-1,1]},"inputs":{"u":{"values":[0,1.5]}},
            "dynamics":{"A":[[0.1,0.9],[0.8,-0.2]],"B":[[1],[0]],"c":null,"noise":{"std":[0.5,0.25]}},
            "regions":{"green":{"x":[1,2]},"red":{"x":[-2,-1]}},"property":"\u0021red U green","initial":[[0,0.5]]}
            """;
        string indented = System.Text.Json.Nodes.JsonNode.Parse(Json)!
            .ToJsonString(new() { WriteIndented = true, IndentCharacter = '\t', IndentSize = 1 });
        Assert.All([Json, Json.Replace("\n", ""), indented], text => Assert.Equal(Clean, ModelFile.Format(ModelFile.Parse(text))));
    }

    [Theory]
    [InlineData(65001, true)]
    [InlineData(65001, false)]
    [InlineData(1200, true)]
    [InlineData(1200, false)]
    [InlineData(1201, true)]
    [InlineData(1201, false)]
    [InlineData(12000, true)]
    [InlineData(12001, false)]
    [InlineData(1252, false)]
    public void Any_usual_encoding_is_read_and_only_a_guess_is_warned_of(int codePage, bool marked)
    {
        using var folder = new ScratchFolder();
        var encoding = CodePagesEncodingProvider.Instance.GetEncoding(codePage) ?? Encoding.GetEncoding(codePage);
        File.WriteAllBytes(folder["my model.yaml"], encoding.GetBytes($"{(marked ? "\uFEFF" : "")}name: Café – 5 €\n{Sample.Text}"));
        List<Diagnostic> warnings = [];
        Assert.Equal("Café – 5 €", ModelFile.Load(folder["my model.yaml"], warnings.Add).Name);
        Assert.Equal(codePage == 1252 ? [(1, 10)] : [], warnings.Select(warning => (warning.Line, warning.Column)));
    }

    [Fact]
    public void One_stray_byte_does_not_spoil_the_rest()
    {
        using var folder = new ScratchFolder();
        File.WriteAllBytes(folder["m.yaml"], [.. "name: θ "u8, 0xE9, .. Encoding.UTF8.GetBytes("\n" + Sample.Text)]);
        Assert.Equal("θ é", ModelFile.Load(folder["m.yaml"]).Name);
    }

    [Theory]
    [InlineData("Goal")]
    [InlineData("F1")]
    [InlineData("no")]
    [InlineData("null")]
    [InlineData("arrivée")]
    [InlineData("Ω₁")]
    public void A_region_may_have_any_name(string name) =>
        Assert.Equal(["red", name], ModelFile.Parse(Sample.Text.Replace("green", name)).Requirement.Atoms);

    [Fact]
    public void A_region_is_a_box_or_inequalities_or_their_union()
    {
        var parts = Sample.Read("green: [{ x: [1, inf], y: [-.inf, 0] }, x + 2*y >= 2 & x <= k]").Shapes["green"];
        for (double x = -2; x <= 2; x += 0.25)
        {
            for (double y = -1; y <= 1; y += 0.25)
                Assert.Equal((x >= 1 && y <= 0) || (x + (2 * y) >= 2 && x <= 0.5), parts.Any(part => part.Contains([x, y])));
        }
    }

    [Fact]
    public void Modes_can_share_values_through_aliases()
    {
        var modes = ModelFile.Parse("""
            state: { θ: [0, 1] }
            modes:
              slow: &slow { A: 0.5, noise: &noise { std: 2 } }
              fast: { <<: *slow, A: 0.25 }
              odd: { next: { θ: θ² }, noise: *noise }
            property: G<=3 domain
            """).System.Laws;
        Assert.Equal([1.5, 0.75, 9], modes.Select(laws => laws[0].Next[0].Evaluate([3])));
        Assert.All(modes, laws => Assert.Equal(4, laws[0].Covariance[0, 0]));
    }

    [Fact]
    public void The_locale_plays_no_part()
    {
        var before = CultureInfo.CurrentCulture;
        var odd = (CultureInfo)CultureInfo.InvariantCulture.Clone();
        (odd.NumberFormat.NumberDecimalSeparator, odd.NumberFormat.NumberGroupSeparator, odd.NumberFormat.NegativeSign) = (",", ".", "−");
        try
        {
            CultureInfo.CurrentCulture = odd;
            Assert.Equal(Clean, ModelFile.Format(ModelFile.Parse(Sample.Text)));
            Assert.Contains("[0.5, -0.5]", Sample.Faults(Sample.With("x: [0.5, -0.5]"))[0].Message);
            Assert.Contains("(1, 2) is 0.5", Sample.Faults(Sample.With("std|covariance: [1 0.5; 0 1]"))[0].Message);
        }
        finally
        {
            CultureInfo.CurrentCulture = before;
        }
    }

    [Theory]
    [InlineData("property|", "initial|")]
    [InlineData("property: G nowhere", "initial: [[1, 2, 3]]")]
    public void What_is_replaced_is_not_read(string property, string initial)
    {
        var problem = ModelFile.Parse(Sample.With(property, initial), "m.yaml", "F red", [[1.0, 0]], warn: null);
        Assert.Equal("F red", problem.Property);
        Assert.Equal([1, 0], Assert.Single(problem.Initial));
    }

    [Fact]
    public void A_fault_in_a_replacement_is_not_blamed_on_the_file()
    {
        Assert.Equal(
            "property, column 3: unknown region 'gren'; did you mean 'green'?",
            Assert.Throws<InputException>(() => ModelFile.Parse(Sample.Text, "m.yaml", "F gren", null, warn: null)).Message);
        Assert.Equal(
            "a point has 3 coordinates, but must have 2: x, y",
            Assert.Throws<InputException>(() => ModelFile.Parse(Sample.Text, "m.yaml", null, [[1.0, 2, 3]], warn: null)).Message);
    }

    [Theory]
    [MemberData(nameof(Sample.ExampleNames), MemberType = typeof(Sample))]
    public void The_examples_give_no_warning(string name) => Assert.Empty(Sample.Warnings(File.ReadAllText(Repository.Example(name))));
}

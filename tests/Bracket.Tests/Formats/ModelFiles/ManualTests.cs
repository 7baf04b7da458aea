using System.Globalization;
using System.Text.Json;
using System.Text.Json.Nodes;
using Bracket.Formats.ModelFiles;
using Json.Schema;
using YamlDotNet.RepresentationModel;

namespace Bracket.Tests.Formats.ModelFiles;

/// <summary>Holds the JSON Schema and the manual to the reader.</summary>
public class ManualTests
{
    private static readonly string SchemaText = Page("model.schema.json");
    private static readonly JsonSchema Schema = JsonSchema.FromText(SchemaText);

    [Theory]
    [MemberData(nameof(Sample.ExampleNames), MemberType = typeof(Sample))]
    public void The_schema_accepts_an_example_and_what_is_written_of_it(string name)
    {
        string text = File.ReadAllText(Repository.Example(name)), written = ModelFile.Format(ModelFile.Parse(text));
        Assert.True(Accepts(text));
        Assert.True(Accepts(written));
        Assert.Equal(written, ModelFile.Format(ModelFile.Parse(AsJson(text))));
    }

    [Fact]
    public void The_schema_has_the_keys_of_the_reader()
    {
        var root = JsonNode.Parse(SchemaText)!;
        IEnumerable<string> Keys(params string[] parts) => parts
            .SelectMany(part => (part == "" ? root : root["$defs"]![part]!)["properties"]!.AsObject().Select(key => key.Key)).Order();
        Assert.Equal(ModelReader.Keys.Order(), Keys(""));
        Assert.Equal(DeclarationReader.InputKeys.Order(), Keys("input"));
        Assert.Equal(DynamicsReader.Keys.Order(), Keys("equations"));
        Assert.Equal(DynamicsReader.ComponentKeys.Order(), Keys("equations", "component"));
        Assert.Equal(NoiseReader.Keys.Order(), Keys("noise", "gaussian"));
        Assert.Equal(NoiseReader.SpreadKeys.Order(), Keys("gaussian"));
        Assert.Equal(LawReader.Keys.Order(), Keys("law"));
        Assert.Equal(LawReader.NormalKeys.Order(), Keys("normal"));
        Assert.Equal(LawReader.ExponentialKeys.Order(), Keys("exponential"));
        Assert.Equal(LawReader.DiscreteKeys.Order(), Keys("discrete"));
        Assert.Equal(DeclarationReader.SamplingKeys.Order(), Keys("continuous"));
        Assert.Equal(SystemReader.MeasurementKeys.Order(), Keys("measurement"));
    }

    [Theory]
    [InlineData(true, "A: [0.1 0.9; 0.8 k]", "x: [-2 2]", "initial: [0, 0]")]
    [InlineData(true, "green: [{ x: [1, .inf] }, x + y >= 1]", "initial|domain: [x <= 1, y <= 0.5]")]
    [InlineData(true, "A|next: { x: y, y: 0 }", "B|", "std|G: [1; 2]\n    covariance: 2")]
    [InlineData(true, "A|mixture: [{ probability: 1, A: 1, noise: { std: 1 } }]", "B|", "noise|", "std|")]
    [InlineData(false, "A|mixture: [{ A: 1, noise: { std: 1 } }]", "B|", "noise|", "std|")]
    [InlineData(false, "A|mixture: [{ probability: 2, A: 1, noise: { std: 1 } }]", "B|", "noise|", "std|")]
    [InlineData(false, "A|next: { x: y, y: 0 }")]
    [InlineData(false, "B|probability: 1")]
    [InlineData(false, "A|")]
    [InlineData(false, "noise|", "std|")]
    [InlineData(false, "noise: 0.1", "std|")]
    [InlineData(true, "std: 1\n    G: 1")]
    [InlineData(false, "std: [1, -1]")]
    [InlineData(false, "x: [0, 1, 2]")]
    [InlineData(false, "x: [1]")]
    [InlineData(true, "u: { range: [0, 1] }")]
    [InlineData(false, "u: { range: [0, 1], points: 0 }")]
    [InlineData(false, "u: { values: [1], points: 1 }")]
    [InlineData(false, "green: [0, 1]")]
    [InlineData(false, "property|")]
    [InlineData(false, "initial|extra: 1")]
    [InlineData(false, "initial|modes: { m: { A: 1, noise: { std: 1 } } }")]
    public void The_schema_and_the_reader_agree(bool valid, params string[] changes)
    {
        Assert.Equal(valid, Accepts(Sample.With(changes)));
        Assert.Equal(valid ? null : typeof(InputException), Record.Exception(() => Sample.Read(changes))?.GetType());
    }

    [Theory]
    [InlineData(true)]
    [InlineData(true, "noise|", "initial: { mean: { x: 0, v: 1 }, covariance: 1 }")]
    [InlineData(true, "noise: { G: [0, 1], std: 2, mean: 1 }", "initial: { x: 0, v: [0, 1] }", "u: [-1, 0, 1]")]
    [InlineData(false, "continuous: { substeps: 2 }")]
    [InlineData(false, "continuous: { period: 0 }")]
    [InlineData(false, "continuous: { period: 1, substeps: 1001 }")]
    [InlineData(true, "w: { uniform: [0, 1] }")]
    [InlineData(true, "w: { triangular: [0, 1, 1] }")]
    [InlineData(true, "w: { exponential: { mean: 2 } }")]
    [InlineData(true, "w: { discrete: { values: [0, 1], probabilities: [0.5, 0.5] } }")]
    [InlineData(true, "w: { samples: [0, 1, 3], confidence: 0.9 }")]
    [InlineData(false, "w: { samples: [0, 1, 3], confidence: 1 }")]
    [InlineData(false, "w: { uniform: [0, 1], confidence: 0.9 }")]
    [InlineData(false, "w: { uniform: [0, 1], samples: [1] }")]
    [InlineData(false, "w: { exponential: { mean: 0 } }")]
    [InlineData(false, "w: { normal: { std: 1, variance: 1 } }")]
    [InlineData(false, "noise: { std: 1, per: second }")]
    [InlineData(false, "u: [0, 1]")]
    [InlineData(false, "clock: [k]")]
    [InlineData(false, "C|")]
    public void The_schema_and_the_reader_agree_on_a_plant(bool valid, params string[] changes)
    {
        string text = Sample.PlantWith(changes);
        Assert.Equal(valid, Accepts(text));
        Assert.Equal(valid ? null : typeof(InputException), Record.Exception(() => ModelFile.Parse(text))?.GetType());
        Assert.True(!valid || Accepts(ModelFile.Format(ModelFile.Parse(text))));
    }

    [Fact]
    public void The_models_in_the_manual_are_read()
    {
        string[] examples = [.. Page("model-file.md").Split("```yaml\nname:").Skip(1).Select(block => "name:" + block.Split("```")[0])];
        Assert.NotEmpty(examples);
        Assert.All(examples, example =>
        {
            Assert.Empty(Sample.Warnings(example));
            Assert.True(Accepts(example));
        });
    }

    private static string Page(string name) => File.ReadAllText(Path.Combine(Repository.Root, "docs", name));

    private static bool Accepts(string yaml) => Schema.Evaluate(JsonElement.Parse(AsJson(yaml))).IsValid;

    /// <summary>Converts as an editor would, without the reader's help.</summary>
    private static string AsJson(string yaml)
    {
        static JsonNode? Convert(YamlNode node) => node switch
        {
            YamlMappingNode map => new JsonObject(map.Select(entry => KeyValuePair.Create(entry.Key.ToString(), Convert(entry.Value)))),
            YamlSequenceNode list => new JsonArray([.. list.Select(Convert)]),
            _ => double.TryParse(node.ToString(), NumberStyles.Float, CultureInfo.InvariantCulture, out double x) ? x : node.ToString(),
        };

        YamlStream stream = [];
        stream.Load(new StringReader(yaml));
        return Convert(stream.Documents[0].RootNode)!.ToJsonString();
    }
}

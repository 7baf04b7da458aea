using System.Text.Json;
using System.Text.Json.Serialization;

namespace Bracket.Formats.Results;

/// <summary>
/// The JSON at the head of a result. The names here are the file format: see docs/results.md before changing one. What came after
/// version 1 has a default, as every later addition must.
/// </summary>
internal sealed record Manifest(
    string Format,
    int Version,
    string Property,
    Manifest.Point[] Points,
    Manifest.Figures Summary,
    string[] Variables,
    Manifest.Machine Automaton,
    Manifest.Part[] Parts,
    Manifest.Policy[] Policies,
    Manifest.Grid[] Grids,
    Manifest.Tube[]? Tubes = null,
    int[]? Precedence = null,
    string[]? Requires = null,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] Manifest.Box? Window = null)
{
    public const string FormatName = "bracket-result";
    public const int CurrentVersion = 2;
    public const string Entry = "manifest.json";
    public const string ModelEntry = "model.yaml";
    public const int MostBytes = 128 << 20;

    // A character takes up to three bytes; the model's own reader counts the characters.
    public const int MostModelBytes = 3 * Limits.ModelBytes;

    /// <summary>The word that stands for a member of an enumeration.</summary>
    public static string Word(Enum value) => JsonNamingPolicy.SnakeCaseLower.ConvertName(value.ToString());

    /// <summary>The member of an enumeration that a word stands for.</summary>
    public static T Member<T>(string word, string owner)
        where T : struct, Enum =>
        Enum.GetValues<T>().Where(member => Word(member) == word).ToArray() is [var found]
            ? found
            : throw ArchiveReader.Damaged($"{owner} holds the unknown word {Spelling.Quote(word)}");

    /// <summary>A start. In version 1 the bounds are only for other programs, and loading takes them from the arrays.</summary>
    internal sealed record Point(
        double[] X,
        double Lower,
        double Upper,
        double Best,
        [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] Box? Box = null,
        [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] Gaussian? Gaussian = null);

    internal sealed record Box(double[] Low, double[] High);

    /// <summary>A spread in the form in which it was given, since its covariance need not be a matrix of doubles.</summary>
    internal sealed record Gaussian(
        string Form,
        double[][] Numbers,
        [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] Gaussian? Source = null);

    internal sealed record Figures(
        bool Verification,
        string Method,
        long Cells,
        long Sweeps,
        double Seconds,
        string Stop,
        double? Tolerance,
        string Over,
        Spread Lower,
        Spread Error,
        Spread Gap,
        double? AtLeast = null,
        [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] double? RelativeTolerance = null);

    internal sealed record Spread(double Min, double Mean, double Max);

    internal sealed record Machine(string[] Atoms, int Letters, int States, int Initial);

    internal sealed record Part(int[] Variables, int[] Inputs, bool ChoosesMode, int Policy);

    internal sealed record Policy(
        int[] Grids,
        int Tables,
        int[] Layers,
        Opening[] Openings,
        [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] int? Adversaries = null);

    internal sealed record Opening(int State, int Grid, bool Shaped);

    internal sealed record Grid(int[] Counts, bool Rotated, int Splits);

    internal sealed record Tube(
        int Start,
        int Steps,
        int Followed,
        int Gains,
        int Updates,
        [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)] int Disturbed = 0);

    internal sealed record Risk(int Step, string Kind, string Cause, double Probability);
}

[JsonSerializable(typeof(Manifest))]
[JsonSerializable(typeof(Manifest.Risk[]))]
[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower,
    WriteIndented = true,
    NewLine = "\n",
    AllowDuplicateProperties = false,
    RespectNullableAnnotations = true,
    RespectRequiredConstructorParameters = true)]
internal sealed partial class ManifestJson : JsonSerializerContext;

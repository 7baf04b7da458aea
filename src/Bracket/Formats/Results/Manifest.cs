using System.Text.Json;
using System.Text.Json.Serialization;

namespace Bracket.Formats.Results;

/// <summary>The JSON at the head of a result. The names here are the file format: see docs/results.md before changing one.</summary>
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
    Manifest.Grid[] Grids)
{
    public const string FormatName = "bracket-result";
    public const int CurrentVersion = 1;
    public const string Entry = "manifest.json";
    public const string ModelEntry = "model.yaml";

    /// <summary>The word that stands for a member of an enumeration.</summary>
    public static string Word(Enum value) => JsonNamingPolicy.SnakeCaseLower.ConvertName(value.ToString());

    /// <summary>The bounds are for other programs to read. Loading takes them from the arrays.</summary>
    internal sealed record Point(double[] X, double Lower, double Upper, double Best);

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
        Spread Gap);

    internal sealed record Spread(double Min, double Mean, double Max);

    internal sealed record Machine(string[] Atoms, int Letters, int States, int Initial);

    internal sealed record Part(int[] Variables, int[] Inputs, bool ChoosesMode, int Policy);

    internal sealed record Policy(int[] Grids, int Tables, int[] Layers, Opening[] Openings);

    internal sealed record Opening(int State, int Grid, bool Shaped);

    internal sealed record Grid(int[] Counts, bool Rotated, int Splits);
}

[JsonSerializable(typeof(Manifest))]
[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower,
    WriteIndented = true,
    NewLine = "\n",
    AllowDuplicateProperties = false,
    RespectNullableAnnotations = true,
    RespectRequiredConstructorParameters = true)]
internal sealed partial class ManifestJson : JsonSerializerContext;

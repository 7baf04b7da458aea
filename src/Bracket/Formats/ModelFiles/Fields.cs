using Bracket.Models;

namespace Bracket.Formats.ModelFiles;

/// <summary>The entries of a mapping whose keys are fixed words, in any letter case.</summary>
internal sealed class Fields
{
    private readonly Dictionary<string, Entry> entries = [];
    private readonly HashSet<string> misspelt = [];
    private readonly Findings findings;
    private readonly Node place;

    private Fields(Findings findings, Node place, string owner) => (this.findings, this.place, Owner) = (findings, place, owner);

    /// <summary>What messages call the mapping.</summary>
    public string Owner { get; }

    /// <summary>The entry for a key, unless it is absent or has no value.</summary>
    public Entry? this[string key] => entries.TryGetValue(key, out var entry) && !entry.Value.IsNull ? entry : null;

    /// <summary>Reads the keys of what messages call <paramref name="owner"/>; null if the node is not a mapping.</summary>
    public static Fields? Read(Findings findings, Node node, Node place, string owner, string[] keys)
    {
        if (node is not Mapping mapping)
        {
            findings.Refuse(node.IsNull ? place : node, $"expected the keys of {owner} ({List(keys)}), but found {Found(node)}");
            return null;
        }

        var fields = new Fields(findings, place, owner);
        foreach (var entry in mapping.Entries)
        {
            if (Array.Find(keys, known => known.Equals(entry.Name, StringComparison.OrdinalIgnoreCase)) is not { } key)
                fields.RefuseUnknown(entry, owner, keys);
            else if (!fields.entries.TryAdd(key, entry))
                RefuseRepeat(findings, entry, fields.entries[key]);
        }

        return fields;
    }

    /// <summary>The entries of a mapping whose keys are the user's own names, each once. <paramref name="example"/> shows one.</summary>
    public static List<Entry> Named(Findings findings, Entry? section, string example)
    {
        if (section is { Value: not Mapping and var other })
            findings.Refuse(section.Place, $"{section.Name} must hold entries such as '{example}', but holds {Found(other)}");

        return section?.Value is Mapping mapping ? Named(findings, mapping) : [];
    }

    public static List<Entry> Named(Findings findings, Mapping mapping)
    {
        List<Entry> named = [];
        Dictionary<string, Entry> seen = [];
        foreach (var entry in mapping.Entries)
        {
            if (RefuseDecimalComma(findings, entry))
                continue;

            if (seen.TryAdd(entry.Name, entry))
                named.Add(entry);
            else
                RefuseRepeat(findings, entry, seen[entry.Name]);
        }

        return named;
    }

    /// <summary>A value for every state variable, in their order, from a mapping that names them; null after noting a fault.</summary>
    public static T[]? ByVariable<T>(Findings findings, Mapping mapping, Scope scope, string owner, Func<Entry, T?> read)
        where T : struct
    {
        int before = findings.Count;
        var values = new T?[scope.Variables.Count];
        foreach (var entry in Named(findings, mapping))
        {
            if (scope.IndexOf(entry.Name) is >= 0 and int variable)
                values[variable] = read(entry);
            else
                findings.Refuse(entry.Key, $"{scope.UnknownVariable(entry.Name)}");
        }

        if (findings.Count == before && values.Contains(null))
            findings.Refuse(mapping, $"{owner} has no value for {Spelling.List(scope.Variables.Where((_, i) => values[i] is null))}");

        return findings.Count == before ? Array.ConvertAll(values, value => value!.Value) : null;
    }

    /// <summary>Whether a key is there with no value.</summary>
    public bool IsBlank(string key) => entries.TryGetValue(key, out var entry) && entry.Value.IsNull;

    public bool IsMisspelt(string key) => misspelt.Contains(key);

    /// <summary>Reports that none of the keys has a value, unless a misspelling of one is reported already.</summary>
    public void Missing(string message, params ReadOnlySpan<string> keys)
    {
        var at = place;
        foreach (string key in keys)
        {
            if (misspelt.Contains(key))
                return;

            at = entries.GetValueOrDefault(key)?.Key ?? at;
        }

        findings.Refuse(at, $"{message}");
    }

    /// <summary>Refuses each of the other keys that stands beside <paramref name="key"/>.</summary>
    public void Exclude(string key, params ReadOnlySpan<string> others)
    {
        foreach (string other in others)
        {
            if (this[key] is not null && this[other] is { } entry)
                findings.Refuse(entry.Key, $"'{other}' cannot stand beside '{key}'; give one or the other");
        }
    }

    private static string List(string[] keys) => string.Join(", ", keys.Where(key => key[0] != '$'));

    private static string Found(Node node) => node.Description + ColonHint(node);

    private static string ColonHint(Node node) => node is Scalar scalar && scalar.Text.AsSpan().ContainsAny(':', '=')
        ? "; write a colon and a space between a key and its value"
        : "";

    private static void RefuseRepeat(Findings findings, Entry entry, Entry first)
    {
        int line = findings.Source.At(first.Key.Start, "").Line;
        findings.Refuse(entry.Key, $"{entry.Key.Description} is given twice; the first is on line {line}");
    }

    // YAML reads { std: 0,5 } as std: 0, and a key 5 without a value.
    private static bool RefuseDecimalComma(Findings findings, Entry entry)
    {
        bool split = entry.Value.IsNull && entry.Name is [>= '0' and <= '9', ..]
            && findings.Source.Text.AsSpan(0, entry.Key.Start) is [.., >= '0' and <= '9', ','];
        if (split)
            findings.Refuse(entry.Key.Start - 1, $"this looks like a decimal comma; write a point");

        return split;
    }

    /// <summary>The key that papers and other tools mean by a word.</summary>
    private static string? Synonym(string word) => word.ToUpperInvariant() switch
    {
        "F" => "A",
        "VARIABLES" or "STATESPACE" => "state",
        "PARAMETERS" or "PARAMS" => "constants",
        "CONTROLS" or "CONTROL" or "ACTIONS" => "inputs",
        "UNCERTAINTY" or "UNCERTAIN" or "ADVERSARY" => "disturbances",
        "FILE" or "CSV" or "DATA" or "EMPIRICAL" => "samples",
        "PROBS" or "WEIGHTS" => "probabilities",
        "LABELS" or "SETS" => "regions",
        "SPEC" or "SPECIFICATION" or "FORMULA" or "LTL" or "PROPERTIES" => "property",
        "INIT" or "START" or "X0" => "initial",
        "TITLE" => "name",
        "OFFSET" => "c",
        "DEFINITIONS" or "DEFINES" or "LET" or "WHERE" => "define",
        "OUTPUT" or "OUTPUTS" or "OBSERVATION" or "SENSORS" => "measurement",
        "DT" or "TS" or "T" or "H" or "STEP" or "SAMPLE_TIME" => "period",
        "RATES" or "DOT" or "DXDT" or "ODE" => "derivative",
        "GAUSSIAN" or "GAUSS" => "normal",
        "MU" => "mean",
        "COV" => "covariance",
        "VAR" => "variance",
        "P" or "PROB" or "WEIGHT" => "probability",
        _ => null,
    };

    private void RefuseUnknown(Entry entry, string owner, string[] keys)
    {
        if (RefuseDecimalComma(findings, entry))
            return;

        // One letter is near every other, so it is no guide.
        string? meant = Synonym(entry.Name) is { } synonym && keys.Contains(synonym)
            ? synonym
            : Spelling.Nearest(entry.Name, keys.Where(key => key.Length > 1));
        if (meant is not null)
            misspelt.Add(meant);

        string hint = ColonHint(entry.Key) is not "" and var colon ? colon
            : meant is null ? $"; the keys are {List(keys)}"
            : $"; did you mean '{meant}'?";
        findings.Refuse(entry.Key, $"unknown key {entry.Key.Description} in {owner}{hint}");
    }
}

using Bracket.Models;

namespace Bracket.Formats.ModelFiles;

/// <summary>Reads the random variables of a model, in order. Each gives null after noting a fault.</summary>
/// <param name="findings">Where faults go.</param>
/// <param name="numbers">The reader of numbers.</param>
/// <param name="files">Opens the files that samples are in.</param>
internal sealed class LawReader(Findings findings, NumberReader numbers, SampleFiles files)
{
    public static readonly string[] Laws = ["normal", "uniform", "triangular", "exponential", "discrete", "samples"];
    public static readonly string[] SampleKeys = ["column", "with", "confidence"];
    public static readonly string[] Keys = [.. Laws, .. SampleKeys];
    public static readonly string[] NormalKeys = ["mean", "std", "variance"];
    public static readonly string[] ExponentialKeys = ["mean"];
    public static readonly string[] DiscreteKeys = ["values", "probabilities"];

    // The lists of samples so far. Those that are drawn together share the first one's name as their group.
    private readonly Dictionary<string, (string Group, double[] Samples, double? Confidence)> lists = [];

    /// <summary>The variables that were not refused. A <paramref name="confidence"/> holds for all samples that give none.</summary>
    public List<RandomVariable> Read(List<Entry> entries, Entry? confidence)
    {
        double? common = confidence is null ? null : Confidence(confidence);
        int before = findings.Count;
        List<RandomVariable> randoms = [.. entries.Select(entry => Read(entry, common)).OfType<RandomVariable>()];
        var tables = lists.GroupBy(list => list.Value.Group).ToDictionary(
            group => group.Key, group => new SampleTable(group.Select(list => (list.Key, list.Value.Samples.AsEnumerable()))));
        randoms = randoms.ConvertAll(random => lists.TryGetValue(random.Name, out var list)
            ? RandomVariable.Column(random.Name, tables[list.Group], random.Name, list.Confidence)
            : random);

        if (findings.Count == before && confidence is not null && !randoms.Exists(random => random.Distribution is SampledDistribution))
            findings.Refuse(confidence.Key, $"a confidence is about samples, but no random variable has any");

        if (findings.Count == before && entries.Count > 0)
            findings.Passes(entries[^1].Key, () => Models.Source.Of(randoms, out _));

        return randoms;
    }

    private RandomVariable? Read(Entry entry, double? confidence)
    {
        string lawless = $"the random variable {entry.Name} needs a law, such as {{ normal: {{ mean: 0, std: 1 }} }}";
        if (!findings.Passes(entry.Key, () => Check.Word(entry.Name, "a random variable")))
            return null;

        if (entry.Value is not Mapping mapping || mapping.Entries.Any(key => NormalKeys.Contains(key.Name)))
        {
            findings.Refuse(entry.Place, $"{lawless}");
            return null;
        }

        var fields = Fields.Read(findings, mapping, entry.Key, "a random variable", Keys)!;
        if (Array.Find(Laws, key => fields[key] is not null) is not { } kind)
        {
            fields.Missing(lawless, Laws);
            return null;
        }

        fields.Exclude(kind, [.. Laws.Where(other => other != kind)]);
        foreach (string key in SampleKeys.Where(key => kind != "samples" && fields[key] is not null))
            findings.Refuse(fields[key]!.Key, $"'{key}' goes with samples, not with a law that is known");

        var (name, law) = (entry.Name, fields[kind]!);
        return kind switch
        {
            "normal" => Normal(name, law),
            "uniform" => numbers.Range(law, name) is var (low, high)
                ? findings.Try(law.Place, () => RandomVariable.Uniform(name, low, high))
                : null,
            "triangular" => numbers.Vector(law.Value, law.Place, "triangular", 3, "[low, mode, high]") is { } corners
                ? findings.Try(law.Place, () => RandomVariable.Triangular(name, corners[0], corners[1], corners[2]))
                : null,
            "exponential" => Exponential(name, law),
            "discrete" => Discrete(name, law),
            _ => Samples(name, law, fields, confidence),
        };
    }

    private Fields? Parameters(Entry law, string owner, string[] keys, string example)
    {
        if (law.Value is Mapping)
            return Fields.Read(findings, law.Value, law.Key, owner, keys);

        findings.Refuse(law.Place, $"say what the numbers of {law.Name} are: {example}");
        return null;
    }

    private RandomVariable? Normal(string name, Entry law)
    {
        if (Parameters(law, "a normal law", NormalKeys, "{ mean: 0, std: 1 } or { mean: 0, variance: 1 }") is not { } fields)
            return null;

        fields.Exclude("std", "variance");
        double? centre = fields["mean"] is { } given ? numbers.Number(given) : 0;
        if ((fields["std"] ?? fields["variance"]) is not { } entry)
        {
            fields.Missing($"the law of {name} needs std or variance", "std", "variance");
            return null;
        }

        if ((centre, numbers.Number(entry)) is not (double mean, double spread))
            return null;

        return findings.Try(entry.Place, () =>
            fields["std"] is null ? RandomVariable.NormalWithVariance(name, mean, spread) : RandomVariable.Normal(name, mean, spread));
    }

    private RandomVariable? Exponential(string name, Entry law)
    {
        if (Parameters(law, "an exponential law", ExponentialKeys, "{ mean: 2 }, which is a rate of 1/2") is not { } fields)
            return null;

        if (fields["mean"] is not { } entry)
            fields.Missing($"the law of {name} needs a mean, which is 1 over its rate", "mean");
        else if (numbers.Number(entry) is double mean)
            return findings.Try(entry.Place, () => RandomVariable.Exponential(name, mean));

        return null;
    }

    private RandomVariable? Discrete(string name, Entry law)
    {
        if (Parameters(law, "a discrete law", DiscreteKeys, "{ values: [0, 1], probabilities: [0.9, 0.1] }") is not { } fields)
            return null;

        foreach (string key in DiscreteKeys.Where(key => fields[key] is null))
            fields.Missing($"the law of {name} needs {key}", key);

        return fields["values"] is { } list && fields["probabilities"] is { } shares
            && numbers.Vector(list.Value, list.Place, "values", null) is { } values
            && numbers.Vector(shares.Value, shares.Place, "probabilities", values.Length, "one for each value") is { } probabilities
            ? findings.Try(shares.Place, () => RandomVariable.Discrete(name, values, probabilities))
            : null;
    }

    private RandomVariable? Samples(string name, Entry law, Fields fields, double? common)
    {
        // Dropping an unfinished confidence would silently claim more than was meant.
        if (fields.IsBlank("confidence"))
            fields.Missing("confidence needs a number, such as 0.99", "confidence");

        double? confidence = fields["confidence"] is { } stated ? Confidence(stated) : common;
        if (law.Value is Mapping)
        {
            findings.Refuse(law.Place, $"samples holds a file's name or a list, as in {{ samples: wind.csv, column: gust }}");
            return null;
        }

        bool isFile = law.Value is Scalar { Text: not ['[', .., ']'] and var text } && !numbers.IsMatrix(text);
        if (fields[isFile ? "with" : "column"] is { } misplaced)
        {
            string rule = isFile ? "a list; variables of one file are drawn together anyway" : "a file, not with a list";
            findings.Refuse(misplaced.Key, $"'{misplaced.Name}' goes with {rule}");
        }

        return isFile ? FromFile(name, (Scalar)law.Value, fields["column"], confidence) : FromList(name, law, fields["with"], confidence);
    }

    private RandomVariable? FromFile(string name, Scalar path, Entry? column, double? confidence)
    {
        if (column is { Value: not Scalar })
        {
            findings.Refuse(column.Place, $"column holds a heading, or a number from 1; a heading with brackets needs quotes");
            return null;
        }

        return findings.Try(path, () => Placed(() => files.Open(path.Text))) is { } table
            ? findings.Try(
                column?.Value ?? path, () => Placed(() => RandomVariable.Column(name, table, (column?.Value as Scalar)?.Text, confidence)))
            : null;
    }

    /// <summary>A fault in a file of samples keeps its place there, within a message that has the place in the model.</summary>
    private static T Placed<T>(Func<T> read)
    {
        try
        {
            return read();
        }
        catch (InputException refusal)
        {
            throw new InputException(refusal.Diagnostics[0].ToString());
        }
    }

    private RandomVariable? FromList(string name, Entry law, Entry? partner, double? confidence)
    {
        if (numbers.Vector(law.Value, law.Place, "samples", null) is not { } samples)
            return null;

        numbers.WarnOfCommas(law.Value);
        string group = name;
        if (partner is not null)
        {
            if (partner.Value is not Scalar other || !lists.TryGetValue(other.Text, out var list))
            {
                findings.Refuse(partner.Place, $"with must name a variable above that has a list of samples");
                return null;
            }

            if (list.Samples.Length != samples.Length)
            {
                findings.Refuse(law.Place, $"{name} has {samples.Length:N0} samples, but {other.Text} has {list.Samples.Length:N0}");
                return null;
            }

            group = list.Group;
        }

        var random = findings.Try(law.Place, () => RandomVariable.Samples(name, samples, confidence));
        if (random is not null)
            lists[name] = (group, samples, confidence);

        return random;
    }

    private double? Confidence(Entry entry) =>
        numbers.Number(entry) is double level && findings.Passes(entry.Place, () => Check.Confidence(level)) ? level : null;
}

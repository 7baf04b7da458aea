using Bracket.Models;

namespace Bracket.Formats.ModelFiles;

/// <summary>
/// Reads the constants, state, inputs, domain and dynamics. A declaration that is refused still declares its name, so that the rest of the
/// file can be checked without false alarms.
/// </summary>
internal sealed class SystemReader
{
    public static readonly string[] InputKeys = ["range", "points", "values"];

    private readonly Findings findings;
    private readonly Fields model;
    private readonly Dictionary<string, double> constants = [];
    private readonly Dictionary<string, string> declared = [];
    private readonly List<Variable> variables = [];
    private readonly List<Input> inputs = [];
    private readonly bool declarationsHold;

    public SystemReader(Findings findings, Fields model)
    {
        (this.findings, this.model, Numbers) = (findings, model, new NumberReader(findings, constants));
        int before = findings.Count;
        foreach (var entry in Declarations("constants", "tau: 0.1", "a constant", Limits.Constants))
            constants[entry.Name] = Numbers.Number(entry) ?? 1;

        var state = Declarations("state", "x: [-1, 1]", "a state variable", Limits.Dimension);
        if (state.Count == 0 && model["state"]?.Value is null or Mapping)
            model.Missing("the model needs a state, with a range for each variable, such as 'x: [-1, 1]'", "state");

        variables.AddRange(state.Select(Variable).OfType<Variable>());
        var controls = Declarations("inputs", "u: { range: [-1, 1], points: 3 }", "an input", Limits.Dimension);
        foreach (var entry in controls)
        {
            if (Input(entry) is { } input)
                inputs.Add(input);

            if (!findings.Passes(entry.Key, () => Check.InputValues(inputs)))
                throw findings.Refusal();
        }

        if (state.Count > 0)
            Scope = new Scope(state.ConvertAll(entry => entry.Name), controls.ConvertAll(entry => entry.Name), constants);

        declarationsHold = findings.Count == before;
    }

    public NumberReader Numbers { get; }

    /// <summary>The declared names; null if there is no state, without which nothing else has a shape.</summary>
    public Scope? Scope { get; }

    /// <summary>The system; null if any part of it is refused.</summary>
    public StochasticSystem? Read()
    {
        if (Scope is null)
            return null;

        int before = findings.Count;
        string? domain = model["domain"] is { } cut ? Domain(cut.Value, Scope) : null;
        var modes = Modes(new DynamicsReader(findings, Numbers, Scope, declarationsHold ? new Definedness(variables, inputs) : null));
        var place = (model["domain"] ?? model["state"])!.Place;
        return declarationsHold && findings.Count == before && modes is not null
            ? findings.Try(place, () => new StochasticSystem(variables, modes, inputs, constants, domain))
            : null;
    }

    private List<Entry> Declarations(string key, string example, string noun, int most)
    {
        var entries = Fields.Named(findings, model[key], example);
        if (entries.Count > most)
            throw findings.Stop(entries[most].Key, $"{key} has {entries.Count:N0} entries, but may have at most {most:N0}");

        foreach (var entry in entries)
        {
            if (findings.Passes(entry.Key, () => Check.Name(entry.Name, noun)) && !declared.TryAdd(entry.Name, noun))
                findings.Refuse(entry.Key, $"{entry.Key.Description} is also the name of {declared[entry.Name]}");
        }

        return entries;
    }

    private Variable? Variable(Entry entry) =>
        Numbers.Range(entry, entry.Name) is var (low, high) ? findings.Try(entry.Place, () => new Variable(entry.Name, low, high)) : null;

    private Input? Input(Entry entry)
    {
        if (Fields.Read(findings, entry.Value, entry.Key, "an input", InputKeys) is not { } fields)
            return null;

        fields.Exclude("values", "range", "points");
        if (fields["values"] is { } list)
        {
            if (Numbers.Vector(list.Value, list.Place, "values", null) is not { } values)
                return null;

            Numbers.WarnOfCommas(list.Value);
            return findings.Try(list.Place, () => new Input(entry.Name, values));
        }

        if (fields["range"] is not { } range)
            fields.Missing($"the input {entry.Name} needs a range and points, or values", "range", "values");
        else if (fields["points"] is not { } points)
            fields.Missing($"the input {entry.Name} needs points: how many evenly spaced values to take from its range", "points");
        else if ((Numbers.Range(range, entry.Name), Count(points)) is (var (low, high), int count))
            return findings.Try(range.Place, () => Bracket.Input.Range(entry.Name, low, high, count));

        return null;
    }

    private int? Count(Entry points)
    {
        if (Numbers.Number(points) is not double count)
            return null;

        if (double.IsInteger(count) && count is >= 1 and <= Limits.Actions)
            return (int)count;

        findings.Refuse(points.Value, $"points is {points.Value.Description}, but must be a whole number from 1 to {Limits.Actions:N0}");
        return null;
    }

    /// <summary>Inequalities, or a list of them that all hold.</summary>
    private string? Domain(Node node, Scope scope)
    {
        List<string> parts = [];
        foreach (var item in node is Sequence list ? list.Items : [node])
        {
            if (item is not Scalar text)
                findings.Refuse(item, $"the domain is given as inequalities, such as 'x + y <= 1'; ranges go under state");
            else if (findings.Passes(text, () => ExpressionParser.ParseInequalities(text.Text, scope)))
                parts.Add(text.Text);
        }

        return parts.Count == 0 ? null : string.Join(" & ", parts);
    }

    private List<Mode>? Modes(DynamicsReader reader)
    {
        model.Exclude("modes", "dynamics");
        if (model["dynamics"] is { } only)
            return reader.Read(only) is { } dynamics ? [new Mode(StochasticSystem.OnlyMode, dynamics)] : null;

        var entries = Fields.Named(findings, model["modes"], "slow: { A: 0.9, noise: { std: 0.1 } }");
        if (entries.Count == 0 && model["modes"]?.Value is null or Mapping)
            model.Missing("the model needs dynamics, or modes", "dynamics", "modes");

        List<Mode> modes = [];
        foreach (var entry in entries)
        {
            if (findings.Passes(entry.Key, () => Check.Name(entry.Name, "a mode")) && reader.Read(entry) is { } dynamics)
                modes.Add(new Mode(entry.Name, dynamics));
        }

        return modes.Count > 0 && modes.Count == entries.Count ? modes : null;
    }
}

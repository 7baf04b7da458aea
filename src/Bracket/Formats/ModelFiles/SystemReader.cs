using Bracket.Models;
using Bracket.Numerics;

namespace Bracket.Formats.ModelFiles;

/// <summary>
/// Reads the names that a model declares, and then its domain, dynamics and measurement. A declaration that is refused still declares its
/// name, so that the rest of the file can be checked without false alarms.
/// </summary>
internal sealed class SystemReader
{
    public static readonly string[] MeasurementKeys = ["C", "noise"];

    private readonly Findings findings;
    private readonly Fields model;
    private readonly Dictionary<string, string> declared = [];
    private readonly List<Variable> variables = [];
    private readonly List<Input> inputs = [];
    private readonly List<Disturbance> disturbances = [];
    private readonly List<RandomVariable> randoms = [];
    private readonly List<(string Name, string Expression)> definitions = [];
    private readonly bool declarationsHold;

    public SystemReader(Findings findings, Fields model, SampleFiles files)
    {
        (this.findings, this.model, Numbers) = (findings, model, new NumberReader(findings));
        var reader = new DeclarationReader(findings, Numbers);
        int before = findings.Count;
        Declarations("constants", "tau: 0.1", "a constant", Limits.Constants).ForEach(Numbers.Define);

        int beforeState = findings.Count;
        var state = Declarations("state", "x: [-1, 1]", "a state variable", Limits.Dimension);
        if (state.Count == 0 && findings.Count == beforeState)
            model.Missing("the model needs a state, with a range for each variable, such as 'x: [-1, 1]'", "state");

        variables.AddRange(state.Select(reader.Variable).OfType<Variable>());
        var controls = Declarations("inputs", "u: { range: [-1, 1], points: 3 }", "an input", Limits.Dimension);
        foreach (var entry in controls)
        {
            if (reader.Input(entry) is { } input)
                inputs.Add(input);

            if (!findings.Passes(entry.Key, () => Check.InputValues(inputs)))
                throw findings.Refusal();
        }

        var ranges = Declarations("disturbances", "wind: [-1, 1]", "a disturbance", Limits.Dimension);
        disturbances.AddRange(ranges.Select(reader.Disturbance).OfType<Disturbance>());
        if (model.IsBlank("confidence"))
            model.Missing("confidence needs a number, such as 0.99", "confidence");

        var draws = Declarations("random", "w: { normal: { std: 1 } }", "a random variable", Limits.Dimension);
        randoms.AddRange(new LawReader(findings, Numbers, files).Read(draws, model["confidence"]));
        string? clock = model["clock"] is { } counter ? Clock(counter) : null;
        var named = Declarations("define", "speed: sqrt(vx^2 + vy^2)", "a definition", Limits.Definitions);
        if (state.Count > 0)
        {
            static List<string> NamesOf(List<Entry> entries) => entries.ConvertAll(entry => entry.Name);
            Scope = new Scope(NamesOf(state), NamesOf(controls), Numbers.Constants, NamesOf(draws), clock, NamesOf(ranges))
            {
                Excuse = Excuse,
                Wrapped = variables.FindAll(variable => variable.Boundary == Boundary.Wrap),
                State = variables.Count == state.Count ? variables : null,
            };
            named.ForEach(entry => Define(entry, Scope));
        }

        declarationsHold = findings.Count == before;
    }

    public NumberReader Numbers { get; }

    /// <summary>The declared names; null if there is no state, without which nothing else has a shape.</summary>
    public Scope? Scope { get; }

    /// <summary>The system, for a property that takes so many steps; null if any part of it is refused.</summary>
    public StochasticSystem? Read(int steps)
    {
        if (Scope is null)
            return null;

        int before = findings.Count;
        var options = new SystemOptions
        {
            Inputs = inputs,
            Constants = Numbers.Constants,
            Disturbances = disturbances,
            Randoms = randoms,
            Definitions = definitions,
            Clock = Scope.Clock,
            Domain = model["domain"] is { } cut ? Domain(cut.Value, Scope) : null,
            Sampling = model["continuous"] is { } period ? new DeclarationReader(findings, Numbers).Sampling(period) : null,
            Measurement = model["measurement"] is { } sensors ? Measurement(sensors, Scope) : null,
        };
        if (model.IsBlank("continuous"))
            model.Missing("continuous needs a period: the time between steps", "continuous");

        var definedness = declarationsHold ? new Definedness(variables, inputs, randoms, Scope.Clock, steps, disturbances) : null;
        bool? isContinuous = model["continuous"] is not null ? true
            : model.IsBlank("continuous") || model.IsMisspelt("continuous") ? null
            : false;
        var modes = Modes(new DynamicsReader(findings, Numbers, Scope, definedness, isContinuous));
        if (!declarationsHold || findings.Count > before || modes is null || isContinuous is null)
            return null;

        var place = (model["domain"] ?? model["state"])!.Place;
        return findings.Try(
            () => place,
            () => new StochasticSystem(variables, modes.Select(mode => mode.Mode), options, blame: mode => place = modes[mode].Place));
    }

    /// <summary>A mapping, or a list of mappings, which a writer that sorts keys leaves in order.</summary>
    private List<Entry> Declarations(string key, string example, string noun, int most)
    {
        var section = model[key];
        if (section?.Value is Sequence list && list.Items.All(item => item is Mapping))
        {
            foreach (var crowded in list.Items.Cast<Mapping>().Where(item => item.Entries.Count != 1))
                findings.Refuse(crowded, $"in a list under {key}, each item holds one name, as in '- {example}'");

            List<Entry> joined = [.. list.Items.Cast<Mapping>().SelectMany(item => item.Entries)];
            section = section with { Value = new Mapping(list.Start, list.End, joined) };
        }

        var entries = Fields.Named(findings, section, example);
        if (entries.Count > most)
            throw findings.Stop(entries[most].Key, $"{key} has {entries.Count:N0} entries, but may have at most {most:N0}");

        entries.ForEach(entry => Declare(entry.Key, noun));
        return entries;
    }

    private void Declare(Scalar name, string noun)
    {
        if (findings.Passes(name, () => Check.Name(name.Text, noun)) && !declared.TryAdd(name.Text, noun))
            findings.Refuse(name, $"{name.Description} is also the name of {declared[name.Text]}");
    }

    private string? Excuse(string name) => declared.GetValueOrDefault(name) switch
    {
        "a definition" => $"a definition may use only those above it, and {Spelling.Quote(name)} is not",
        _ when Numbers.IsMatrix(name) => $"{Spelling.Quote(name)} is a matrix, but only single numbers can stand in an expression",
        _ => null,
    };

    private string? Clock(Entry entry)
    {
        if (entry.Value is not Scalar name || name.Text.ToUpperInvariant() is "TRUE" or "FALSE")
        {
            findings.Refuse(entry.Place, $"clock holds a name for the step number, as in 'clock: k'");
            return null;
        }

        if (findings.Passes(name, () => Check.Word(name.Text, "the clock")))
            Declare(name, "the clock");

        return name.Text;
    }

    private void Define(Entry entry, Scope scope)
    {
        Expression? expression = null;
        if (entry.Value is not Scalar text || text.IsNull)
        {
            findings.Refuse(entry.Place, $"expected an expression for {entry.Name}, but found {entry.Value.Description}");
        }
        else if (findings.Passes(entry.Key, () => Check.Word(entry.Name, "a definition")))
        {
            expression = findings.Try(text, () => ExpressionParser.ParseDefinition(text.Text, scope));
            definitions.Add((entry.Name, text.Text));
        }

        scope.Define(entry.Name, expression ?? Expression.State(0));
    }

    /// <summary>Inequalities, or a list of them that all hold.</summary>
    private string? Domain(Node node, Scope scope)
    {
        List<string> parts = [];
        foreach (var item in node is Sequence list ? findings.Whole(list) : [node])
        {
            if (item is not Scalar text)
                findings.Refuse(item, $"the domain is given as inequalities, such as 'x + y <= 1'; ranges go under state");
            else if (findings.Passes(text, () => ExpressionParser.ParseDomain(text.Text, scope)))
                parts.Add(text.Text);
        }

        return parts.Count == 0 ? null : string.Join(" & ", parts);
    }

    private Measurement? Measurement(Entry section, Scope scope)
    {
        int size = scope.Variables.Count;
        if (Fields.Read(findings, section.Value, section.Key, "the measurement", MeasurementKeys) is not { } fields)
            return null;

        if (variables.Find(variable => variable.Boundary != Boundary.Fail || variable.IsListed) is { } folded)
            findings.Refuse(section.Key, $"{Check.Unmeasurable(folded)}");

        if (fields["C"] is null)
            fields.Missing("the measurement needs C: a row for each sensor and a column for each state variable", "C");

        if (fields["noise"] is null)
            fields.Missing("the measurement needs noise, such as 'noise: { std: 0.1 }'", "noise");

        if (fields["C"] is not { } matrix || Numbers.Matrix(matrix, "C", null, size, "one for each state variable") is not { } c
            || !findings.Passes(matrix.Place, () => Check.Size(c.Rows(), size, "C")))
        {
            return null;
        }

        findings.Order.NoteRows(c.Transpose());
        var reader = new NoiseReader(findings, Numbers, scope);
        return fields["noise"] is { } entry && reader.Open(entry, NoiseReader.SpreadKeys) is { } keys
            && reader.Spread(keys, c.Rows(), "row of C") is { } noise
            ? findings.Try(matrix.Place, () => new Measurement(c, noise))
            : null;
    }

    private List<(Node Place, Mode Mode)>? Modes(DynamicsReader reader)
    {
        model.Exclude("modes", "dynamics");
        if (model["dynamics"] is { } only)
            return reader.Read(only) is { } dynamics ? [(only.Key, new Mode(StochasticSystem.OnlyMode, dynamics))] : null;

        var entries = Fields.Named(findings, model["modes"], "slow: { A: 0.9, noise: { std: 0.1 } }");
        if (entries.Count == 0 && model["modes"]?.Value is null or Mapping)
            model.Missing("the model needs dynamics, or modes", "dynamics", "modes");

        List<(Node, Mode)> modes = [];
        foreach (var entry in entries)
        {
            if (findings.Passes(entry.Key, () => Check.Name(entry.Name, "a mode")) && reader.Read(entry) is { } dynamics)
                modes.Add((entry.Key, new Mode(entry.Name, dynamics)));
        }

        return modes.Count > 0 && modes.Count == entries.Count ? modes : null;
    }
}

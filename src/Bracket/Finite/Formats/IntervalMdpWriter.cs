using System.Globalization;
using System.Runtime.CompilerServices;
using Bracket.Formats;

namespace Bracket.Finite.Formats;

/// <summary>Writes a model in each of the three formats. Numbers are written in full, so they read back as the same doubles.</summary>
/// <param name="model">The model.</param>
/// <param name="notes">Lines for a comment, where the format has comments.</param>
internal sealed class IntervalMdpWriter(IntervalMdp model, string[] notes)
{
    /// <summary>What a lower end of 0 becomes for PRISM, which refuses one.</summary>
    public const double PrismFloor = 1e-20;

    /// <summary>Ends the first line in place of notes, since bmdp-tool's format has no comments but passes over blanks.</summary>
    public const string BmdpMark = " \t \t";

    private static readonly CultureInfo Plain = CultureInfo.InvariantCulture;

    private readonly TransitionTable table = model.Table;
    private TextWriter output = TextWriter.Null;

    /// <summary>The files that a path stands for.</summary>
    public static string[] Files(string path, IntervalMdpFormat format)
    {
        if (!Enum.IsDefined(format))
            throw new InputException("the format is not one of its named values");

        string stem = path.EndsWith(".tra", StringComparison.Ordinal) ? path[..^4] : path;
        return format != IntervalMdpFormat.Prism || path.EndsWith(".pexp", StringComparison.Ordinal) || Directory.Exists(path) ? [path]
            : [stem + ".tra", stem + ".lab", stem + ".sta"];
    }

    public string[] Write(string path, IntervalMdpFormat format)
    {
        string[] files = Files(path, format);
        Array.ForEach(files, file => OutputFile.Check(file));
        if (format == IntervalMdpFormat.Bmdp && !(model.Labels.ContainsKey(BmdpReader.GoalLabel) && model.InitialState == 0))
            throw new InputException("bmdp-tool's format needs a label 'goal' for its terminal states, and state 0 as the initial state");

        if (model.Labels.Keys.FirstOrDefault(label => label.AsSpan().ContainsAny("\"\r\n")) is { } unwritable)
            throw new InputException($"the label {Spelling.Quote(unwritable)} cannot be written: it holds a quotation mark or a line end");

        Action[] parts = format switch
        {
            IntervalMdpFormat.Drn => [Drn],
            IntervalMdpFormat.Bmdp => [Bmdp],
            _ => files.Length == 1 ? [PrismTransitions + (Action)PrismStates + PrismLabels] : [PrismTransitions, PrismLabels, PrismStates],
        };
        foreach (var (file, write) in files.Zip(parts))
        {
            OutputFile.WriteText(file, writer =>
            {
                output = writer;
                write();
            });
        }

        return files;
    }

    private static string Quoted(string word) => word is [] or ['[' or '/', ..] || word.Any(char.IsWhiteSpace) ? $"\"{word}\"" : word;

    private IEnumerable<(int Choice, RowHeader Row)> ChoicesOf(int state) =>
        new ArraySegment<RowHeader>(table.Rows, table.FirstRow[state], model.ChoicesIn(state)).Index();

    private void PrismTransitions()
    {
        output.WriteLine("# Transitions (IMDP)");
        Line(Plain, $"{model.StateCount} {model.ChoiceCount} {model.TransitionCount}");

        // PRISM takes comments only after the counts, and stumbles over a double quote in one.
        Comment("#", Array.ConvertAll(notes, note => note.Replace('"', '\'')));
        Line(Plain, $"# PRISM refuses a lower end of 0, so each is raised to {PrismFloor:0e0}; a step moves by at most that for each.");
        for (int state = 0; state < model.StateCount; state++)
        {
            foreach (var (choice, row) in ChoicesOf(state))
            {
                string action = row.Action is null ? "" : " " + PrismNames.Legal(row.Action, prefix: "a");
                for (int entry = row.Start; entry < row.End; entry++)
                {
                    double lower = table.Lower[entry] > 0 ? table.Lower[entry] : PrismFloor;
                    Line(Plain, $"{state} {choice} {table.Targets[entry]} [{lower},{Math.Max(lower, table.Upper(entry))}]{action}");
                }
            }
        }
    }

    private void PrismLabels()
    {
        var legal = new PrismNames();
        string[] names = [.. model.Labels.Keys];
        output.WriteLine("# Labels");
        output.WriteLine(string.Join(' ', names.Select((name, i) => $"{i}=\"{(i < 2 ? name : legal.Add(name))}\"")));
        foreach (var state in LabelsByState().OrderBy(state => state.Key))
            Line(Plain, $"{state.Key}: {string.Join(' ', state)}");
    }

    private void PrismStates()
    {
        var variables = model.Variables;
        output.WriteLine("# States");
        output.WriteLine($"({(variables.Count > 0 ? string.Join(',', variables.Keys) : "state")})");
        for (int state = 0; state < model.StateCount; state++)
        {
            var values = variables.Values.Select(column => column[state]).DefaultIfEmpty(state);
            Line(Plain, $"{state}:({string.Join(',', values.Select(value => value.ToString(Plain)))})");
        }
    }

    private void Drn()
    {
        Comment("//", notes);
        output.WriteLine("@type: MDP\n@value_type: double-interval\n@parameters\n\n@reward_models\n");
        Line(Plain, $"@nr_states\n{model.StateCount}\n@nr_choices\n{model.ChoiceCount}\n@model");
        var (names, labels) = (model.Labels.Keys.Select(Quoted).ToArray(), LabelsByState());
        for (int state = 0; state < model.StateCount; state++)
        {
            Line(Plain, $"state {state}{string.Concat(labels[state].Select(label => " " + names[label]))}");
            foreach (var (_, row) in ChoicesOf(state))
            {
                output.WriteLine($"\taction {Quoted(row.Action ?? "__NOLABEL__")}");
                for (int entry = row.Start; entry < row.End; entry++)
                    Line(Plain, $"\t\t{table.Targets[entry]} : [{table.Lower[entry]}, {table.Upper(entry)}]");
            }
        }
    }

    private void Bmdp()
    {
        var terminal = model.Labels[BmdpReader.GoalLabel];
        Line(Plain, $"{model.StateCount}{(notes.Length > 0 ? BmdpMark : "")}");
        Line(Plain, $"{Enumerable.Range(0, model.StateCount).Max(model.ChoicesIn)}\n{terminal.Count}");
        foreach (int state in terminal)
            Line(Plain, $"{state}");

        for (int state = 0; state < model.StateCount; state++)
        {
            foreach (var (choice, row) in ChoicesOf(state))
            {
                for (int entry = row.Start; entry < row.End; entry++)
                    Line(Plain, $"{state} {choice} {table.Targets[entry]} {table.Lower[entry]} {table.Upper(entry)}");
            }
        }
    }

    private ILookup<int, int> LabelsByState() =>
        model.Labels.Values.SelectMany((states, label) => states.Select(state => (state, label))).ToLookup(x => x.state, x => x.label);

    private void Comment(string mark, string[] lines) => Array.ForEach(lines, line => output.WriteLine($"{mark} {line}"));

    private void Line(
        IFormatProvider culture, [InterpolatedStringHandlerArgument(nameof(culture))] ref DefaultInterpolatedStringHandler line) =>
        output.WriteLine(string.Create(culture, ref line));
}

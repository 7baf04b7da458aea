using System.Text.Json;
using System.Text.RegularExpressions;
using Bracket.Formats;
using Bracket.Formats.Export;
using Bracket.Logic;

namespace Bracket.Finite.Formats;

/// <summary>Writes the bounds of every state, and the strategy, as docs/interval-mdps.md describes.</summary>
internal static partial class ValuesFile
{
    private static readonly string[] Columns = ["state", "lower", "upper", "choice", "action"];

    public static bool IsTable(string path) => path.EndsWith(".csv", StringComparison.OrdinalIgnoreCase);

    public static void CheckPath(string path, params IEnumerable<string> inputs) =>
        OutputFile.Check(path, OutputKind.ByHead("the values of a check", IsTable(path) ? StartsTable : JsonStart().IsMatch), inputs);

    public static void Write(string path, IntervalMdp model, CheckResult result)
    {
        CheckPath(path);
        if (IsTable(path))
            WriteTable(path, model, result);
        else
            WriteJson(path, model, result);
    }

    private static bool StartsTable(string head) => head.StartsWith(string.Join(',', Columns) + "\n", StringComparison.Ordinal);

    [GeneratedRegex("""^\{"query":"[^"]*","initial":\d+,"lower":\[""")]
    private static partial Regex JsonStart();

    /// <summary>One row for each state, with the choice to make when starting there.</summary>
    private static void WriteTable(string path, IntervalMdp model, CheckResult result) => OutputFile.WriteText(path, writer =>
    {
        var csv = new CsvWriter(writer);
        csv.Names(Columns).EndRow();
        for (int state = 0; state < model.StateCount; state++)
        {
            int choice = FirstChoice(result, state);
            csv.Numbers(state, result.LowerBounds[state], result.UpperBounds[state], choice);
            csv.Names(model.ActionName(state, choice)).EndRow();
        }
    });

    private static void WriteJson(string path, IntervalMdp model, CheckResult result) => OutputFile.Write(path, stream =>
    {
        using var json = new Utf8JsonWriter(stream);
        var states = Enumerable.Range(0, model.StateCount);
        json.WriteStartObject();
        json.WriteString("query", result.Query);
        json.WriteNumber("initial", result.InitialState);
        json.WriteArray("lower", result.LowerBounds, json.WriteNumberValue);
        json.WriteArray("upper", result.UpperBounds, json.WriteNumberValue);
        json.WriteArray("choice", states, state => json.WriteNumberValue(FirstChoice(result, state)));
        json.WriteArray("action", states, state => json.WriteStringValue(model.ActionName(state, FirstChoice(result, state))));
        json.WriteStartObject("strategy");
        WriteStrategy(json, result.Strategy!);
        json.WriteEndObject();
        json.WriteEndObject();
        json.Flush();
        stream.WriteByte((byte)'\n');
    });

    private static int FirstChoice(CheckResult result, int state) =>
        result.Strategy!.Choose(result.Strategy.Remember(result.Strategy.InitialMemory, state), state);

    private static void WriteStrategy(Utf8JsonWriter json, Strategy strategy)
    {
        Automaton automaton = strategy.Automaton;
        IEnumerable<int> letters = Enumerable.Range(0, automaton.Alphabet.Count), memories = Enumerable.Range(0, strategy.MemoryCount);
        json.WriteNumber("initial_memory", strategy.InitialMemory);
        json.WriteArray("letters", letters, letter =>
            json.WriteArray(null, strategy.Atoms.Where((_, atom) => automaton.Alphabet.Holds(letter, atom)), json.WriteStringValue));
        json.WriteArray("letter", strategy.LetterOf, json.WriteNumberValue);
        json.WriteArray("next", memories, memory =>
            json.WriteArray(null, letters, letter => json.WriteNumberValue(automaton.Next(memory, letter))));
        json.WriteArray("choices", memories, memory =>
        {
            if (strategy.Table(memory) is { } table)
                json.WriteArray(null, table, choice => json.WriteNumberValue(choice));
            else
                json.WriteNullValue();
        });
    }

    private static void WriteArray<T>(this Utf8JsonWriter json, string? name, IEnumerable<T> items, Action<T> write)
    {
        if (name is not null)
            json.WritePropertyName(name);

        json.WriteStartArray();
        foreach (var item in items)
            write(item);

        json.WriteEndArray();
        if (json.BytesPending > 1 << 16)
            json.Flush();
    }
}

using System.Globalization;
using System.Text.Json;
using Bracket.Formats;
using Bracket.Logic;

namespace Bracket.Finite.Formats;

/// <summary>Writes the bounds of every state, and the strategy, as docs/interval-mdps.md describes.</summary>
internal static class ValuesFile
{
    /// <summary>One row for each state, with the choice to make when starting there.</summary>
    public static void WriteCsv(string path, IntervalMdp model, CheckResult result) => OutputFile.WriteText(path, writer =>
    {
        writer.WriteLine("state,lower,upper,choice,action");
        for (int state = 0; state < model.StateCount; state++)
        {
            int choice = FirstChoice(result, state);
            string action = model.ActionName(state, choice) ?? "";
            action = action.AsSpan().ContainsAny(",\"") ? $"\"{action.Replace("\"", "\"\"", StringComparison.Ordinal)}\"" : action;
            writer.WriteLine(string.Create(
                CultureInfo.InvariantCulture, $"{state},{result.LowerBounds[state]},{result.UpperBounds[state]},{choice},{action}"));
        }
    });

    public static void WriteJson(string path, IntervalMdp model, CheckResult result) => OutputFile.Write(path, stream =>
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

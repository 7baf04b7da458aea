using System.Buffers;
using System.Text;
using System.Text.Json;
using Bracket.Numerics;

namespace Bracket.Cli;

/// <summary>Prints one JSON object. Numbers are written in full, so they read back as the very bounds that were proved.</summary>
internal static class Json
{
    public static void Print(TextWriter output, Action<Utf8JsonWriter> writeFields)
    {
        var buffer = new ArrayBufferWriter<byte>();
        using (var writer = new Utf8JsonWriter(buffer, new JsonWriterOptions { Indented = true }))
        {
            writer.WriteStartObject();
            writeFields(writer);
            writer.WriteEndObject();
        }

        output.WriteLine(Encoding.UTF8.GetString(buffer.WrittenSpan));
    }

    public static void WriteNumbers(this Utf8JsonWriter writer, string? name, IEnumerable<double> numbers)
    {
        if (name is not null)
            writer.WritePropertyName(name);

        writer.WriteStartArray();
        foreach (double number in numbers)
            writer.WriteNumberValue(number);

        writer.WriteEndArray();
    }

    public static void WriteVariables(this Utf8JsonWriter writer, StochasticSystem system)
    {
        writer.WriteStartArray("variables");
        foreach (var variable in system.State)
            writer.WriteStringValue(variable.Name);

        writer.WriteEndArray();
    }

    /// <summary>What every bound means, where the model has disturbances or a law that is unknown.</summary>
    public static void WriteTerms(this Utf8JsonWriter writer, StochasticSystem system)
    {
        if (system.Disturbances.Count > 0)
            writer.WriteBoolean("worst_case", true);

        if (system.Confidence is double level)
            writer.WriteNumber("confidence", level);
    }

    /// <summary>Describes a start that is not a point.</summary>
    public static void WriteStart(this Utf8JsonWriter writer, Start start)
    {
        if (start.Kind == StartKind.Point)
            return;

        writer.WriteStartObject("start");
        writer.WriteString("kind", Text.Name(start.Kind));
        if (start.Spread is { } spread)
        {
            writer.WriteNumbers("mean", start.Middle);
            writer.WriteStartArray("covariance");
            for (int row = 0; row < spread.Dimension; row++)
                writer.WriteNumbers(null, spread.Covariance.Row(row).Select(entry => entry.Middle));

            writer.WriteEndArray();
        }
        else
        {
            writer.WriteNumbers("low", start.Box.Select(side => side.Low));
            writer.WriteNumbers("high", start.Box.Select(side => side.High));
        }

        writer.WriteEndObject();
    }

    public static void WriteObjects<T>(this Utf8JsonWriter writer, string name, IEnumerable<T> items, Action<T> writeFields)
    {
        writer.WriteStartArray(name);
        foreach (var item in items)
        {
            writer.WriteStartObject();
            writeFields(item);
            writer.WriteEndObject();
        }

        writer.WriteEndArray();
    }
}

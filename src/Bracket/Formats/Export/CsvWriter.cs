using System.Globalization;
using System.Text.RegularExpressions;

namespace Bracket.Formats.Export;

/// <summary>Writes every table of comma-separated values, so that no name reaches a spreadsheet as a formula or as two cells.</summary>
internal sealed partial class CsvWriter(TextWriter writer)
{
    // Millions of rows may share a few names.
    private readonly Dictionary<string, string> fields = [];
    private bool rowIsOpen;

    /// <summary>A name as a field. An apostrophe makes text of what a spreadsheet would take for a formula.</summary>
    public static string Field(string name)
    {
        string text = FormulaStart().Replace(name, "'");
        return text.Any(",;\"\t\r\n".Contains) ? $"\"{text.Replace("\"", "\"\"", StringComparison.Ordinal)}\"" : text;
    }

    /// <summary>Names for columns. One that is taken, by a reserved name or an earlier one, gets underscores after it.</summary>
    public static string[] Distinct(IEnumerable<string> names, IEnumerable<string> reserved)
    {
        HashSet<string> taken = [.. reserved.Select(Field)];
        string Column(string name) => taken.Add(Field(name)) ? name : Column(name + "_");
        return [.. names.Select(Column)];
    }

    /// <summary>Adds names to the row. A null leaves its field empty.</summary>
    public CsvWriter Names(params ReadOnlySpan<string?> names)
    {
        foreach (string? name in names)
            Add(name is null ? "" : fields.TryGetValue(name, out string? field) ? field : fields[name] = Field(name));

        return this;
    }

    /// <summary>Adds numbers to the row, in full. A null leaves its field empty.</summary>
    public CsvWriter Numbers(params ReadOnlySpan<double?> numbers)
    {
        foreach (double? number in numbers)
            Add(number?.ToString(CultureInfo.InvariantCulture));

        return this;
    }

    public void EndRow()
    {
        writer.WriteLine();
        rowIsOpen = false;
    }

    // A spreadsheet that expects another separator starts a cell after it, quotes or no quotes.
    [GeneratedRegex("""(?<=^|[,;\t\r\n])(?=[\s"]*[-=+@－＝＋＠])|^(?=[\t\r])""")]
    private static partial Regex FormulaStart();

    private void Add(string? field)
    {
        if (rowIsOpen)
            writer.Write(',');

        writer.Write(field);
        rowIsOpen = true;
    }
}

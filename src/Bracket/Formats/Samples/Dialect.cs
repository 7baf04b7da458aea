using System.Globalization;
using System.Text.RegularExpressions;
using CsvHelper;
using CsvHelper.Configuration;

namespace Bracket.Formats.Samples;

/// <summary>Finds what parts the cells of a text, and cuts it into rows.</summary>
internal static partial class Dialect
{
    // The last lines are judged, since the first may be titles.
    private const int Judged = 500;

    /// <summary>The rows, and the separator that was found. It is a semicolon where there is one column.</summary>
    public static (List<Row> Rows, char Separator) Split(string text, string path)
    {
        text = text.TrimEnd('\u001A').ReplaceLineEndings("\n");
        if (Declaration().Match(text) is { Success: true } declared)
        {
            char named = declared.Groups[1].Value[0];
            return (Rows(text[declared.Length..], named, path), named);
        }

        string[] lines = [.. text.Split('\n').Select(line => Quoted().Replace(line, "_").Trim(' '))
            .Where(line => line.Any(char.IsLetterOrDigit) || line.Contains('_'))];
        string[] last = [.. lines.Where(line => line[0] != '#').TakeLast(Judged)];
        bool Mostly(Func<string, bool> holds) => 2 * last.Count(holds) > last.Length;
        char separator = Mostly(line => line.Contains(';')) ? ';'
            : Mostly(line => line.Trim('\t').Contains('\t')) || (Mostly(line => line.Contains('\t')) && !Mostly(line => line.Contains(',')))
                ? '\t'
            : Mostly(line => line.Contains('|')) ? '|'
            : Mostly(SpacedNumbers().IsMatch) ? ' '
            : HasDecimalCommas(lines, path) ? ';'
            : ',';
        return (Rows(text, separator, path), separator);
    }

    /// <summary>Whether lines such as 0,5 are one column of fractions, and not two of whole numbers. A heading tells them apart.</summary>
    private static bool HasDecimalCommas(string[] lines, string path)
    {
        string[] numeric = [.. lines.Select(line => line.Trim()).SkipWhile(line => !OneNumber().IsMatch(line))];
        string[] parted = Array.FindAll(numeric, line => line.Contains(',') && line[0] != '#');
        if (parted.Length == 0 || !Array.TrueForAll(parted, OneNumber().IsMatch))
            return false;

        string? heading = numeric.Length < lines.Length ? lines[^(numeric.Length + 1)] : null;
        if ((heading is not null && !heading.Contains(',')) || numeric.Any(OnlyAFraction().IsMatch))
            return true;

        if (heading?.Contains(", ", StringComparison.Ordinal) == false)
            return false;

        throw new InputException([new Diagnostic(
            $"{Spelling.Quote(parted[0])} could be one number or two; add a first line 'sep=;' for one, or 'sep=,' for two", path)]);
    }

    private static List<Row> Rows(string text, char separator, string path)
    {
        var options = new CsvConfiguration(CultureInfo.InvariantCulture)
        {
            Delimiter = separator.ToString(),
            TrimOptions = TrimOptions.Trim,
            WhiteSpaceChars = separator == ' ' ? [] : [' '],
            IgnoreBlankLines = false,
            BadDataFound = null,
        };
        using var parser = new CsvParser(new StringReader(text), options);
        List<Row> rows = [];
        for (int line = 1; parser.Read(); line = parser.RawRow + 1)
        {
            // A quote that is never closed would swallow the rows after it.
            if (parser.RawRecord.AsSpan().Trim().Count('\n') > 0 && parser.RawRecord.AsSpan().Count('"') % 2 == 1)
                throw new InputException([new Diagnostic("a quote is opened here and never closed", path, line)]);

            string[] cells = [.. parser.Record!.Select(cell => cell.Trim().Trim('\uFEFF')).Where(cell => separator != ' ' || cell != "")];
            if (Array.FindLastIndex(cells, cell => cell != "") is >= 0 and int filled)
                rows.Add(new Row(line, cells[..(filled + 1)]));
        }

        return rows;
    }

    [GeneratedRegex("^\"?sep=([^\n])\"?[ ,;\t]*(?=\n)", RegexOptions.IgnoreCase)]
    private static partial Regex Declaration();

    [GeneratedRegex("\"[^\"]*\"")]
    private static partial Regex Quoted();

    [GeneratedRegex(@"^[-+−0-9.,eE]+(?<!,)(?: +[-+−0-9.][-+0-9.,eE]*)+$")]
    private static partial Regex SpacedNumbers();

    [GeneratedRegex(@"^[-+−]?[0-9]+(?:,[0-9]+)?(?:[eE][-+]?[0-9]+)?$")]
    private static partial Regex OneNumber();

    // Nobody writes a whole number as -0 or as 05.
    [GeneratedRegex(@"^[-−]0,|^[-+−]?[0-9]+,0[0-9]")]
    private static partial Regex OnlyAFraction();
}

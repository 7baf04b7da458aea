using Bracket.Formats.ModelFiles;

namespace Bracket.Formats.Samples;

/// <summary>Reads samples from a CSV file. A row is never dropped or guessed at, since that would bias the law.</summary>
internal sealed class SampleReader(string path, List<Row> rows, char separator)
{
    private static readonly string[] Summaries = ["total", "sum", "mean", "average", "median", "std", "min", "max", "count"];

    public static SampleTable Read(string path)
    {
        var (all, separator) = Dialect.Split(ModelText.Read(path, warn: null, ModelText.Samples), path);
        int first = FirstSample(all);
        List<Row> rows = [.. all.Skip(first).Where(row => !IsComment(row))];
        if (rows.Count == 0)
            throw Refusal(path, 0, $"there are no samples in this file: no row holds a number");

        int usual = rows.CountBy(row => row.Cells.Length).MaxBy(width => width.Value).Key;
        string[]? heading = Heading(all[..first], usual);
        int width = Math.Max(heading?.Length ?? 0, usual);
        if (heading?.Length < usual)
            throw Refusal(path, rows[0].Line, $"the rows have {usual} cells, but their heading has {heading.Length}{CommaHint(separator)}");

        if (rows.Find(row => row.Cells.Length > width) is { } wide)
            throw Refusal(path, wide.Line, $"this row has {wide.Cells.Length} cells, but the table has {width}{CommaHint(separator)}");

        if (Summaries.Contains(rows[^1][0].TrimEnd(':'), StringComparer.OrdinalIgnoreCase) && rows[^1][0] != rows[0][0])
            throw Refusal(path, rows[^1].Line, $"the row {Spelling.Quote(rows[^1][0])} looks like a summary, not a sample; remove it");

        return new SampleTable(heading ?? [.. Enumerable.Repeat("", width)], rows.Count, new SampleReader(path, rows, separator).Column);
    }

    private static string CommaHint(char separator) => separator == ',' ? "; with decimal commas, part the cells by semicolons" : "";

    private static InputException Refusal(string path, int line, FormattableString message) =>
        new([new Diagnostic(FormattableString.Invariant(message), path, line)]);

    private static bool IsComment(Row row) => (row[0].StartsWith('#') && !Numerals.IsValue(row[0])) || row[0] is ['`', '`', '`', ..];

    /// <summary>The samples begin after the last row of words above the first row that has numbers where most rows do.</summary>
    private static int FirstSample(List<Row> rows)
    {
        static string Pattern(Row row) => string.Concat(row.Cells.Select(cell => Numerals.IsNumber(cell) ? '0' : 'a'));
        string? usual = rows.Where(row => !IsComment(row)).TakeLast(100).Select(Pattern).Where(pattern => pattern.Contains('0'))
            .Reverse().CountBy(pattern => pattern).OrderByDescending(pattern => pattern.Value).FirstOrDefault().Key;
        if (usual is null)
            return rows.Count;

        // Unless its columns have names, pandas heads them with their numbers.
        if (rows is [{ Cells: ["", .. var labels] }, { Cells: ["0", ..] }, ..] && labels.Index().All(at => at.Item == $"{at.Index}"))
            return 1;

        int full = rows.FindIndex(row => !IsComment(row) && Pattern(row) == usual);
        static bool IsWords(Row row) => !IsComment(row) && !row.Cells.Any(Numerals.IsValue);
        int named = rows.FindLastIndex(full, IsWords);

        // Straight under a heading, a row with figures is a faulty sample.
        while (named > 0 && rows[named].Cells.Any(Numerals.HasFigure) && rows[named - 1] is var above && IsWords(above)
            && above.Cells.Length >= usual.Length && above.Line + 1 == rows[named].Line)
        {
            named--;
        }

        return named >= 0 ? named + 1 : rows.FindIndex(row => !IsComment(row));
    }

    /// <summary>The last row of the preamble, unless it is one of units. NumPy writes it as a comment.</summary>
    private static string[]? Heading(List<Row> preamble, int width)
    {
        static bool IsUnits(Row row) => row.Cells.All(cell => cell is "" or ['[' or '(', .., ']' or ')']);
        static int Filled(Row row) => row.Cells.Count(cell => cell != "");
        var words = preamble.FindAll(row => !IsComment(row) && !IsUnits(row));
        if (words.Count > 0)
            return (words is [.., var above, var last] && Filled(above) >= Math.Max(width, Filled(last) + 1) ? above : words[^1]).Cells;

        string[]? commented = preamble.FindLast(IsComment)?.Cells;
        commented = commented is ["#", .. var rest] ? rest : commented?.Select(cell => cell.TrimStart('#', ' ')).ToArray();
        return commented?.Length == width ? commented : null;
    }

    private double[] Column(int column)
    {
        char mark = MarkOf(column);
        double[] samples = new double[rows.Count];
        for (int i = 0; i < samples.Length; i++)
        {
            var (line, cell) = (rows[i].Line, rows[i][column]);
            samples[i] = Numerals.Read(cell, mark) ?? throw (
                cell == "" ? Refusal(path, line, $"column {column + 1} is empty in this row; fill it, or remove the row")
                : Numerals.IsNumber(cell) ? Refusal(path, line, $"{Spelling.Quote(cell)} has another decimal mark than the rows above")
                : Refusal(path, line, $"{Spelling.Quote(cell)} in column {column + 1} is not a number; correct it, or remove the row"));
            if (!(Math.Abs(samples[i]) <= Limits.Magnitude))
                throw Refusal(path, line, $"{Spelling.Quote(cell)} is too large: a number is at most {Limits.Magnitude:0e0} in size");
        }

        return samples;
    }

    /// <summary>1,234 and 1.234 read either way, so the mark is that of a cell that does not: in the column, or else in the file.</summary>
    private char MarkOf(int column)
    {
        static char? First(IEnumerable<string> cells) => cells.Select(Numerals.MarkOf).FirstOrDefault(mark => mark is not null);
        if (First(rows.Select(row => row[column])) is char own)
            return own;

        if (rows.Find(row => Numerals.IsNumber(row[column]) && row[column].AsSpan().ContainsAny('.', ',')) is not { } doubtful)
            return '.';

        char written = doubtful[column].Contains('.') ? '.' : ',';
        char usual = First(rows.SelectMany(row => row.Cells)) ?? (separator == ';' ? written : '.');
        return usual == written && rows.TrueForAll(row => !row[column].Contains(written == '.' ? ',' : '.')) ? written : throw Refusal(
            path, doubtful.Line, $"{Spelling.Quote(doubtful[column])} could be a fraction or thousands; save with points, and no grouping");
    }
}

using System.CommandLine;
using System.Globalization;

namespace Bracket.Cli;

/// <summary>Declares flags as text and converts them here, so that every refusal names the flag and reads the same in any locale.</summary>
internal static class Flags
{
    // Durations are kept within what a TimeSpan holds, and a positive one stays positive.
    private const double ShortestSeconds = 1e-6;
    private const double LongestSeconds = 1e9;

    public static Option<string> Create(string name, string valueName, string description) =>
        new(name) { Description = description, HelpName = valueName };

    public static Option<string> Choice<T>(string name, string description)
        where T : struct, Enum => Create(name, string.Join('|', Words<T>()), description);

    public static Option<bool> Json() => new("--json") { Description = "Print one JSON object, and nothing else, on standard output." };

    public static Option<string> Threads() => Create("--threads", "N", "Threads to use. Default: one for each core.");

    public static Option<string[]> At() =>
        new("--at") { Description = "A point to report, in place of the model's. Repeatable.", HelpName = "x1,x2" };

    public static double? Number(this ParseResult parsed, Option<string> flag) =>
        parsed.GetValue(flag) is { } text ? Number(flag.Name, text) : null;

    /// <summary>A plain number, or else the share that a percentage such as 10% stands for.</summary>
    public static (double? Number, double? Share) NumberOrPercentage(this ParseResult parsed, Option<string> flag) =>
        parsed.GetValue(flag)?.TrimEnd() is [_, .., '%'] text ? (null, Number(flag.Name, text[..^1]) / 100) : (parsed.Number(flag), null);

    public static int? Whole(this ParseResult parsed, Option<string> flag) =>
        parsed.GetValue(flag) is { } text ? Whole(flag.Name, text) : null;

    public static int[]? Wholes(this ParseResult parsed, Option<string> flag) =>
        parsed.GetValue(flag)?.Split(',').Select(part => Whole(flag.Name, part)).ToArray();

    public static TimeSpan? Seconds(this ParseResult parsed, Option<string> flag) => parsed.Number(flag) is { } seconds
        ? TimeSpan.FromSeconds(Math.Clamp(seconds, seconds > 0 ? ShortestSeconds : -LongestSeconds, LongestSeconds))
        : null;

    /// <summary>A size such as 500MB, 2G or 1.5GiB.</summary>
    public static long? Bytes(this ParseResult parsed, Option<string> flag)
    {
        if (parsed.GetValue(flag) is not { } text)
            return null;

        string digits = text.TrimEnd([.. "kmgtibKMGTIB "]);
        string unit = text[digits.Length..].Trim().ToUpperInvariant().TrimEnd('B');
        int power = unit.Length == 0 ? 0 : "KMGT".IndexOf(unit[0], StringComparison.Ordinal) + 1;

        // A small bare number was meant to have a unit.
        if (!TryNumber(digits, out double count) || (unit == "" ? count < 1e6 : power == 0 || unit[1..] is not ("" or "I")))
            throw new InputException($"{flag.Name} takes a size such as 500MB or 2GB, not '{text}'");

        return (long)Math.Min(1e18, count * Math.Pow(unit.EndsWith('I') ? 1024 : 1000, power));
    }

    public static T? Choice<T>(this ParseResult parsed, Option<string> flag)
        where T : struct, Enum
    {
        if (parsed.GetValue(flag) is not { } text)
            return null;

        string[] words = Words<T>();
        int index = Array.IndexOf(words, text.ToLowerInvariant());
        if (index < 0)
            throw new InputException($"{flag.Name} takes one of {string.Join(", ", words)}, not '{text}'{Spelling.Hint(text, words)}");

        return Enum.GetValues<T>()[index];
    }

    /// <summary>The points of a repeatable flag, or null if it was not given.</summary>
    public static double[][]? Points(this ParseResult parsed, Option<string[]> flag) =>
        parsed.GetValue(flag) is { Length: > 0 } points ? [.. points.SelectMany(text => Points(flag.Name, text))] : null;

    private static string[] Words<T>()
        where T : struct, Enum => Array.ConvertAll(Enum.GetNames<T>(), name => name.ToLowerInvariant());

    /// <summary>A point as a list, or as a row or column of MATLAB's. A matrix holds a point in each row.</summary>
    private static double[][] Points(string flag, string text)
    {
        string inner = text.Trim().TrimEnd('\'').Trim(' ', '[', ']', '(', ')').TrimEnd(';');
        if (inner.AsSpan().ContainsAny('[', ']') || (inner.Contains(';') && text.TrimEnd().EndsWith('\'')))
            throw new InputException($"{flag} takes one point, such as -1,0 or '[-1 0]', not '{text}'; repeat it for each point");

        double[][] rows = [.. inner.Split(';').Select(row => Coordinates(flag, row, isAlone: !inner.Contains(';')))];
        return Array.TrueForAll(rows, row => row.Length == 1) ? [Array.ConvertAll(rows, row => row[0])] : rows;
    }

    private static double[] Coordinates(string flag, string row, bool isAlone)
    {
        string[] words = row.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries);
        bool hasCommas = row.Contains(','), hasSpaces = !hasCommas && words.Length > 1 && !words.Contains("/");
        string[] parts = hasSpaces ? words : row.Split(',', StringSplitOptions.TrimEntries);

        // Both 0,5 1,5 and 0,5;1,5 are how decimal commas are usually written.
        if (hasCommas && (isAlone ? parts.Any(part => part.Contains(' ') && !part.Contains('/')) : words.Length == 1))
            throw new InputException($"{flag} has '{row.Trim()}', which may hold a decimal comma; write -0.5,1 or '[-0.5 1]'");

        return [.. parts.Select(coordinate => Number(flag, coordinate))];
    }

    private static double Number(string flag, string text)
    {
        if (TryNumber(text, out double number) || TryFraction(text, out number))
            return number;

        string hint = text.Contains(',', StringComparison.Ordinal) ? "; write a decimal point" : "";
        throw new InputException($"{flag} takes a number, not '{text}'{hint}");
    }

    private static int Whole(string flag, string text) =>
        TryNumber(text, out double number) && double.IsInteger(number) && Math.Abs(number) <= int.MaxValue
            ? (int)number
            : throw InputException.Because($"{flag} takes a whole number of at most {int.MaxValue:N0}, not '{text}'");

    private static bool TryFraction(string text, out double number)
    {
        number = text.Split('/') is [var top, var bottom] && TryNumber(top, out double dividend) && TryNumber(bottom, out double divisor)
            ? dividend / divisor
            : double.NaN;
        return double.IsFinite(number);
    }

    private static bool TryNumber(string text, out double number) =>
        double.TryParse(text.Replace('−', '-'), NumberStyles.Float, CultureInfo.InvariantCulture, out number) && double.IsFinite(number);
}

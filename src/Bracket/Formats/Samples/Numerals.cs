using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;

namespace Bracket.Formats.Samples;

/// <summary>Numbers as spreadsheets write them, with a decimal point or a decimal comma and perhaps with their thousands grouped.</summary>
internal static partial class Numerals
{
    /// <summary>The cell's number if <paramref name="mark"/> is the decimal mark, or null.</summary>
    public static double? Read(string cell, char mark)
    {
        cell = Ascii.IsValid(cell) ? cell : string.Concat(cell.Select(Plain));
        if (Grouped().Match(cell) is { Success: true } grouped && grouped.Groups[1].Value[0] is var gap && gap != mark)
            cell = cell.Replace(gap.ToString(), "", StringComparison.Ordinal);

        return !cell.Contains(mark == '.' ? ',' : '.')
            && double.TryParse(cell.Replace(mark, '.'), NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
            && cell.Any(char.IsAsciiDigit) ? value : null;
    }

    public static bool IsNumber(string cell) => Read(cell, '.') is not null || Read(cell, ',') is not null;

    /// <summary>The decimal mark, if the cell is a number with only one of the two.</summary>
    public static char? MarkOf(string cell) => (Read(cell, '.'), Read(cell, ',')) switch
    {
        (not null, null) => '.',
        (null, not null) => ',',
        _ => null,
    };

    /// <summary>Whether a cell stands where a number should: it is one, or a mistyped one, or a program's word for none.</summary>
    public static bool IsValue(string cell) => IsNumber(cell) || NearlyNumber().IsMatch(cell);

    /// <summary>Whether some word of a cell begins as a number does, as in a date or in "about 3".</summary>
    public static bool HasFigure(string cell) =>
        cell.Split(' ').Any(word => word.TrimStart('-', '+', '<', '>', '~') is [>= '0' and <= '9', ..]);

    // Typographic minus signs, and the full-width forms of East Asian keyboards.
    private static char Plain(char c) => c is '−' or '–' ? '-' : c is >= '！' and <= '～' ? (char)(c - '！' + '!') : c;

    [GeneratedRegex(@"^[-+]?[1-9][0-9]{0,2}([., '’\u00A0\u202F\u2009])[0-9]{3}(?:\1[0-9]{3})*(?:(?!\1)[.,][0-9]*)?$")]
    private static partial Regex Grouped();

    [GeneratedRegex(@"(?i)^(?:[-+−(<>~]?[0-9][0-9.,]* ?\S?|-+|[-+]?inf(?:inity)?|nan|na|#?n/a|null|none|#[a-z/0]+[!?])$")]
    private static partial Regex NearlyNumber();
}

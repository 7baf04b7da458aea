using System.Globalization;

namespace Bracket.Logic;

/// <summary>What counts as a bare name in a formula or an expression: letters of any script, digits and underscores.</summary>
internal static class Names
{
    /// <summary>The length of the name that starts at a position, or 0 if none does.</summary>
    public static int LengthAt(string text, int start)
    {
        if (start == text.Length || !(char.IsLetter(text[start]) || text[start] == '_'))
            return 0;

        int end = start + 1;
        while (end < text.Length && Continues(text[end]))
            end++;

        return end - start;
    }

    /// <summary>The names in a text. The e of a number such as 1e-3 is none.</summary>
    public static IEnumerable<string> In(string text)
    {
        for (int at = 0; at < text.Length; at++)
        {
            int length = at > 0 && Continues(text[at - 1]) ? 0 : LengthAt(text, at);
            if (length > 0)
                yield return text.Substring(at, length);
        }
    }

    /// <summary>The name at a position, or else the character there, quoted for a message.</summary>
    public static string QuoteAt(string text, int start) =>
        Spelling.Quote(text.AsSpan(start, Math.Max(LengthAt(text, start), char.IsSurrogatePair(text, start) ? 2 : 1)));

    private static bool Continues(char c) =>
        char.IsLetterOrDigit(c) || c is '_' or (>= '₀' and <= '₉') || char.GetUnicodeCategory(c) == UnicodeCategory.NonSpacingMark;
}

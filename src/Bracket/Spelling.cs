namespace Bracket;

/// <summary>Puts names into messages, and suggests the one that a misspelt name was meant to be.</summary>
internal static class Spelling
{
    private const int LongestWord = 100;

    // Steps of the edit distance for one word, so that a hint costs at most milliseconds among any number of names.
    private const int WorkLimit = 1_000_000;

    /// <summary>"; did you mean 'x'?" for the nearest known name, or nothing if none is near.</summary>
    public static string Hint(string word, IEnumerable<string> known) =>
        Nearest(word, known) is { } nearest ? $"; did you mean '{nearest}'?" : "";

    /// <summary>The user's text for a message: in quotes, on one line, and cut short if it is long.</summary>
    public static string Quote(ReadOnlySpan<char> text)
    {
        char[] shown = text.Length <= LongestWord ? [.. text] : [.. text[..LongestWord], '…'];
        return $"'{new string(Array.ConvertAll(shown, c => char.IsControl(c) ? ' ' : c))}'";
    }

    /// <summary>The first few names, for a message.</summary>
    public static string List(IEnumerable<string> names) => string.Join(", ", names.Take(21).Select((name, i) => i < 20 ? name : "…"));

    public static string? Nearest(string word, IEnumerable<string> known)
    {
        if (word.Length > LongestWord)
            return null;

        int allowed = Math.Max(1, word.Length / 3);
        return known.Where(name => Math.Abs(name.Length - word.Length) <= allowed)
            .Take(WorkLimit / (1 + (word.Length * word.Length)))
            .Select(name => (Name: name, Distance: Distance(word.ToUpperInvariant(), name.ToUpperInvariant())))
            .Where(candidate => candidate.Distance <= allowed && candidate.Distance < word.Length)
            .OrderBy(candidate => candidate.Distance)
            .Select(candidate => candidate.Name)
            .FirstOrDefault();
    }

    /// <summary>Edit distance, where swapping two neighbours is one edit.</summary>
    private static int Distance(string a, string b)
    {
        var cost = new int[a.Length + 1, b.Length + 1];
        for (int i = 0; i <= a.Length; i++)
        {
            for (int j = 0; j <= b.Length; j++)
            {
                if (i == 0 || j == 0)
                {
                    cost[i, j] = i + j;
                    continue;
                }

                cost[i, j] = Math.Min(Math.Min(cost[i - 1, j], cost[i, j - 1]) + 1, cost[i - 1, j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1));
                if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                    cost[i, j] = Math.Min(cost[i, j], cost[i - 2, j - 2] + 1);
            }
        }

        return cost[a.Length, b.Length];
    }
}

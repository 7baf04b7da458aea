namespace Bracket.Logic;

/// <summary>The letters that can occur: each a set of atoms that hold together. Sets that cannot occur cost nothing.</summary>
internal sealed class Alphabet
{
    /// <summary>Stands for a letter where the state is outside the domain.</summary>
    public const int Outside = -1;

    private readonly bool[][] letters;

    // A binary trie over the atoms. Entry 2n + truth leads on from node n, and after the last atom holds letter + 1; 0 leads nowhere.
    private readonly List<int> trie = [0, 0];

    /// <summary>Numbers distinct letters in the order given; each has one truth value for every atom.</summary>
    public Alphabet(IEnumerable<bool[]> distinctLetters)
    {
        letters = [.. distinctLetters];
        for (int letter = 0; letter < letters.Length; letter++)
        {
            int entry = 0;
            for (int atom = 0; atom < letters[letter].Length; atom++)
            {
                if (atom > 0 && trie[entry] == 0)
                {
                    trie[entry] = trie.Count / 2;
                    trie.AddRange([0, 0]);
                }

                entry = (atom == 0 ? 0 : 2 * trie[entry]) + (letters[letter][atom] ? 1 : 0);
            }

            trie[entry] = letter + 1;
        }
    }

    public int Count => letters.Length;

    public bool Holds(int letter, int atom) => letters[letter][atom];

    /// <summary>The letter with these truth values, or <see cref="Outside"/> if there is none.</summary>
    public int Find(ReadOnlySpan<bool> truths)
    {
        int entry = 0;
        for (int atom = 0; atom < truths.Length; atom++)
        {
            if (atom > 0 && trie[entry] == 0)
                return Outside;

            entry = (atom == 0 ? 0 : 2 * trie[entry]) + (truths[atom] ? 1 : 0);
        }

        return trie[entry] - 1;
    }
}

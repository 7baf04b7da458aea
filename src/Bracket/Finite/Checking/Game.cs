using Bracket.Logic;

namespace Bracket.Finite.Checking;

/// <summary>A query as a game: the controller and nature each raise or lower the chance that the automaton is met.</summary>
/// <param name="Table">The model's rows.</param>
/// <param name="Automaton">The automaton.</param>
/// <param name="Atoms">The names of the automaton's atoms.</param>
/// <param name="LetterOf">Each state's letter.</param>
/// <param name="ControllerMaximises">Whether the controller wants the automaton met.</param>
/// <param name="NatureMaximises">Whether nature does.</param>
/// <param name="IsNegated">Whether the automaton is that of the property's negation, so that the answer is 1 less the game's value.</param>
internal sealed record Game(
    TransitionTable Table,
    Automaton Automaton,
    IReadOnlyList<string> Atoms,
    int[] LetterOf,
    bool ControllerMaximises,
    bool NatureMaximises,
    bool IsNegated)
{
    /// <summary>The entry that last held each row's quantile. A row of one distribution keeps its likeliest, which rounds least.</summary>
    public int[] Pivots { get; } =
        Array.ConvertAll(Table.Rows, row => row.Spare > 0 ? 0 : Likeliest(Table.Lower.AsSpan(row.Start, row.Count)));

    private static int Likeliest(ReadOnlySpan<double> probabilities)
    {
        int likeliest = 0;
        for (int i = 1; i < probabilities.Length; i++)
            likeliest = probabilities[i] > probabilities[likeliest] ? i : likeliest;

        return likeliest;
    }
}

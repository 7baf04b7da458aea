using Bracket.Logic;

namespace Bracket;

/// <summary>
/// A strategy with finite memory, which is the state of the property's automaton. Start from <see cref="InitialMemory"/>; in every
/// state, the first included, call <see cref="Remember"/> and then <see cref="Choose"/>.
/// </summary>
public sealed class Strategy
{
    private readonly ushort[]?[] tables;

    internal Strategy(Automaton automaton, IReadOnlyList<string> atoms, int[] letterOf, ushort[]?[] tables) =>
        (Automaton, Atoms, LetterOf, this.tables) = (automaton, atoms, letterOf, tables);

    /// <summary>The memory before the first state is seen.</summary>
    public int InitialMemory => Automaton.Initial;

    /// <summary>The number of values that the memory can take, from 0.</summary>
    public int MemoryCount => Automaton.StateCount;

    internal Automaton Automaton { get; }

    internal IReadOnlyList<string> Atoms { get; }

    internal int[] LetterOf { get; }

    /// <summary>Whether one choice for each state does not say it all.</summary>
    internal bool NeedsMemory => tables.OfType<ushort[]>().Distinct().Skip(1).Any();

    /// <summary>The memory after entering a state.</summary>
    public int Remember(int memory, int state) => Automaton.Next(memory, LetterOf[state]);

    /// <summary>The choice to make in a state. Once the property is decided any will do, and this is 0.</summary>
    public int Choose(int memory, int state) => tables[memory]?[state] ?? 0;

    internal IReadOnlyList<ushort>? Table(int memory) => tables[memory];
}

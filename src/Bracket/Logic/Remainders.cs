using System.Text;

namespace Bracket.Logic;

/// <summary>What remains to be done in each state of an automaton, in the language of properties.</summary>
internal sealed class Remainders
{
    private const int Longest = 200;

    private readonly IReadOnlyList<string> atoms;
    private readonly Progression progression;
    private readonly long[][]?[] remainders;

    /// <summary>Progresses the property along a shortest word to each state, so the automaton may number its states in any way.</summary>
    /// <param name="property">The property.</param>
    /// <param name="automaton">An automaton of it.</param>
    /// <param name="order">The property's atoms in the order of the automaton's letters.</param>
    public Remainders(Property property, Automaton automaton, IReadOnlyList<string> order)
    {
        atoms = property.Atoms;
        var places = order.Index().ToDictionary(atom => atom.Item, atom => atom.Index);
        var letters = Enumerable.Range(0, automaton.Alphabet.Count);
        progression = new(new(letters.Select(letter => atoms.Select(atom => automaton.Alphabet.Holds(letter, places[atom])).ToArray())));
        remainders = new long[automaton.StateCount][][];
        remainders[automaton.Initial] = progression.Start(Obligation.Of(property));
        (remainders[Automaton.Failed], remainders[Automaton.Met]) = ([], [[]]);
        for (var pending = new Queue<int>([automaton.Initial]); pending.TryDequeue(out int state);)
        {
            foreach (int letter in letters)
            {
                int next = automaton.Next(state, letter);
                if (remainders[next] is null)
                {
                    remainders[next] = progression.Step(remainders[state]!, letter);
                    pending.Enqueue(next);
                }
            }
        }
    }

    // How tightly a place binds its formula: one that binds less tightly needs brackets there.
    private enum Binding
    {
        Or,
        And,
        Until,
        Unary,
    }

    /// <summary>The formula that the states from here on must meet. A long one is cut short.</summary>
    public string Of(int state)
    {
        long[][] clauses = remainders[state] ?? [];
        if (clauses is [] or [[]])
            return clauses is [] ? "false" : "true";

        // A stage that is passed would stay as an alternative, though it cannot be met without meeting a later one.
        var goals = clauses.Where(clause => clause.Length == 1).Select(clause => progression.Decode(clause[0]).Formula)
            .Where(formula => formula is { Duty: Duty.Until, Window.IsBounded: false }).ToArray();
        bool IsPassed(Obligation stage) => Array.Exists(goals, goal => goal != stage && Implies(stage, goal));
        clauses = Array.FindAll(clauses, clause => !Array.Exists(clause, pending => IsPassed(progression.Decode(pending).Formula)));

        var text = new StringBuilder();
        Join(text, clauses, " | ", clause => Join(text, clause, " & ", pending =>
        {
            var (formula, window) = progression.Decode(pending);
            Write(text, formula, window, positive: true, clause.Length > 1 ? Binding.And : Binding.Or);
        }));
        return text.Length > Longest ? $"{text.ToString(0, Longest)}…" : text.ToString();
    }

    /// <summary>Whether its form shows that a formula implies an unbounded until.</summary>
    private static bool Implies(Obligation formula, Obligation until) => formula == until || formula.Duty switch
    {
        Duty.All => formula.Operands.Any(operand => Implies(operand, until)),
        Duty.Until => (formula.Operands[0] == until.Operands[0] || until.Operands[0] is { Atom: Obligation.Truth, Positive: true })
            && Implies(formula.Operands[1], until),
        _ => false,
    };

    private static void Join<T>(StringBuilder text, IReadOnlyList<T> items, string separator, Action<T> write)
    {
        for (int i = 0; i < items.Count && text.Length <= Longest; i++)
        {
            text.Append(i > 0 ? separator : "");
            write(items[i]);
        }
    }

    private static string Bounds(Window window) => !window.IsBounded ? ""
        : window.From == 0 ? FormattableString.Invariant($"<={window.To}")
        : FormattableString.Invariant($"[{window.From},{window.To}]");

    /// <summary>Writes a formula or its negation. The language has no release, so that is written as a negated until.</summary>
    private void Write(StringBuilder text, Obligation formula, Window window, bool positive, Binding place)
    {
        void Part(Obligation part, Binding binding, bool sign) => Write(text, part, part.Window, sign, binding);
        void Bracket(bool needed, Action write)
        {
            text.Append(needed ? "(" : "");
            write();
            text.Append(needed ? ")" : "");
        }

        var operands = formula.Operands;
        bool until = positive == (formula.Duty == Duty.Until);
        switch (formula.Duty)
        {
            case Duty.Literal when formula.Atom == Obligation.Truth:
                text.Append(positive == formula.Positive ? "domain" : "false");
                break;
            case Duty.Literal:
                string name = atoms[formula.Atom];
                text.Append(positive == formula.Positive ? "" : "!");
                Bracket(Names.LengthAt(name, 0) < name.Length, () => text.Append(name));
                break;
            case Duty.All or Duty.Any:
                var own = positive == (formula.Duty == Duty.All) ? Binding.And : Binding.Or;
                Bracket(place > own, () => Join(text, operands, own == Binding.And ? " & " : " | ", part => Part(part, own, positive)));
                break;
            case Duty.Next:
                text.Append("X ");
                Part(operands[0], Binding.Unary, positive);
                break;
            case var duty when operands[0] is { Duty: Duty.Literal, Atom: Obligation.Truth } left && left.Positive == (duty == Duty.Until):
                text.Append(until ? 'F' : 'G').Append(Bounds(window)).Append(' ');
                Part(operands[1], Binding.Unary, positive);
                break;
            default:
                text.Append(until ? "" : "!");
                Bracket(!until || place > Binding.Until, () =>
                {
                    Part(operands[0], Binding.Unary, positive == until);
                    text.Append(" U").Append(Bounds(window)).Append(' ');
                    Part(operands[1], Binding.Until, positive == until);
                });
                break;
        }
    }
}

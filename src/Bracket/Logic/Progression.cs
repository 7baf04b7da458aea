using Bracket.Numerics;

namespace Bracket.Logic;

/// <summary>
/// Formula progression. What remains to be done is a disjunction of clauses, each a conjunction of pending obligations.
/// A pending obligation is one number: its family (the formula, but for the end of its window) above its strength.
/// Within a family the stronger implies the weaker, so a deadline that is set again and again keeps one entry.
/// </summary>
internal sealed class Progression(Alphabet alphabet)
{
    // About a second of work, so that a hopeless property is refused quickly.
    private const long WorkLimit = 40_000_000;

    private static readonly long[][] Met = [[]];
    private static readonly long[][] Failed = [];

    private readonly Numbering<(Obligation Formula, int From)> families = new();
    private readonly Dictionary<(long Pending, int Letter), long[][]> steps = [];
    private long work;

    public long[][] Start(Obligation formula) => [[Pending(formula, formula.Window)]];

    public long[][] Step(long[][] remainder, int letter)
    {
        var result = Failed;
        foreach (long[] clause in remainder)
        {
            var progressed = Met;
            for (int i = 0; i < clause.Length && progressed.Length > 0; i++)
                progressed = And(progressed, Step(clause[i], letter));

            result = Or(result, progressed);
        }

        Charge(8);
        return result;
    }

    /// <summary>The formula of a pending obligation, and what is left of its window.</summary>
    public (Obligation Formula, Window Window) Decode(long pending)
    {
        var (formula, from) = families[(int)Family(pending)];
        return (formula, new Window(from, formula.Duty == Duty.Until ? Window.Forever - (int)pending : (int)pending));
    }

    private static bool IsMet(long[][] remainder) => remainder is [[]];

    private static long Family(long pending) => pending >> 32;

    private static bool Implies(long[] strong, long[] weak)
    {
        int i = 0;
        foreach (long pending in weak)
        {
            while (i < strong.Length && strong[i] < pending)
                i++;

            if (i == strong.Length || Family(strong[i]) != Family(pending))
                return false;
        }

        return true;
    }

    private static long[] Merge(long[] a, long[] b)
    {
        long[] all = [.. a, .. b];
        Array.Sort(all);
        int count = 0;
        for (int i = 0; i < all.Length; i++)
        {
            if (i + 1 == all.Length || Family(all[i + 1]) != Family(all[i]))
                all[count++] = all[i];
        }

        return count == all.Length ? all : all[..count];
    }

    private long Pending(Obligation formula, Window window) =>
        ((long)families.Add((formula, window.From)) << 32) | (uint)(formula.Duty == Duty.Until ? Window.Forever - window.To : window.To);

    private long[][] Step(Obligation formula, int letter) => Step(Pending(formula, formula.Window), letter);

    private long[][] Step(long pending, int letter)
    {
        Charge(1);
        if (!steps.TryGetValue((pending, letter), out var result))
        {
            Charge(24);
            var (formula, window) = Decode(pending);
            steps[(pending, letter)] = result = Expand(formula, window, letter);
        }

        return result;
    }

    private long[][] Expand(Obligation formula, Window window, int letter)
    {
        var operands = formula.Operands;
        switch (formula.Duty)
        {
            case Duty.Literal:
                return (formula.Atom == Obligation.Truth || alphabet.Holds(letter, formula.Atom)) == formula.Positive ? Met : Failed;
            case Duty.All:
                return operands.Aggregate(Met, (all, operand) => And(all, Step(operand, letter)));
            case Duty.Any:
                return operands.Aggregate(Failed, (any, operand) => Or(any, Step(operand, letter)));
            case Duty.Next:
                return Start(operands[0]);
        }

        if (window.To == 0)
            return Step(operands[1], letter);

        long[][] later = [[Pending(formula, window.IsBounded ? new(Math.Max(0, window.From - 1), window.To - 1) : window)]];
        bool until = formula.Duty == Duty.Until;
        var carried = until ? And(Step(operands[0], letter), later) : Or(Step(operands[0], letter), later);
        return window.From > 0 ? carried : until ? Or(Step(operands[1], letter), carried) : And(Step(operands[1], letter), carried);
    }

    private long[][] Or(long[][] a, long[][] b) => a.Length == 0 || IsMet(b) ? b : b.Length == 0 || IsMet(a) ? a : Reduce([.. a, .. b]);

    private long[][] And(long[][] a, long[][] b)
    {
        if (a.Length == 0 || IsMet(b))
            return a;

        if (b.Length == 0 || IsMet(a))
            return b;

        Charge((long)a.Length * b.Length * (4 + a[0].Length + b[0].Length));
        return a.Length * b.Length == 1 ? [Merge(a[0], b[0])] : Reduce([.. a.SelectMany(x => b.Select(y => Merge(x, y)))]);
    }

    /// <summary>Drops every clause that implies another, and sorts the rest so that equal remainders look equal.</summary>
    private long[][] Reduce(long[][] clauses)
    {
        List<long[]> kept = [];
        foreach (long[] clause in clauses)
        {
            Charge(4 + kept.Count);
            if (kept.Exists(other => Implies(clause, other)))
                continue;

            kept.RemoveAll(other => Implies(other, clause));
            kept.Add(clause);
        }

        kept.Sort((x, y) => x.AsSpan().SequenceCompareTo(y));
        return [.. kept];
    }

    private void Charge(long amount)
    {
        if ((work += amount) > WorkLimit)
        {
            throw new InputException(
                "the property's automaton is too large to build; shorten its nested bounds, or ask for fewer goals in any order");
        }
    }
}

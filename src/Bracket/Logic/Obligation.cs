namespace Bracket.Logic;

internal enum Duty
{
    Literal,
    All,
    Any,
    Next,
    Until,
    Release,
}

/// <summary>A formula with its negations pushed down to the atoms. Equal formulas are one object.</summary>
internal sealed class Obligation
{
    /// <summary>The atom that every letter holds. It is never simplified away, since reading it takes a step in the domain.</summary>
    public const int Truth = -1;

    private Obligation(int id, Duty duty, int atom, bool positive, Window window, Obligation[] operands)
    {
        Id = id;
        Duty = duty;
        Atom = atom;
        Positive = positive;
        Window = window;
        Operands = operands;
    }

    public int Id { get; }

    public Duty Duty { get; }

    public int Atom { get; }

    public bool Positive { get; }

    public Window Window { get; }

    public IReadOnlyList<Obligation> Operands { get; }

    /// <summary>The property in this form.</summary>
    /// <exception cref="InputException">A part of it is neither co-safe nor bounded.</exception>
    public static Obligation Of(Property property) => new Normaliser(property.Text).Push(property.Root, positive: true);

    private sealed class Normaliser(string text)
    {
        private readonly Dictionary<(Duty, int, bool, Window, string), Obligation> known = [];

        public Obligation Push(Formula formula, bool positive)
        {
            var operands = formula.Operands;
            switch (formula.Connective)
            {
                case Connective.True or Connective.False:
                    return Constant(positive == (formula.Connective == Connective.True));
                case Connective.Atom:
                    return Make(Duty.Literal, [], formula.Atom, positive);
                case Connective.Not:
                    return Push(operands[0], !positive);
                case Connective.And or Connective.Or:
                    bool needsAll = positive == (formula.Connective == Connective.And);
                    return Make(needsAll ? Duty.All : Duty.Any, [.. operands.Select(operand => Push(operand, positive))]);
                case Connective.Implies:
                    return Make(positive ? Duty.Any : Duty.All, [Push(operands[0], !positive), Push(operands[1], positive)]);
                case Connective.Next:
                    return Make(Duty.Next, [Push(operands[0], positive)]);
            }

            bool until = positive != (formula.Connective == Connective.Always);
            if (!until && !formula.Window.IsBounded)
                throw Endless(formula);

            var left = formula.Connective == Connective.Until ? Push(operands[0], positive) : Constant(until);
            return Make(until ? Duty.Until : Duty.Release, [left, Push(operands[^1], positive)], window: formula.Window);
        }

        private InputException Endless(Formula formula)
        {
            const string Reason = "Gaussian noise leaves a bounded domain with probability 1";
            var (what, example) = formula.Connective switch
            {
                Connective.Always => ("has no bound", "G<=100"),
                Connective.Eventually => ("is negated, which makes it an unbounded G", "F<=100"),
                _ => ("is negated, so it may have to hold for ever", "U<=100"),
            };
            return InputException.At(
                formula.Place.Start.Value,
                $"'{text[formula.Place]}' {what}, and success would take an endless run. {Reason}, so give a bound, as in {example}");
        }

        private Obligation Constant(bool value) => Make(Duty.Literal, [], Truth, value);

        private Obligation Make(Duty duty, Obligation[] operands, int atom = 0, bool positive = true, Window window = default)
        {
            var key = (duty, atom, positive, window, string.Join(',', operands.Select(operand => operand.Id)));
            if (!known.TryGetValue(key, out var obligation))
                known[key] = obligation = new Obligation(known.Count, duty, atom, positive, window, operands);

            return obligation;
        }
    }
}

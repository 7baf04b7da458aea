using Bracket.Grids;
using Bracket.Grids.Imdp;
using Bracket.Logic;
using Bracket.Product;
using static System.FormattableString;

namespace Bracket.Finite.Formats;

/// <summary>
/// An abstraction with a state for each cell, and two labels for each region: one where all of the cell lies in it, and one where
/// some does. A property without negations is monotone in its atoms, so reading each at its worst or best bounds the probability.
/// </summary>
internal sealed class LabelledView : IAbstractionView
{
    // Stands for the domain where an atom's number would.
    private const int Domain = Obligation.Truth;

    private readonly ImdpAbstraction abstraction;
    private readonly Scene scene;
    private readonly int[][] letters;
    private readonly Dictionary<int, (string Surely, string Maybe)> names = [];
    private readonly int initial, startCell, startLetter;
    private readonly bool domainCutsCells;

    public LabelledView(ImdpAbstraction abstraction, Scene scene, double[] start, Problem problem)
    {
        (this.abstraction, this.scene, letters) = (abstraction, scene, LettersOf(abstraction));
        domainCutsCells = letters.Any(set => set.Length > 1 && set.Contains(Alphabet.Outside));

        // A cell's labels ignore its faces, which play almost never hits. The initial point may lie on one, and its labels are known.
        startLetter = scene.Requirement.LetterAt(start);
        startCell = startLetter == Alphabet.Outside ? Sink : abstraction.Grids[0].Locate(start);
        initial = startCell == Sink || letters[startCell].SequenceEqual([startLetter]) ? startCell : Point;

        var legal = new PrismNames();
        string[] surely = [.. scene.Requirement.Atoms.Prepend("domain").Select(legal.Add)];
        foreach (var (i, name) in surely.Index())
            names[i - 1] = (name, legal.Add("maybe_" + name));

        var property = Obligation.Of(FormulaParser.Parse(problem.Property, [.. problem.Regions.Keys]));
        (LowerQuery, BestQuery) = ($"Pmaxmin=? [ {Spell(property, Side.Lower)} ]", $"Pmaxmax=? [ {Spell(property, Side.Upper)} ]");
    }

    public string LowerQuery { get; }

    public string BestQuery { get; }

    public int StateCount => Math.Max(Unlisted, initial) + 1;

    public IEnumerable<string> Notes =>
    [
        Invariant($"The cells are states 0 to {Sink - 1}; {Sink} is all outside them, and {Unlisted} the cells too unlikely to list."),
        "A region's label is on the cells that lie wholly in it, and its maybe_ label on those that lie partly or wholly in it.",
        .. initial == Point ? [Invariant($"State {Point} is the initial point, with its own labels and the rows of cell {startCell}.")]
            : Array.Empty<string>(),
    ];

    private int Sink => abstraction.CellCount;

    private int Unlisted => Sink + 1;

    private int Point => Sink + 2;

    /// <summary>The letters of every cell, numbered across all grids.</summary>
    public static int[][] LettersOf(ImdpAbstraction abstraction) =>
        [.. abstraction.GridLetters.SelectMany(grid => grid.SetOf.Select(set => grid.Sets[set]))];

    public IEnumerable<IntervalTransition> Transitions() =>
        Enumerable.Range(0, Sink).SelectMany(cell => letters[cell] is [Alphabet.Outside] ? [new(cell, 0, Sink, 1, 1)] : Rows(cell, cell))
            .Append(new(Sink, 0, Sink, 1, 1))
            .Append(new(Unlisted, 0, Unlisted, 1, 1))
            .Concat(initial == Point ? Rows(Point, startCell) : []);

    public void Label(IntervalMdpBuilder builder)
    {
        builder.Label(IntervalMdp.InitialLabel, initial);
        foreach (var (atom, (surely, maybe)) in names)
        {
            bool Holds(int letter) =>
                letter != Alphabet.Outside && (atom == Domain || scene.Requirement.Automaton.Alphabet.Holds(letter, atom));
            int[] point = initial == Point && Holds(startLetter) ? [Point] : [];
            builder.Label(surely, Enumerable.Range(0, Sink).Where(cell => letters[cell].All(Holds)).Concat(point));
            builder.Label(maybe, Enumerable.Range(0, Sink).Where(cell => letters[cell].Any(Holds)).Append(Unlisted).Concat(point));
        }
    }

    private IEnumerable<IntervalTransition> Rows(int source, int cell)
    {
        for (int action = 0; action < abstraction.GridAfter.Length; action++)
        {
            var (successors, sink, rest) = abstraction.TransitionsOf(cell, action);
            foreach (var (target, (low, high)) in successors.Append((Sink, sink)).Append((Unlisted, new(0, rest))))
                yield return new(source, action, target, low, Math.Clamp(high, low, 1));
        }
    }

    private static string Bounds(Window window) =>
        !window.IsBounded ? "" : window.From == 0 ? Invariant($"<={window.To}") : Invariant($"[{window.From},{window.To}]");

    private string Name(int atom, bool surely) => $"\"{(surely ? names[atom].Surely : names[atom].Maybe)}\"";

    /// <summary>
    /// Every literal also asks for the domain, and nothing comes back from outside it, so a path that is met was never outside.
    /// From a cell that the domain cuts, play does go on, so there the lower bound must ask for the domain at every step that it skips.
    /// </summary>
    private string Spell(Obligation formula, Side side)
    {
        bool lower = side == Side.Lower, guards = lower && domainCutsCells;
        string inside = Name(Domain, lower), bounds = Bounds(formula.Window);
        var operands = formula.Operands;
        bool IsConstant(bool value) => operands[0] is { Duty: Duty.Literal, Atom: Obligation.Truth } constant && constant.Positive == value;
        string Operand(int index) =>
            Spell(operands[index], side) is var text && text.Contains(' ', StringComparison.Ordinal) ? $"({text})" : text;
        string Release(string span, string kept) => IsConstant(false) ? $"G{span} {kept}" : $"!((!{Operand(0)}) U{span} (!{kept}))";
        return formula.Duty switch
        {
            Duty.Literal when formula.Atom == Obligation.Truth => formula.Positive ? inside : "false",
            Duty.Literal => formula.Positive ? Name(formula.Atom, lower) : $"{inside} & !{Name(formula.Atom, !lower)}",
            Duty.All or Duty.Any => string.Join(formula.Duty == Duty.All ? " & " : " | ", operands.Select((_, index) => Operand(index))),
            Duty.Next => guards ? $"{inside} & (X {Operand(0)})" : $"X {Operand(0)}",
            Duty.Until => IsConstant(true) && !guards ? $"F{bounds} {Operand(1)}" : $"{Operand(0)} U{bounds} {Operand(1)}",
            _ when guards && formula.Window.From > 0 =>
                $"({Release(bounds, Operand(1))}) & ({Release(Bounds(new(0, formula.Window.From)), inside)})",
            _ => Release(bounds, Operand(1)),
        };
    }
}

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

    // The regions whose first label no cell has, where the format knows a label only by its states.
    private readonly int[] homeless;

    public LabelledView(ImdpAbstraction abstraction, Scene scene, double[] start, Problem problem, IntervalMdpFormat format)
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

        var property = Obligation.Of(problem.Formula);
        (LowerPath, BestPath, SuitsTool) = (Spell(property, Side.Lower), Spell(property, Side.Upper), Suits(property, format));
        homeless = format == IntervalMdpFormat.Drn ? [.. names.Keys.Where(atom => !StatesWith(atom, surely: true).Any())] : [];
    }

    public string LowerPath { get; }

    public string BestPath { get; }

    /// <summary>Whether the format's own tool can check both paths on a model with intervals.</summary>
    public bool SuitsTool { get; }

    public int StateCount => Spare + (homeless.Length > 0 ? 1 : 0);

    public IEnumerable<string> Notes =>
    [
        Invariant($"The cells are states 0 to {Sink - 1}; {Sink} is all outside them, and {Unlisted} the cells too unlikely to list."),
        "A region's label is on the cells that lie wholly in it, and its maybe_ label on those that lie partly or wholly in it.",
        .. initial == Point ? [Invariant($"State {Point} is the initial point, with its own labels and the rows of cell {startCell}.")]
            : Array.Empty<string>(),
        .. homeless.Take(1).Select(_ => Invariant($"State {Spare} cannot be reached. It only declares the labels that no cell has.")),
    ];

    private int Sink => abstraction.CellCount;

    private int Unlisted => Sink + 1;

    private int Point => Sink + 2;

    private int Spare => Math.Max(Unlisted, initial) + 1;

    /// <summary>The letters of every cell, numbered across all grids.</summary>
    public static int[][] LettersOf(ImdpAbstraction abstraction) =>
        [.. abstraction.GridLetters.SelectMany(grid => grid.SetOf.Select(set => grid.Sets[set]))];

    public IEnumerable<IntervalTransition> Transitions() =>
        Enumerable.Range(0, Sink).SelectMany(cell => letters[cell] is [Alphabet.Outside] ? [new(cell, 0, Sink, 1, 1)] : Rows(cell, cell))
            .Append(new(Sink, 0, Sink, 1, 1))
            .Append(new(Unlisted, 0, Unlisted, 1, 1))
            .Concat(initial == Point ? Rows(Point, startCell) : [])
            .Concat(homeless.Length > 0 ? [new(Spare, 0, Spare, 1, 1)] : []);

    public void Label(IntervalMdpBuilder builder)
    {
        builder.Label(IntervalMdp.InitialLabel, initial);
        foreach (var (atom, (surely, maybe)) in names)
        {
            builder.Label(surely, homeless.Contains(atom) ? [Spare] : StatesWith(atom, surely: true));
            builder.Label(maybe, StatesWith(atom, surely: false));
        }
    }

    private static bool IsTimeless(Obligation formula) =>
        formula.Duty is Duty.Literal or Duty.All or Duty.Any && formula.Operands.All(IsTimeless);

    private static bool HasBound(Obligation formula) =>
        (formula.Duty is Duty.Until or Duty.Release && formula.Window.IsBounded) || formula.Operands.Any(HasBound);

    /// <summary>
    /// On intervals, both tools take a bound only from step 0 and on a path's sole temporal operator. PRISM also takes any path without
    /// a bound. Storm takes nothing nested, and has no bounded G.
    /// </summary>
    private bool Suits(Obligation property, IntervalMdpFormat format)
    {
        bool simple = property.Operands.All(IsTimeless) && property.Window.From == 0;
        return format switch
        {
            IntervalMdpFormat.Prism => !HasBound(property) || (simple && property.Duty is Duty.Until or Duty.Release),
            IntervalMdpFormat.Drn => simple && (property.Duty == Duty.Until || (property.Duty == Duty.Next && !domainCutsCells)),
            _ => false,
        };
    }

    private IEnumerable<int> StatesWith(int atom, bool surely)
    {
        bool Holds(int letter) =>
            letter != Alphabet.Outside && (atom == Domain || scene.Requirement.Automaton.Alphabet.Holds(letter, atom));
        return Enumerable.Range(0, Sink).Where(cell => surely ? letters[cell].All(Holds) : letters[cell].Any(Holds))
            .Concat(surely ? [] : [Unlisted])
            .Concat(initial == Point && Holds(startLetter) ? [Point] : []);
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

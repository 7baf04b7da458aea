using System.Text.RegularExpressions;
using Bracket.Logic;
using Bracket.Models;
using Bracket.Numerics;

namespace Bracket.Reports;

/// <summary>An automaton as a person would draw it: each countdown is one node, and what fails the property is left out.</summary>
internal sealed partial class AutomatonSketch
{
    private const int ShortestCountdown = 3;
    private const int MostNodes = 200;
    private const int MostTerms = 6;

    // Shortening a guard takes time that grows with the cube of the letters.
    private const int MostLettersSpelt = 64;

    private readonly Requirement requirement;
    private readonly Automaton automaton;

    public AutomatonSketch(Requirement requirement, Timeline timeline, Remainders remainders)
    {
        (this.requirement, automaton) = (requirement, requirement.Automaton);
        int[][] groups = [.. Fold(timeline.States), [Automaton.Met]];
        NodeOf = new int[automaton.StateCount];
        foreach (var (node, members) in groups.Index())
            Array.ForEach(members, state => NodeOf[state] = node);

        Edges = [.. groups[..^1].Take(MostNodes).SelectMany(EdgesFrom)];
        var shown = Edges.SelectMany(edge => (int[])[edge.From, edge.To]).Append(0).Append(groups.Length - 1).ToHashSet();
        Nodes = [.. groups.Select((members, node) => shown.Contains(node) ? Describe(members, remainders) : null)];
    }

    /// <summary>The initial state's node comes first, and that of success last. One that no edge touches may be null.</summary>
    public Node?[] Nodes { get; }

    /// <summary>The edges from the first nodes; from all, unless there are hundreds.</summary>
    public Edge[] Edges { get; }

    public int[] NodeOf { get; }

    /// <summary>Where a countdown's first and last formulas differ only in their bounds, they are written as one.</summary>
    private static Node Describe(int[] members, Remainders remainders)
    {
        if (members is [var only])
            return new(only == Automaton.Met ? "met" : remainders.Of(only), null, 1, only == Automaton.Met ? "" : $"q{only}");

        string first = remainders.Of(members[0]), last = remainders.Of(members[^1]), numbers = $"q{members[0]} … q{members[^1]}";
        var pieces = Digits().Split(first).Zip(Digits().Split(last), (from, to) => from == to ? from : $"{from}…{to}");
        return Digits().Replace(first, "0") == Digits().Replace(last, "0")
            ? new(string.Concat(pieces), null, members.Length, numbers)
            : new(first, last, members.Length, numbers);
    }

    [GeneratedRegex("(?<=<=|[[,])([0-9]+)")]
    private static partial Regex Digits();

    /// <summary>
    /// Groups states that treat the letters alike: those that follow one another, as while a time must be sat out, and those equally
    /// far from success, as while a deadline nears.
    /// </summary>
    private IEnumerable<int[]> Fold(IReadOnlyList<int> states)
    {
        int[] distances = DistancesToSuccess(states);
        var habits = new Numbering<(int Target, int Progress)[]>(SequenceComparer<(int, int)>.Instance);
        var kindOf = states.ToDictionary(state => state, state => (Habit: habits.Add(Habit(state, distances)), Distance: distances[state]));
        Dictionary<(int Habit, int Distance), int> leaders = [];
        foreach (var (state, kind) in states.Select(state => (state, kindOf[state])))
        {
            leaders.TryAdd(kind, state);
            foreach (int successor in automaton.OpenSuccessors(state).Where(successor => kindOf[successor].Habit == kind.Habit))
                leaders.TryAdd(kindOf[successor], leaders[kind]);
        }

        var sizes = states.CountBy(state => leaders[kindOf[state]]).ToDictionary();
        bool IsFolded((int Habit, int Distance) kind) => sizes[leaders[kind]] >= ShortestCountdown;
        var foldedAt = leaders.Keys.Where(IsFolded).ToLookup(kind => kind.Distance);

        // The state in which a deadline is reached differs from those before it only in failing on more letters.
        bool Ends(int state, int habit) => habits[kindOf[state].Habit].Zip(habits[habit])
            .All(letter => letter.First.Target == Automaton.Failed || (letter.Second.Target != Automaton.Failed
                && letter.First.Progress == letter.Second.Progress));
        int Leader(int state) => IsFolded(kindOf[state]) ? leaders[kindOf[state]]
            : foldedAt[distances[state]].Where(kind => Ends(state, kind.Habit)).Select(kind => leaders[kind]).FirstOrDefault(state);
        return states.GroupBy(Leader).Select(group => group.ToArray());
    }

    private int[] DistancesToSuccess(IReadOnlyList<int> states)
    {
        var predecessors = states.SelectMany(state => Successors(state).Distinct().Select(next => (next, state)))
            .ToLookup(edge => edge.next, edge => edge.state);
        int[] distances = new int[automaton.StateCount];
        for (var pending = new Queue<int>([Automaton.Met]); pending.TryDequeue(out int state);)
        {
            foreach (int predecessor in predecessors[state].Where(predecessor => distances[predecessor] == 0))
            {
                distances[predecessor] = distances[state] + 1;
                pending.Enqueue(predecessor);
            }
        }

        return distances;
    }

    /// <summary>For each letter: whether it fails, stays, or which successor it picks; and how much nearer to success that is.</summary>
    private (int Target, int Progress)[] Habit(int state, int[] distances)
    {
        var targets = new Numbering<int>();
        Array.ForEach([Automaton.Failed, state], target => targets.Add(target));
        return [.. Successors(state).Select(next =>
            (targets.Add(next), next == Automaton.Failed ? 0 : distances[state] - distances[next]))];
    }

    private IEnumerable<int> Successors(int state) =>
        Enumerable.Range(0, automaton.Alphabet.Count).Select(letter => automaton.Next(state, letter));

    private IEnumerable<Edge> EdgesFrom(int[] members)
    {
        var moves =
            from state in members
            from letter in Enumerable.Range(0, automaton.Alphabet.Count)
            let next = automaton.Next(state, letter)
            where next != Automaton.Failed
            group (State: state, Letter: letter) by (To: NodeOf[next], Counts: next != state && NodeOf[next] == NodeOf[state]);
        foreach (var move in moves)
        {
            int[] sources = [.. move.Select(step => step.State).Distinct()];
            string? note = move.Key.Counts ? "counts down"
                : sources.Length == members.Length ? null
                : sources.SequenceEqual(members.AsSpan(^1..)) ? "at the end"
                : sources.SequenceEqual(members.AsSpan(..^1)) ? "before the end"
                : "from some";
            yield return new Edge(NodeOf[members[0]], move.Key.To, Guard([.. move.Select(step => step.Letter)]), note);
        }
    }

    /// <summary>A formula that holds for just these letters. Sets of labels that cannot occur are free to go either way.</summary>
    private string Guard(HashSet<int> letters)
    {
        var alphabet = automaton.Alphabet;
        int[] others = [.. Enumerable.Range(0, alphabet.Count).Where(letter => !letters.Contains(letter))];
        string counted = $"{letters.Count} of {alphabet.Count} sets of regions";
        if (others.Length == 0 || alphabet.Count > MostLettersSpelt)
            return others.Length == 0 ? "domain" : counted;

        // Each time, take the term that covers most of what is left.
        var candidates = letters.Order().Select(letter => Term(letter, others)).ToArray();
        List<string> terms = [];
        while (letters.Count > 0 && terms.Count < MostTerms)
        {
            var term = candidates.MaxBy(term => letters.Count(letter => Meets(letter, term)))!;
            letters.RemoveWhere(letter => Meets(letter, term));
            terms.Add(string.Join(" & ", term.Order().Select(literal => (literal.Holds ? "" : "!") + requirement.Atoms[literal.Atom])));
        }

        return letters.Count > 0 ? counted : string.Join(" | ", terms);
    }

    /// <summary>A few literals that one letter meets and none of the others does, by preference without negations.</summary>
    private List<(int Atom, bool Holds)> Term(int letter, int[] others)
    {
        List<(int Atom, bool Holds)> term = [], literals = [.. requirement.Atoms.Select((_, atom) => (atom, Holds(letter, atom)))];
        for (; others.Length > 0; others = [.. others.Where(other => Meets(other, term))])
            term.Add(literals.MaxBy(literal => (others.Count(other => Holds(other, literal.Atom) != literal.Holds), literal.Holds)));

        return term;
    }

    private bool Holds(int letter, int atom) => automaton.Alphabet.Holds(letter, atom);

    private bool Meets(int letter, List<(int Atom, bool Holds)> term) =>
        term.TrueForAll(literal => Holds(letter, literal.Atom) == literal.Holds);

    /// <summary>A state, or a countdown.</summary>
    /// <param name="Name">What remains to be done.</param>
    /// <param name="Last">What remains at the end of a countdown, unless the name says so.</param>
    /// <param name="States">The number of states.</param>
    /// <param name="Numbers">Their numbers, which tables and the exported C use.</param>
    internal sealed record Node(string Name, string? Last, int States, string Numbers);

    internal sealed record Edge(int From, int To, string Guard, string? Note);
}

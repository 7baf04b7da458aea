using Bracket.Geometry;
using Bracket.Grids;
using Bracket.Logic;
using Bracket.Models;
using Bracket.Numerics;

namespace Bracket.Solving;

/// <summary>Subsystems that are the same but for the names of their variables, and what is required of each.</summary>
internal sealed record Block(Subsystem[] Copies, Requirement Requirement);

/// <summary>
/// Splits a problem whose property asks only to stay in a box into blocks that share no dynamics, noise, input or mode.
/// Their probabilities multiply. See "Independent blocks" in docs/theory/proof.md.
/// </summary>
internal static class Decomposition
{
    public static Block[] Whole(Problem problem) => Whole(problem, WindowSearch.For(problem));

    public static Block[] Of(Problem problem)
    {
        var window = WindowSearch.For(problem);
        if (problem.System.GeneralFeature is not null || SafeBox(problem.Requirement) is not { } safe
            || Subsystems(problem.System, window) is not { Length: > 1 } subsystems
            || !problem.Starts.All(start => Array.TrueForAll(subsystems, subsystem => start.IsIndependentOfOthers(subsystem.Variables))))
        {
            return Whole(problem, window);
        }

        List<(List<Subsystem> Copies, Requirement Requirement)> blocks = [];
        foreach (var subsystem in subsystems)
        {
            var requirement = Restrict(problem.Requirement, safe, subsystem);
            int equal = blocks.FindIndex(block =>
                AreEqual(problem.System, block.Copies[0], subsystem) && AreEqual(block.Requirement.Landscape, requirement.Landscape));
            if (equal >= 0)
                blocks[equal].Copies.Add(subsystem);
            else
                blocks.Add(([subsystem], requirement));
        }

        return [.. blocks.Select(block => new Block([.. block.Copies], block.Requirement))];
    }

    /// <summary>What a requirement that was decomposed asks of one block.</summary>
    public static Requirement RequirementOf(Subsystem block, Requirement whole) =>
        Restrict(whole, SafeBox(whole) ?? new Polytope([]), block);

    private static Block[] Whole(Problem problem, GridWindow? window) =>
        [new Block([Subsystem.Whole(problem.System, window)], window?.Requirement ?? problem.Requirement)];

    /// <summary>The box to stay in, if the automaton is a countdown that goes on exactly while the state is in that box.</summary>
    private static Polytope? SafeBox(Requirement requirement)
    {
        var (automaton, regions) = (requirement.Automaton, requirement.Landscape.Regions);
        int[] letters = [.. Enumerable.Range(0, automaton.Alphabet.Count)];
        int[] safe = [.. letters.Where(letter => automaton.Next(automaton.Initial, letter) != Automaton.Failed)];
        bool IsBoxToStayIn(int atom) => regions[atom] is [{ IsBox: true }] && safe.All(letter => automaton.Alphabet.Holds(letter, atom));
        int[] atoms = [.. Enumerable.Range(0, regions.Count).Where(IsBoxToStayIn)];
        bool[] inside = [.. letters.Select(letter => atoms.All(atom => automaton.Alphabet.Holds(letter, atom)))];
        if (requirement.Moves || safe.Length == 0 || automaton.OpeningStates.Length == 0)
            return null;

        for (int state = automaton.Initial, steps = 0; state != Automaton.Met; steps++)
        {
            int next = automaton.Next(state, safe[0]);
            bool goesOnOnlyInside = letters.All(letter => automaton.Next(state, letter) == (inside[letter] ? next : Automaton.Failed));
            if (next == Automaton.Failed || steps > automaton.StateCount || !goesOnOnlyInside)
                return null;

            state = next;
        }

        return new Polytope(atoms.SelectMany(atom => regions[atom][0].Faces));
    }

    private static Subsystem[] Subsystems(StochasticSystem system, GridWindow? window)
    {
        // Union-find over the variables, then the inputs, then one node for the choice of mode and the draw of a mixture.
        int size = system.State.Count, modeNode = size + system.Inputs.Count;
        int[] parent = [.. Enumerable.Range(0, modeNode + 1)];
        int Find(int node)
        {
            while (parent[node] != node)
                node = parent[node] = parent[parent[node]];

            return node;
        }

        void Join(int node, IEnumerable<int> others)
        {
            foreach (int other in others)
                parent[Find(other)] = Find(node);
        }

        int[] variables = [.. Enumerable.Range(0, size)];
        var first = system.Laws[0][0];
        foreach (var law in system.Laws.SelectMany(laws => laws))
        {
            foreach (int i in variables)
            {
                Join(i, law.Next[i].Uses(Operation.State));
                Join(i, law.Next[i].Uses(Operation.Input).Select(input => size + input));
                Join(i, variables.Where(j => !law.Covariance[i, j].IsZero));
                if (law.Next[i] != first.Next[i] || variables.Any(j => law.Covariance[i, j] != first.Covariance[i, j]))
                    Join(i, [modeNode]);
            }
        }

        foreach (int[] coupled in system.Cut.Faces.Select(face => variables.Where(i => face.Normal[i] != 0).ToArray()))
            Join(coupled[0], coupled);

        int[] InputsOf(int root) => [.. Enumerable.Range(0, system.Inputs.Count).Where(input => Find(size + input) == root)];
        return
        [
            .. variables.GroupBy(Find).Select(group =>
                new Subsystem(system, [.. group], InputsOf(group.Key), choosesMode: Find(modeNode) == group.Key, window)),
        ];
    }

    /// <summary>The same countdown, with the same state numbers, on one subsystem's share of the box.</summary>
    private static Requirement Restrict(Requirement whole, Polytope safe, Subsystem subsystem)
    {
        Polytope Share(Polytope polytope) => new(polytope.Faces
            .Where(face => subsystem.Variables.Any(variable => face.Normal[variable] != 0))
            .Select(face => new HalfSpace([.. subsystem.Variables.Select(variable => face.Normal[variable])], face.Offset)));

        var automaton = whole.Automaton;
        int Inside(int state) => Enumerable.Range(0, automaton.Alphabet.Count).Max(letter => automaton.Next(state, letter));
        int Outside(int state) => automaton.Next(state, Alphabet.Outside);
        int[] transitions = [.. Enumerable.Range(0, automaton.StateCount).SelectMany(state => new[] { Inside(state), Outside(state) })];
        return whole with
        {
            Atoms = ["safe"],
            Landscape = new Landscape(subsystem.Box, Share(whole.Landscape.Cut), [[Share(safe)]])
            {
                Listed = [.. subsystem.Variables.Select(variable => whole.Landscape.Listed[variable])],
            },
            Automaton = new Automaton(new Alphabet([[true], [false]]), automaton.StateCount, automaton.Initial, transitions),
        };
    }

    private static bool AreEqual(StochasticSystem system, Subsystem a, Subsystem b) =>
        !a.ChoosesMode && !b.ChoosesMode && a.Box.SequenceEqual(b.Box) && a.Inputs.Length == b.Inputs.Length
        && a.Boundaries.Zip(b.Boundaries).All(pair => (pair.First.Low, pair.First.High) == (pair.Second.Low, pair.Second.High))
        && a.Inputs.Zip(b.Inputs).All(pair => system.Inputs[pair.First].Values.SequenceEqual(system.Inputs[pair.Second].Values))
        && a.Laws[0][0].Next.SequenceEqual(b.Laws[0][0].Next)
        && a.Laws[0][0].Covariance.Entries().SequenceEqual(b.Laws[0][0].Covariance.Entries());

    private static bool AreEqual(Landscape a, Landscape b) =>
        a.Cut.Faces.Count == b.Cut.Faces.Count && a.Faces.Count() == b.Faces.Count()
        && a.Listed.SequenceEqual(b.Listed, SequenceComparer<double>.Instance)
        && a.Faces.Zip(b.Faces).All(pair => pair.First.Offset == pair.Second.Offset && pair.First.Normal.SequenceEqual(pair.Second.Normal));
}

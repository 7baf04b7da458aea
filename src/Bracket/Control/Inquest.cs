using System.Globalization;
using Bracket.Geometry;
using Bracket.Logic;
using Bracket.Models;

namespace Bracket.Control;

/// <summary>Why one run failed. See <see cref="FailureCause"/>.</summary>
internal sealed record Fault(FailureKind Kind, string? Name, string Description);

/// <summary>Keeps the last two steps of a run, and finds in them why it failed.</summary>
internal sealed class Inquest(Requirement requirement, IReadOnlyList<string> variables)
{
    private const int NoLetter = -2;

    private readonly Automaton automaton = requirement.Automaton;
    private readonly Dictionary<(int Progress, int Letter, int Earlier, bool Late), Fault> faults = [];
    private (double[] State, int Progress) last = (new double[variables.Count], 0), before = (new double[variables.Count], 0);

    /// <summary>The last step noted.</summary>
    public int Step { get; private set; }

    /// <summary>Whether the last state is outside the domain, in regions that would not have failed the property by themselves.</summary>
    public bool BlamesOnlyTheDomain
    {
        get
        {
            var landscape = requirement.LandscapeAt(Step);
            Span<bool> labels = stackalloc bool[landscape.Regions.Count];
            landscape.Label(last.State, labels);
            int letter = automaton.Alphabet.Find(labels);
            return !landscape.Contains(last.State) && (letter == Alphabet.Outside || Survives(last.Progress, letter));
        }
    }

    /// <summary>Notes a state, and the automaton's state that is about to read it.</summary>
    public void Note(int step, ReadOnlySpan<double> state, int progress)
    {
        (before, last, Step) = (last, (before.State, progress), step);
        state.CopyTo(last.State);
    }

    /// <summary>Why the last state failed the property.</summary>
    public Fault Cause()
    {
        int letter = requirement.LetterAt(last.State, Step);
        if (letter == Alphabet.Outside || !Array.TrueForAll(last.State, double.IsFinite))
            return OfDomain();

        // If the same regions a step earlier would have led here too, then only time has passed. If they would have failed there,
        // that step is asked why, since this one may have a deadline besides.
        int earlier = Step == 0 ? NoLetter : requirement.LetterAt(before.State, Step - 1);
        bool late = Step > 0 && automaton.Next(before.Progress, letter) == last.Progress;
        int progress = Step > 0 && !Survives(before.Progress, letter) ? before.Progress : last.Progress;
        var key = (progress, letter, earlier, late);
        return faults.TryGetValue(key, out var fault) ? fault : faults[key] = OfRegions(progress, letter, earlier, late);
    }

    private static string Number(double value) => (value + 0.0).ToString("G10", CultureInfo.InvariantCulture).Replace('E', 'e');

    private bool Survives(int progress, int letter) => automaton.Next(progress, letter) != Automaton.Failed;

    private Fault OfDomain()
    {
        var (state, landscape) = (last.State, requirement.Landscape);
        Fault Out(int variable, string? how) => new(
            FailureKind.Domain,
            variable < 0 ? null : variables[variable],
            $"{(Step == 0 ? "starts outside" : "leaves")} the domain{(how is null ? "" : ": ")}{how}");
        for (int i = 0; i < state.Length; i++)
        {
            var (low, high) = landscape.Box[i];
            if (state[i] < low || state[i] > high)
                return Out(i, state[i] < low ? $"{variables[i]} < {Number(low)}" : $"{variables[i]} > {Number(high)}");

            if (!double.IsFinite(state[i]))
                return Out(i, $"{variables[i]} is not a finite number");

            if (landscape.Pin(i, state[i]).Width < 0)
                return Out(i, $"{variables[i]} is none of its values");
        }

        var broken = landscape.Cut.Faces.FirstOrDefault(face => !face.Contains(state));
        return Out(broken?.Axis ?? -1, broken is null ? null : Beyond(broken));
    }

    /// <summary>The other side of a face as an inequality, with its first term positive.</summary>
    private string Beyond(HalfSpace face)
    {
        var terms = face.Normal.ToArray().Index().Where(term => term.Item != 0).ToArray();
        int sign = terms is [{ Item: < 0 }, ..] ? -1 : 1;
        string Term(int variable, double factor) =>
            $"{(factor < 0 ? "-" : "+")} {(Math.Abs(factor) == 1 ? "" : $"{Number(Math.Abs(factor))} * ")}{variables[variable]}";
        string sum = string.Join(' ', terms.Select(term => Term(term.Index, sign * term.Item)).DefaultIfEmpty("+ 0"))[2..];
        return $"{sum} {(sign < 0 ? "<" : ">")} {Number(sign * face.Offset)}";
    }

    /// <summary>Blames the fewest regions whose change would have kept the run alive, by preference those just crossed.</summary>
    private Fault OfRegions(int progress, int letter, int earlier, bool late)
    {
        var alphabet = automaton.Alphabet;
        bool IsIn(int atom) => alphabet.Holds(letter, atom);
        bool Crossed(int atom) => earlier >= 0 && alphabet.Holds(earlier, atom) != IsIn(atom);
        var atoms = Enumerable.Range(0, requirement.Atoms.Count);
        int[]? blamed = Enumerable.Range(0, alphabet.Count).Where(other => Survives(progress, other))
            .Select(other => atoms.Where(atom => alphabet.Holds(other, atom) != IsIn(atom)).ToArray())
            .MinBy(changes => (changes.Count(atom => !Crossed(atom)), changes.Length));
        if (blamed is null or [])
            return new(FailureKind.Region, null, "cannot meet the property from anywhere");

        string Verb(int atom) => earlier == NoLetter ? IsIn(atom) ? "starts in" : "starts outside"
            : Crossed(atom) && !late ? IsIn(atom) ? "enters" : "leaves"
            : IsIn(atom) ? "is in" : "is outside";
        string what = string.Join(" and ", blamed.Select(atom => $"{Verb(atom)} {requirement.Atoms[atom]}"));
        string? name = blamed is [var only] ? requirement.Atoms[only] : null;
        return late ? new(FailureKind.Deadline, name, $"{what} at the deadline") : new(FailureKind.Region, name, what);
    }
}

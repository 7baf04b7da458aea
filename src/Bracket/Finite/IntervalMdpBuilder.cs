using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Bracket.Numerics;

namespace Bracket.Finite;

/// <summary>Collects transitions in any order, and labels, and makes a valid model of them or says why there is none.</summary>
internal sealed class IntervalMdpBuilder
{
    private const int BytesPerState = 100;

    private readonly Origin origin;
    private readonly int capacity;
    private readonly List<Run> runs = [];
    private readonly Dictionary<string, List<int>> labels = new() { [IntervalMdp.InitialLabel] = [], [IntervalMdp.DeadlockLabel] = [] };
    private Entries entries;
    private (int State, int Choice) current = (-1, -1);
    private (int Count, int FirstLine) floors;

    /// <summary>Checks the counts, and only then makes room for them.</summary>
    public IntervalMdpBuilder(long states, long mostTransitions, Origin origin)
    {
        if (states is < 1 or > FiniteLimits.States)
            throw origin.Refusal($"a model has between 1 and {FiniteLimits.States:N0} states, not {states:N0}");

        if (mostTransitions > FiniteLimits.Transitions)
            throw origin.Refusal($"a model may have at most {FiniteLimits.Transitions:N0} transitions, not {mostTransitions:N0}");

        if (states > (2 * mostTransitions) + FiniteLimits.IsolatedStates)
            throw origin.Refusal($"{states:N0} states are declared, far more than {mostTransitions:N0} transitions can mention");

        double bytes = (BytesPerState * states) + (TransitionTable.BytesPerEntry * mostTransitions);
        if (bytes > Limits.MachineBytes)
            throw origin.Refusal($"the model needs about {bytes / 1e6:N0} MB, but there are only {Limits.MachineBytes / 1e6:N0} MB");

        (this.origin, StateCount, capacity) = (origin, (int)states, (int)mostTransitions);
        entries = new Entries(capacity + StateCount);
    }

    public int StateCount { get; }

    public int TransitionCount { get; private set; }

    /// <summary>The choices that were given, once the model is built.</summary>
    public int ChoiceCount => runs.Count;

    /// <summary>Whether choices are numbered across the model, so that a state may skip some.</summary>
    public bool SkipsChoices { get; init; }

    /// <summary>Whether actions belong to transitions, as in a chain, so that a row may have several names and repeat a target.</summary>
    public bool NamesTransitions { get; init; }

    /// <summary>Whether the writer may have raised lower ends to a floor for PRISM's sake, without raising the upper ends too.</summary>
    public bool HasFloors { get; init; }

    public Dictionary<string, double[]> Variables { get; } = [];

    /// <summary>Adds a transition, and says whether it starts a run of one choice's transitions, which may then be named.</summary>
    [MethodImpl(Lanes.Hot)]
    public bool Add(int state, int choice, int target, double lower, double upper)
    {
        if ((uint)target >= (uint)StateCount || !(lower >= 0 && lower <= upper && upper <= 1) || TransitionCount == capacity)
            (lower, upper) = Admit(target, lower, upper);

        bool starts = state != current.State || choice != current.Choice || runs.Count == 0;
        if (starts)
            StartRun(state, choice);

        entries.Set(TransitionCount++, target, lower, upper);
        return starts;
    }

    public void NameChoice(string action) => runs[^1] = runs[^1] with { Action = action };

    public InputException TwoNames(int state, int choice, string first, string second, int line) => origin.Refusal(
        $"state {state}, choice {choice} has two action names, {Spelling.Quote(first)} and {Spelling.Quote(second)}", line);

    /// <summary>Declares a label, and adds states to it.</summary>
    public void Label(string name, params IEnumerable<int> states)
    {
        ref var members = ref CollectionsMarshal.GetValueRefOrAddDefault(labels, name, out _);
        (members ??= []).AddRange(states.Select(state => CheckState(state, origin)));
    }

    public int CheckState(int state, Origin place) => (uint)state < (uint)StateCount
        ? state
        : throw place.Refusal($"there is no state {state}: the model has {StateCount:N0}, numbered from 0");

    public IntervalMdp Build()
    {
        SortRuns();
        var checker = new RowChecker(entries, origin, addsRepeats: NamesTransitions);
        var (firstRow, deadlocks) = (new int[StateCount + 1], new List<int>());
        var rows = new List<RowHeader>(runs.Count);
        for (int state = 0, next = 0; state < StateCount; firstRow[++state] = rows.Count)
        {
            for (int choice = 0; next < runs.Count && runs[next].State == state; choice++)
                rows.Add(checker.Check(Numbered(runs[next++], choice), choice > 0 ? rows[^1] : null));

            if (rows.Count == firstRow[state])
            {
                entries.Set(TransitionCount + deadlocks.Count, state, 1, 1);
                rows.Add(checker.Check(new Run(state, 0, TransitionCount + deadlocks.Count, 1, 0, null), null));
                deadlocks.Add(state);
            }
        }

        checker.Warn();
        if (floors.Count > 0)
            origin.Warn($"a tiny lower end here passes its upper end, so it is taken as 0 ({floors.Count:N0} in all)", floors.FirstLine);

        if (deadlocks.Count > 0)
            origin.Warn($"states with no action stay where they are: {Spelling.List(deadlocks.Select(state => $"{state}"))}");

        labels[IntervalMdp.DeadlockLabel].AddRange(deadlocks);
        if (labels[IntervalMdp.InitialLabel].Count == 0)
        {
            origin.Warn($"no state is labelled 'init', so state 0 is taken as the initial state");
            Label(IntervalMdp.InitialLabel, 0);
        }

        return new IntervalMdp(
            new TransitionTable(firstRow, [.. rows], entries.Targets, entries.Lower, entries.Upper),
            labels.ToDictionary(label => label.Key, IReadOnlyList<int> (label) => [.. label.Value.Order().Distinct()]),
            Variables);
    }

    /// <summary>Refuses an unusual transition, unless an end only passes 1 by rounding, or is a floor.</summary>
    private (double Lower, double Upper) Admit(int target, double lower, double upper)
    {
        CheckState(target, origin);
        if (TransitionCount == capacity)
            throw origin.Refusal($"there are more transitions than the {capacity:N0} declared");

        if (HasFloors && upper >= 0 && upper < lower && lower <= FiniteLimits.Floor)
        {
            // The true lower end is lost, and lies between 0 and the upper end.
            floors = (floors.Count + 1, floors.Count > 0 ? floors.FirstLine : origin.Line);
            return (0, upper);
        }

        if (lower > upper)
            throw origin.Refusal($"the interval [{lower}, {upper}] is inverted");

        return lower >= 0 && upper <= 1 + FiniteLimits.PrintedRounding(1)
            ? (Math.Min(lower, 1), Math.Min(upper, 1))
            : throw origin.Refusal($"a probability lies between 0 and 1, but this is {(lower >= 0 ? upper : lower)}");
    }

    private void StartRun(int state, int choice)
    {
        if (choice < 0)
            throw origin.Refusal($"choices are numbered from 0, so there is no choice {choice}");

        runs.Add(new Run(CheckState(state, origin), choice, TransitionCount, 0, origin.Line, null));
        current = (state, choice);
    }

    private Run Numbered(Run run, int choice) =>
        choice >= Limits.Actions ? throw origin.Refusal($"a state may have at most {Limits.Actions:N0} choices", run.Line)
        : run.Choice == choice || SkipsChoices ? run
        : throw origin.Refusal($"state {run.State} has a choice {run.Choice} but no choice {choice}; they are numbered from 0", run.Line);

    /// <summary>Leaves one run for each choice, in order. Entries move only if some choice was given in pieces.</summary>
    private void SortRuns()
    {
        bool sorted = true;
        for (int i = 0; i < runs.Count; i++)
        {
            runs[i] = runs[i] with { Count = (i + 1 < runs.Count ? runs[i + 1].Start : TransitionCount) - runs[i].Start };
            sorted &= i == 0 || runs[i - 1].Key < runs[i].Key;
        }

        if (sorted)
            return;

        runs.Sort((a, b) => (a.Key, a.Start).CompareTo((b.Key, b.Start)));
        if (Enumerable.Range(1, runs.Count - 1).All(i => runs[i - 1].Key != runs[i].Key))
            return;

        var moved = new Entries(TransitionCount + StateCount);
        int kept = 0;
        for (int i = 0, at = 0; i < runs.Count; i++)
        {
            var run = runs[i];
            bool continues = kept > 0 && runs[kept - 1].Key == run.Key;
            string? earlier = continues ? runs[kept - 1].Action : null;
            if (earlier is not null && run.Action is not null && earlier != run.Action && !NamesTransitions)
                throw TwoNames(run.State, run.Choice, earlier, run.Action, run.Line);

            if (continues)
                runs[kept - 1] = runs[kept - 1] with { Count = runs[kept - 1].Count + run.Count, Action = earlier ?? run.Action };
            else
                runs[kept++] = run with { Start = at };

            for (int entry = run.Start; entry < run.Start + run.Count; entry++)
                moved.Set(at++, entries.Targets[entry], entries.Lower[entry], entries.Upper[entry]);
        }

        runs.RemoveRange(kept, runs.Count - kept);
        entries = moved;
    }
}

/// <summary>Transitions of one choice that were given one after another, starting on a line.</summary>
internal readonly record struct Run(int State, int Choice, int Start, int Count, int Line, string? Action)
{
    public long Key => ((long)State << 32) | (uint)Choice;
}

/// <summary>Transitions as they are read. Room that is never written to costs no memory.</summary>
internal readonly struct Entries(int capacity)
{
    public int[] Targets { get; } = GC.AllocateUninitializedArray<int>(capacity, pinned: true);

    public double[] Lower { get; } = GC.AllocateUninitializedArray<double>(capacity, pinned: true);

    /// <summary>The upper ends, which <see cref="RowChecker"/> replaces by the gaps.</summary>
    public double[] Upper { get; } = GC.AllocateUninitializedArray<double>(capacity, pinned: true);

    [MethodImpl(Lanes.Inline)]
    public void Set(int entry, int target, double lower, double upper) =>
        (Targets[entry], Lower[entry], Upper[entry]) = (target, lower, upper);
}

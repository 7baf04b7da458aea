using Bracket.Formats;
using Bracket.Grids;
using Bracket.Grids.Imdp;
using Bracket.Models;
using Bracket.Numerics;
using static System.FormattableString;

namespace Bracket.Finite.Formats;

/// <summary>A way to present an abstraction as a finite model.</summary>
internal interface IAbstractionView
{
    string LowerQuery { get; }

    string BestQuery { get; }

    /// <summary>What the states stand for, for a comment in the file.</summary>
    IEnumerable<string> Notes { get; }

    /// <summary>The number of states, once <see cref="Transitions"/> has been read through.</summary>
    int StateCount { get; }

    IEnumerable<IntervalTransition> Transitions();

    void Label(IntervalMdpBuilder builder);
}

/// <summary>Builds the imdp abstraction of a problem and writes it, after checking that it will fit.</summary>
internal static class AbstractionExporter
{
    private const string QueriesMark = "// Written by bracket abstract, which overwrites this file while this line is its first.";

    /// <summary>The files that an export writes. Where the format has labels, the last holds the queries.</summary>
    public static string[] Files(string path, IntervalMdpFormat format)
    {
        string[] files = IntervalMdpWriter.Files(path, format);
        return format == IntervalMdpFormat.Bmdp || files[0].StartsWith("/dev/", StringComparison.Ordinal) ? files
            : [.. files, Path.ChangeExtension(files[0], ".props")];
    }

    public static AbstractionExport Export(
        Problem problem, string path, IntervalMdpFormat format, SolveOptions options, CancellationToken cancellation)
    {
        options.Check(problem);
        string[] files = Files(path, format);
        Array.ForEach(files, file => OutputFile.Check(file, files.Where(other => !ReferenceEquals(other, file))));
        string? queries = files.Length > IntervalMdpWriter.Files(path, format).Length ? files[^1] : null;
        if (File.Exists(queries) && !IsOurs(queries))
            throw new InputException([new Diagnostic("would be overwritten, but Bracket did not write it; choose another name", queries)]);

        var scene = new Scene(Subsystem.Whole(problem.System).Plant, problem.Requirement);
        var method = new ImdpMethod(options.Extrema ?? Extrema.Convex);
        if (method.Objection(scene) is { } objection)
            throw new InputException($"the interval MDP abstraction cannot take {objection}");

        double[]? cells = options.Cells is { } given
            ? [.. Enumerable.Range(0, scene.Dimension).Select(axis => (double)given[axis % given.Count])]
            : options.HasGrid ? null : method.FirstCells(scene);
        var resolution = new Resolution(cells, options.CellSize, options.EdgeSize);
        int copies = format == IntervalMdpFormat.Bmdp ? ProductView.Copies(scene.Requirement.Automaton) : 1;
        CheckSize(scene, method, resolution, copies, options.MaxMemory ?? Limits.DefaultMemory);

        using var workers = new Workers(Workers.CountFor(options.Threads), new Budget(double.PositiveInfinity, cancellation));
        var abstraction = (ImdpAbstraction)method.Build(scene, resolution, workers);
        double[] start = problem.Initial.Count > 0 ? [.. problem.Initial[0]] : [.. scene.Landscape.Box.Select(side => side.Middle)];
        IAbstractionView view = format == IntervalMdpFormat.Bmdp
            ? new ProductView(abstraction, scene, start)
            : new LabelledView(abstraction, scene, start, problem);
        var model = Build(view, cancellation);
        new IntervalMdpWriter(model, [.. Notes(problem, abstraction, view)]).Write(path, format);
        if (queries is not null)
        {
            OutputFile.WriteText(
                queries, writer => writer.WriteLine($"{QueriesMark}\n\n// lower\n{view.LowerQuery};\n\n// best\n{view.BestQuery};"));
        }

        return new AbstractionExport(model, files, abstraction.CellCount, view.LowerQuery, view.BestQuery, abstraction.Allowance);
    }

    /// <summary>The user never named the file of queries, so one that is already there may be their own work.</summary>
    private static bool IsOurs(string queries)
    {
        try
        {
            return File.ReadLines(queries).FirstOrDefault() == QueriesMark;
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            return false;
        }
    }

    private static IntervalMdp Build(IAbstractionView view, CancellationToken cancellation)
    {
        long count = view.Transitions().TakeWhile(_ => !cancellation.IsCancellationRequested).LongCount();
        var builder = new IntervalMdpBuilder(view.StateCount, count, new Origin(null, null));
        foreach (var (state, choice, target, lower, upper) in view.Transitions())
        {
            cancellation.ThrowIfCancellationRequested();
            if (builder.Add(state, choice, target, lower, upper))
                builder.NameChoice(Invariant($"a{choice}"));
        }

        view.Label(builder);
        return builder.Build();
    }

    private static IEnumerable<string> Notes(Problem problem, ImdpAbstraction abstraction, IAbstractionView view)
    {
        const int MostActionsNamed = 64;
        var actions = Subsystem.Whole(problem.System).Actions;
        string Describe(int action) => new ControlAction(problem.System, actions.Mode(action), actions.Inputs(action)).ToString();
        return
        [
            $"Bracket's abstraction for the property {Spelling.Quote(problem.Property.Trim())}.",
            .. view.Notes,
            .. Enumerable.Range(0, actions.Count is > 1 and <= MostActionsNamed ? actions.Count : 0).Select(action =>
                Invariant($"Action a{action} is {Spelling.Quote(Describe(action))}.")),
            $"Lower bound: {view.LowerQuery}",
            $"No controller beats: {view.BestQuery}",
            Invariant($"For the continuous system, widen both answers by {1.01 * abstraction.Allowance:0.00e0} for each step."),
        ];
    }

    private static void CheckSize(Scene scene, ImdpMethod method, Resolution resolution, int copies, double allowed)
    {
        // A sweep's estimated work is five units for each stored transition and two for each that is multiplied out.
        (double Transitions, double Bytes) Size(Footprint footprint)
        {
            double transitions = copies * footprint.Work / (footprint.Bytes > footprint.Work ? 5 : 2);
            bool indexable = transitions <= FiniteLimits.Transitions && copies * footprint.Cells <= FiniteLimits.States / 2;
            return (transitions, indexable ? footprint.Bytes + (TransitionTable.BytesPerEntry * transitions) : double.PositiveInfinity);
        }

        var wanted = method.Estimate(scene, resolution);
        var (transitions, bytes) = Size(wanted);
        if (bytes <= allowed)
            return;

        double[] counts = [.. wanted.Counts.Select(count => Math.Min(count, Limits.Cells))];
        while (counts.Max() > 1 && !(Size(method.Estimate(scene, new Resolution(counts))).Bytes <= allowed))
            counts = [.. counts.Select(count => Math.Max(1, Math.Floor(0.9 * count)))];

        string need = double.IsFinite(bytes)
            ? Invariant($"need {bytes / 1e6:N0} MB, but the budget is {allowed / 1e6:N0} MB") : "are too many";
        string remedy = counts.Max() > 1 ? $"a grid of {string.Join(" × ", counts.Select(count => Invariant($"{count}")))} cells would fit"
            : "no useful grid would fit";
        throw InputException.Because($"the abstraction has about {transitions:0.#e0} transitions, which {need}; {remedy}");
    }
}

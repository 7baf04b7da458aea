using Bracket.Finite.Checking;
using Bracket.Grids;
using Bracket.Grids.Imdp;
using Bracket.Logic;
using Bracket.Models;
using Bracket.Numerics;
using static System.FormattableString;

namespace Bracket.Finite.Formats;

/// <summary>A way to present an abstraction as a finite model.</summary>
internal interface IAbstractionView
{
    /// <summary>The path whose probability against nature is the lower bound.</summary>
    string LowerPath { get; }

    /// <summary>The path whose probability with nature's help no controller exceeds.</summary>
    string BestPath { get; }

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
    public static AbstractionExport Export(
        Problem problem, string path, IntervalMdpFormat format, SolveOptions options, CancellationToken cancellation)
    {
        if ((problem.System.GeneralFeature ?? problem.GridObjection) is { } obstacle)
            throw CannotTake(obstacle);

        if (problem.System.State.Select(variable => Ends.Of(variable).Objection).OfType<string>().FirstOrDefault() is { } end)
            throw CannotTake(end);

        if (problem.Starts is [{ Kind: not StartKind.Point } first, ..])
            throw CannotTake($"a {(first.Kind == StartKind.Box ? "box of starts" : "Gaussian start")}; give one point, as with --at");

        options.Check(problem);
        var files = ExportFiles.Check(path, format);
        var scene = new Scene(Subsystem.Whole(problem.System).Plant, problem.Requirement);
        var method = new ImdpMethod(options.Extrema ?? Extrema.Convex);
        if (method.Objection(scene) is { } objection)
            throw CannotTake(objection);

        double[]? cells = options.Cells is { } given
            ? [.. Enumerable.Range(0, scene.Dimension).Select(axis => (double)given[axis % given.Count])]
            : options.HasGrid ? null : method.FirstCells(scene);
        var resolution = new Resolution(cells, options.CellSize, options.EdgeSize);
        void CheckRoom(bool product) => CheckSize(
            scene, method, resolution, product ? scene.Requirement.Automaton : null, options.MaxMemory ?? Limits.DefaultMemory);
        CheckRoom(product: format == IntervalMdpFormat.Bmdp);

        using var workers = new Workers(Workers.CountFor(options.Threads), new Budget(double.PositiveInfinity, cancellation));
        var abstraction = (ImdpAbstraction)method.Build(scene, resolution, workers);
        double[] start = problem.Initial.Count > 0 ? [.. problem.Initial[0]] : [.. scene.Landscape.Box.Select(side => side.Middle)];
        var labelled = new LabelledView(abstraction, scene, start, problem, format);
        IAbstractionView view = labelled;
        var model = labelled.SuitsTool ? Build(view, cancellation) : null;
        if (model is null || !CheckAccepts(model, files.Queries(view)))
        {
            CheckRoom(product: true);
            view = new ProductView(abstraction, scene, start);
            model = Build(view, cancellation);
        }

        var (lower, best) = files.Queries(view);
        new IntervalMdpWriter(model, [.. Notes(problem, abstraction, view, lower, best)]).Write(path, format);
        files.WriteQueries(view);
        return new AbstractionExport(model, files.All, abstraction.CellCount, lower, best, abstraction.Allowance);
    }

    private static InputException CannotTake(string what) => new($"the interval MDP abstraction cannot take {what}");

    /// <summary>A spelled query is longer and deeper than its property, and has more labels, so it may pass a limit.</summary>
    private static bool CheckAccepts(IntervalMdp model, (string Lower, string Best) queries)
    {
        try
        {
            Query.Parse(queries.Lower, model).ToGame();
            Query.Parse(queries.Best, model).ToGame();
            return true;
        }
        catch (InputException)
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

    private static IEnumerable<string> Notes(Problem problem, ImdpAbstraction abstraction, IAbstractionView view, string lower, string best)
    {
        const int MostActionsNamed = 64;
        var actions = Subsystem.Whole(problem.System).Actions;
        string Describe(int action) => new ControlAction(problem.System, actions.Mode(action), actions.Inputs(action)).ToString();
        return
        [
            $"{ExportFiles.Mark} {Spelling.Quote(problem.Property.Trim())}.",
            .. view.Notes,
            .. Enumerable.Range(0, actions.Count is > 1 and <= MostActionsNamed ? actions.Count : 0).Select(action =>
                Invariant($"Action a{action} is {Spelling.Quote(Describe(action))}.")),
            $"Lower bound: {lower}",
            $"No controller beats: {best}",
            Invariant($"For the continuous system, widen both answers by {1.01 * abstraction.Allowance:0.00e0} for each step."),
        ];
    }

    private static void CheckSize(Scene scene, ImdpMethod method, Resolution resolution, Automaton? factor, double allowed)
    {
        int copies = factor is null ? 1 : ProductView.Copies(factor);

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
        string what = copies > 1 ? Invariant($"the abstraction, in {copies:N0} copies for a tool that lacks this property's operators,")
            : "the abstraction";
        throw InputException.Because($"{what} has about {transitions:0.#e0} transitions, which {need}; {remedy}");
    }
}

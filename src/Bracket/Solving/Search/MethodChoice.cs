using System.Globalization;
using Bracket.Grids;
using Bracket.Grids.Imdp;
using Bracket.Grids.Lipschitz;
using Bracket.Grids.Nested;
using Bracket.Grids.Taylor;

namespace Bracket.Solving;

/// <summary>A method that takes part, with its first grid.</summary>
/// <param name="Method">The method.</param>
/// <param name="First">The grid.</param>
/// <param name="Coarsest">The least share of its cells along each axis to start with: 0 for the last resort, 1 for a named grid.</param>
internal sealed record Entrant(IMethod Method, Resolution First, double Coarsest);

/// <summary>Decides which methods solve a block, and from which grid. It refuses what cannot be done, saying what can.</summary>
internal static class MethodChoice
{
    // A first grid must leave time for a finer one.
    private const double ShareOfTimeForFirstGrid = 0.3;
    private const double MostCoreSecondsForFirstGrid = 300;

    // On less than this share of the cells of its own first grid, along some axis, a method is not expected to pay.
    private const double CoarsestUseful = 1 / 3.0;

    // On a named grid that suits no method well, each is tried that takes this long, or this multiple of the quickest.
    private const double CheapCoreSeconds = 2, RivalCost = 4;

    // A count of cells may have overflowed, and the bisection needs a finite one.
    private const double LargestCount = 1e300;

    public static IMethod[] All(SolveOptions options) =>
    [
        new TaylorMethod(), new QuietMethod(), new NestedMethod(), new ImdpMethod(options.Extrema ?? Extrema.Convex), new LipschitzMethod(),
    ];

    /// <summary>The methods to try, from the highest order to the lowest.</summary>
    public static Entrant[] For(Job job, SolveOptions options, Resolution? grid)
    {
        IMethod[] able = Able(job.Scene, options);
        if (grid is null)
        {
            // The last resort starts however coarsely it must. The others need most of their own first grid.
            Entrant[] promising = [.. able[..^1].Select(method => Promising(job, method)).OfType<Entrant>()];
            bool lastFits = promising.Length == 0 || FirstThatFits(job, able[^1]) is not null;
            return lastFits ? [.. promising, Start(job, able[^1], null)] : promising;
        }

        IMethod[] fitting = Array.FindAll(able, method => FitsInMemory(job, method, grid));
        if (fitting.Length <= 1)
            return [Start(job, fitting.FirstOrDefault() ?? (options.Method == Method.Auto ? able[^1] : able[0]), grid)];

        // No clock is read here, so a grid that is named gives the same result every time.
        double Seconds(IMethod method) => job.CoreSeconds(method.Estimate(job.Scene, grid));
        double affordable = Math.Max(CheapCoreSeconds, RivalCost * fitting.Min(Seconds));
        var chosen = options.Refines ? fitting
            : fitting[0].Order >= 2 && Resolves(job.Scene, fitting[0], grid) ? [fitting[0]]
            : fitting.Where(method => Seconds(method) <= affordable);
        return [.. chosen.Select(method => Start(job, method, grid))];
    }

    /// <summary>A method's own first grid, made coarser until it fits in the memory and leaves time for more; null if none does.</summary>
    public static Resolution? AffordableFirstGrid(Job job, IMethod method)
    {
        double coreSecondsLeft = job.Workers.Budget.Remaining * job.Workers.Count;
        double coreSeconds = Math.Min(MostCoreSecondsForFirstGrid, ShareOfTimeForFirstGrid * coreSecondsLeft);
        return Coarsen(method.FirstCells(job.Scene), grid =>
            FitsInMemory(job, method, grid) && job.CoreSeconds(method.Estimate(job.Scene, grid)) <= coreSeconds);
    }

    /// <summary>The methods that the options allow, and that take the scene.</summary>
    private static IMethod[] Able(Scene scene, SolveOptions options)
    {
        var all = All(options);
        IMethod[] Taking(params Method[] names) => [.. all.Where(method => names.Contains(method.Name) && method.Objection(scene) is null)];

        // These two options belong to the paper's abstraction, so they ask for it.
        var able = options.Method != Method.Auto ? Taking(options.Method)
            : (options.Extrema is not null || options.EdgeSize is not null) && Taking(Method.Imdp) is [_] paper ? paper
            : Taking(Method.Taylor, Method.Nested);
        if (able.Length > 0)
            return able;

        var refused = all.Last(method => method.Name == (options.Method == Method.Auto ? Method.Nested : options.Method));
        string others = string.Join(" or ", Taking(Enum.GetValues<Method>()).Select(Name).Distinct());
        string remedy = others == "" ? "" : $"; use {others}";
        throw new InputException($"the method {Name(refused)} cannot take {refused.Objection(scene)}{remedy}");
    }

    private static Entrant? Promising(Job job, IMethod method)
    {
        if (FirstThatFits(job, method) is not { } first || !Resolves(job.Scene, method, first))
            return null;

        return new Entrant(method, first, Math.Min(0.99, CoarsestUseful / ShareOfFirst(job.Scene, method, first)));
    }

    private static Resolution? FirstThatFits(Job job, IMethod method) =>
        Coarsen(method.FirstCells(job.Scene), grid => FitsInMemory(job, method, grid));

    private static bool Resolves(Scene scene, IMethod method, Resolution grid) => ShareOfFirst(scene, method, grid) >= CoarsestUseful;

    private static double ShareOfFirst(Scene scene, IMethod method, Resolution grid) =>
        method.Estimate(scene, grid).Counts.Zip(method.FirstCells(scene), (count, own) => count / own).Min();

    private static bool FitsInMemory(Job job, IMethod method, Resolution grid) =>
        job.Bytes(method.Estimate(job.Scene, grid)) <= job.MaxMemory;

    private static string Name(IMethod method) => method.Name.ToString().ToLowerInvariant();

    /// <summary>The grid asked for or, failing that, the method's own first grid.</summary>
    private static Entrant Start(Job job, IMethod method, Resolution? grid)
    {
        var wanted = grid ?? new Resolution(method.FirstCells(job.Scene));
        if (FitsInMemory(job, method, wanted))
            return new Entrant(method, wanted, grid is null ? 0 : 1);

        var footprint = method.Estimate(job.Scene, wanted);
        var fitting = Coarsen(footprint.Counts, coarser => FitsInMemory(job, method, coarser));
        if (grid is null && fitting is not null)
            return new Entrant(method, fitting, 0);

        double bytes = job.Bytes(footprint);
        string need = double.IsFinite(bytes)
            ? $"needs about {Size(bytes)}, but the budget is {Size(job.MaxMemory)}"
            : "needs an array that is too large to index";
        string remedy = fitting is not null ? $"a grid of {Shape(fitting.Cells!)} would fit"
            : method.Name == Method.Nested ? "no grid would fit, so raise the memory budget or shorten the property"
            : $"no grid would fit, so {(double.IsFinite(bytes) ? "raise the memory budget or " : "")}use the method nested";
        throw new InputException($"{Name(method)} on a grid of {Number(footprint.Cells)} cells {need}; {remedy}");
    }

    /// <summary>The finest grid of the same proportions that fits, by bisection on the logarithm of its scale; null if none does.</summary>
    private static Resolution? Coarsen(double[] counts, Func<Resolution, bool> fits)
    {
        double[] finite = [.. counts.Select(count => Math.Min(count, LargestCount))];
        Resolution Scaled(double logScale) => new([.. finite.Select(count => Math.Max(1, Math.Floor(count * Math.Exp(logScale))))]);
        double low = -Math.Log(finite.Max()), high = 0;
        if (fits(Scaled(high)))
            return Scaled(high);

        if (!fits(Scaled(low)))
            return null;

        while (high - low > 0.01)
        {
            double middle = (low + high) / 2;
            (low, high) = fits(Scaled(middle)) ? (middle, high) : (low, middle);
        }

        return Scaled(low);
    }

    private static string Shape(double[] counts) => counts.Distinct().Count() == 1
        ? $"{Number(counts[0])} {(counts[0] == 1 ? "cell" : "cells")} along each axis"
        : $"{string.Join(" × ", counts.Select(Number))} cells";

    private static string Number(double count) =>
        double.IsFinite(count) ? count.ToString(count < 1e12 ? "0" : "0.#e0", CultureInfo.InvariantCulture) : "over 1e300";

    private static string Size(double bytes) =>
        bytes < 1e9 ? FormattableString.Invariant($"{bytes / 1e6:0.#} MB") : FormattableString.Invariant($"{bytes / 1e9:#,0.#} GB");
}

using System.Globalization;
using Bracket.Grids;
using Bracket.Grids.Imdp;
using Bracket.Grids.Lipschitz;
using Bracket.Grids.Nested;
using Bracket.Grids.Taylor;

namespace Bracket.Solving;

/// <summary>Decides which methods solve a block, and from which grid. It refuses what cannot be done, saying what can.</summary>
internal static class MethodChoice
{
    // A first grid must leave time for a finer one.
    private const double ShareOfTimeForFirstGrid = 0.3;
    private const double MostCoreSecondsForFirstGrid = 300;

    // A count of cells may have overflowed, and the bisection needs a finite one.
    private const double LargestCount = 1e300;

    /// <summary>The methods to try, the most promising first, each with its first grid.</summary>
    public static (IMethod Method, Resolution First)[] For(Job job, SolveOptions options, Resolution? grid)
    {
        var scene = job.Scene;
        IMethod taylor = new TaylorMethod().Objection(scene) is null ? new TaylorMethod() : new QuietMethod();
        var nested = new NestedMethod();
        var imdp = new ImdpMethod(options.Extrema ?? Extrema.Convex);
        IMethod[] all = [taylor, nested, imdp, new LipschitzMethod()];
        if (options.Method != Method.Auto)
        {
            var named = all.Single(method => method.Name == options.Method);
            if (named.Objection(scene) is { } objection)
            {
                var able = all.Where(other => other.Objection(scene) is null).Select(Name);
                throw new InputException($"the method {Name(named)} cannot take {objection}; use {string.Join(" or ", able)}");
            }

            return [Start(job, named, grid)];
        }

        // These two options belong to the paper's abstraction, so they ask for it.
        if ((options.Extrema is not null || options.EdgeSize is not null) && imdp.Objection(scene) is null)
            return [Start(job, imdp, grid)];

        if (taylor.Objection(scene) is not null)
            return [Start(job, nested, grid)];

        if (taylor is QuietMethod)
            return grid is null ? [Start(job, taylor, null), Start(job, nested, null)] : [Start(job, nested, grid)];

        if (grid is not null)
            return [Start(job, FitsInMemory(job, taylor, grid) && TaylorMethod.Suits(scene, grid) ? taylor : nested, grid)];

        return AffordableFirstGrid(job, taylor) is { } first && TaylorMethod.Suits(scene, first)
            ? [(taylor, first), Start(job, nested, null)]
            : [Start(job, nested, null)];
    }

    /// <summary>A method's own first grid, made coarser until it fits in the memory and leaves time for more; null if none does.</summary>
    public static Resolution? AffordableFirstGrid(Job job, IMethod method)
    {
        double coreSecondsLeft = job.Workers.Budget.Remaining * job.Workers.Count;
        double coreSeconds = Math.Min(MostCoreSecondsForFirstGrid, ShareOfTimeForFirstGrid * coreSecondsLeft);
        return Coarsen(method.FirstCells(job.Scene), grid =>
            FitsInMemory(job, method, grid) && job.CoreSeconds(method.Estimate(job.Scene, grid)) <= coreSeconds);
    }

    private static bool FitsInMemory(Job job, IMethod method, Resolution grid) =>
        job.Bytes(method.Estimate(job.Scene, grid)) <= job.MaxMemory;

    private static string Name(IMethod method) => method.Name.ToString().ToLowerInvariant();

    /// <summary>The grid asked for or, failing that, the method's own first grid.</summary>
    private static (IMethod, Resolution) Start(Job job, IMethod method, Resolution? grid)
    {
        var wanted = grid ?? AffordableFirstGrid(job, method) ?? new Resolution(method.FirstCells(job.Scene));
        if (FitsInMemory(job, method, wanted))
            return (method, wanted);

        var footprint = method.Estimate(job.Scene, wanted);
        var fitting = Coarsen(footprint.Counts, coarser => FitsInMemory(job, method, coarser));
        if (grid is null && fitting is not null)
            return (method, fitting);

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

using Bracket.Methods;
using Bracket.Methods.Imdp;
using Bracket.Methods.Lipschitz;
using Bracket.Methods.Nested;

namespace Bracket.Synthesis;

/// <summary>Decides which methods solve a block, and from which grid. It refuses what no grid within the budget can do.</summary>
internal static class MethodChoice
{
    /// <summary>The methods to try, the most promising first, each with its first grid.</summary>
    public static (IMethod Method, Resolution First)[] For(Job job, SolveOptions options, Resolution? grid)
    {
        var imdp = new ImdpMethod(options.Extrema ?? Extrema.Convex);
        IMethod[] all = [imdp, new NestedMethod(), new LipschitzMethod()];
        var method = all.Single(method => method.Name == (options.Method == Method.Auto ? Method.Nested : options.Method));
        return [(method, FirstGrid(job, method, grid))];
    }

    public static Resolution FirstGrid(Job job, IMethod method, Resolution? grid) => grid ?? new Resolution(method.FirstCells(job.Scene));
}

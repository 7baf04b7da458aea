using Bracket.Numerics;

namespace Bracket.Solving;

/// <summary>Decides whether grids, tubes or both work on a problem. Where neither can, it says why.</summary>
internal static class ProverChoice
{
    public static (GridProver? Grids, TubeProver? Tubes) For(Problem problem, SolveOptions options, bool verifies, Workers workers)
    {
        string? againstGrids = GridProver.Objection(problem), againstTubes = TubeProver.Objection(problem, options, verifies);
        bool wantsGrid = options.HasGrid
            || options.Extrema is not null, wantsDomain = options.NamesMeasure && options.Over != GapMeasure.Points;
        if (options.Method == Method.Tube)
        {
            return againstTubes is not null ? throw Refusal("the method tube", againstTubes, againstGrids is null ? "use auto" : null)
                : wantsGrid ? throw new InputException("the method tube has no grid, so it takes no cells, sizes or extrema")
                : wantsDomain ? throw new InputException("the method tube bounds only the starts, so its tolerance is over the points")
                : (null, new TubeProver(problem, options, verifies, alone: true, workers));
        }

        if (options.Method != Method.Auto)
        {
            return againstGrids is null
                ? (new GridProver(problem, options, verifies, workers), null)
                : throw Refusal(
                    $"the method {options.Method.ToString().ToLowerInvariant()}", againstGrids, againstTubes is null ? "use tube" : null);
        }

        if (againstGrids is not null && againstTubes is not null)
            throw new InputException($"no method takes this model: grids cannot take {againstGrids}, and tube cannot take {againstTubes}");

        if (againstGrids is not null && (wantsGrid || wantsDomain))
            throw Refusal(
                "grids", againstGrids, $"leave out {(wantsGrid ? "the grid" : "the measure of the gap")}, and tube will bound the starts");

        GridProver? grids = null;
        try
        {
            grids = againstGrids is null ? new GridProver(problem, options, verifies, workers) : null;
        }
        catch (InputException) when (againstTubes is null && !wantsGrid && !wantsDomain)
        {
            // No grid fits, and none was asked for.
        }

        // A tube from a lone Gaussian start would take the place of the tables that were asked for.
        if (problem.Starts is [{ Kind: StartKind.Gaussian }] && (wantsGrid || wantsDomain))
            return (grids, null);

        return (grids, againstTubes is null ? new TubeProver(problem, options, verifies, alone: grids is null, workers) : null);
    }

    private static InputException Refusal(string method, string objection, string? remedy) =>
        new($"{method} cannot take {objection}{(remedy is null ? "" : $"; {remedy}")}");
}

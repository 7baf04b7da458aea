using Bracket.Numerics;

namespace Bracket.Solving;

/// <summary>Gives turns to the grids and the tubes, in proportion to what each can be expected to gain.</summary>
internal sealed class Alternation(GridProver? grids, TubeProver? tubes, Budget budget)
{
    /// <summary>The most coupled variables in which a grid that says nothing is soon followed by one that does.</summary>
    public const int FewVariables = 3;

    // There grids go first, if the first should take no longer than this and the gap asked for is no narrower.
    private const double QuickSeconds = 0.5, OrdinaryGap = 1e-3;

    // Either kind of turn takes about this many times as long as its last.
    private const double TurnGrowth = 4;

    // A tube's first turn, for each start.
    private const double FirstTubeSeconds = 0.15;

    private const double PayingGap = 0.5;

    private double lastGrid, lastTube, tubeSeconds;

    /// <summary>The seconds that grids have had.</summary>
    public double GridSeconds { get; private set; }

    /// <summary>Takes one turn towards an aim. Returns why there is none left to take, if so.</summary>
    public StopReason? Turn(Aim aim, Solution soFar)
    {
        bool gridsGoOn = grids is { Limit: null };
        if (tubes is not null)
            tubes.HasRival = gridsGoOn;

        double start = budget.Worked;
        if (tubes is { Limit: null } && (!gridsGoOn || (tubes.HasWork(aim, soFar) && TubesAreDue(aim, soFar))))
        {
            tubes.Improve(aim, soFar);
            tubeSeconds += lastTube = budget.Worked - start;
        }
        else if (gridsGoOn)
        {
            grids!.Improve(aim, soFar);
            GridSeconds += lastGrid = budget.Worked - start;
            budget.Grace = grids.LeastMeanGap < 1 ? 0 : budget.Grace;
        }
        else
        {
            return grids?.Limit ?? StopReason.Stalled;
        }

        return null;
    }

    private bool TubesAreDue(Aim aim, Solution soFar)
    {
        // Where the starts are not the aim, tubes only insure against time running out.
        if (aim.Over != GapMeasure.Points && aim.AtLeast is null && (double.IsInfinity(budget.Remaining) || !tubes!.IsUntried))
            return false;

        if (grids!.IsUntried && tubes!.IsUntried)
        {
            bool seeksRareFailure = aim.Over == GapMeasure.Points && (aim.Tolerance < OrdinaryGap || 1 - aim.AtLeast < OrdinaryGap);
            bool steersFreely = soFar.Problem.System.Inputs.Any(input => input.Values.Count == 0);
            return seeksRareFailure || aim.Share is not null || steersFreely
                || grids.Dimension > FewVariables || grids.FirstSeconds > QuickSeconds;
        }

        // A start that only a grid can settle, and that the grids are closing in on, leaves a tube nothing to save.
        if (soFar.AtStarts.Any(start => !aim.Settles(start) && start is { Best: < 1 - TubeProver.CommonFailure, Gap: < PayingGap }))
            return false;

        // Halving a grid's gap costs more with every variable. A tube that is ahead where it matters has earned its turn.
        bool leads = soFar.Points.Zip(soFar.AtStarts)
            .Any(start => start.First is { ByTube: true, Lower: > 0.5 } && !aim.Settles(start.Second));
        double share = grids.Dimension > FewVariables ? 4 : leads ? 1 : grids.Dimension == FewVariables ? 0.3 : 0.1;
        double next = tubes!.IsUntried ? FirstTubeSeconds * Math.Min(4, soFar.Points.Count) : TurnGrowth * lastTube;
        return tubeSeconds + next <= share * (GridSeconds + (grids.IsUntried ? grids.FirstSeconds : TurnGrowth * lastGrid));
    }
}

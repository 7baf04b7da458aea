using Bracket.Control;
using Bracket.Grids;

namespace Bracket.Solving;

/// <summary>A way from a problem and a budget to a controller and its bounds, one turn of work at a time.</summary>
internal interface IProver
{
    /// <summary>Why more turns would not help, once that is known.</summary>
    StopReason? Limit { get; }

    /// <summary>Takes one turn towards the aim, knowing what all provers have proved together.</summary>
    void Improve(Aim aim, Solution soFar);

    /// <summary>Adds the best that this prover has.</summary>
    Evidence AddTo(Evidence evidence);
}

/// <summary>Action tables for the whole domain.</summary>
/// <param name="Parts">The tables of each independent block.</param>
/// <param name="Summary">Their bounds over the domain.</param>
/// <param name="Method">The method of the largest block.</param>
/// <param name="Cells">The cells of all distinct blocks.</param>
/// <param name="Sweeps">Their sweeps.</param>
/// <param name="IsBlank">Whether no grid is done yet.</param>
internal sealed record Tables(Part[] Parts, Summary Summary, Method Method, long Cells, long Sweeps, bool IsBlank)
{
    /// <summary>For each start, the least bound on every controller that any grid has proved.</summary>
    public required double[] Ceilings { get; init; }

    /// <inheritdoc cref="Outcome.RelativeGap"/>
    public required double RelativeGap { get; init; }
}

/// <summary>All that has been proved: for the whole domain, and for single starts.</summary>
internal sealed record Evidence(Tables? Tables, IReadOnlyList<(Tube Tube, Bounds Bounds)> Tubes);

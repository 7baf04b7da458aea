using System.IO.Compression;
using System.Text.Json;
using Bracket.Geometry;
using Bracket.Logic;
using Bracket.Models;

namespace Bracket.Reports;

/// <summary>All that the page's scripts draw, as compressed JSON.</summary>
internal static class PageData
{
    // With plotly.js and base 64's extra third, this keeps a page under 10 MB.
    private const int MostBytes = 4_300_000;
    private const int MostCells = 1_200_000;

    private static readonly JsonSerializerOptions Spelling = new() { PropertyNamingPolicy = JsonNamingPolicy.CamelCase };

    /// <summary>Tables that were never worked out are not worth a map beside a tube.</summary>
    public static bool HasMaps(Solution solution) => solution.Controller.Parts.Count > 0 && (solution.HasSummary || !solution.HasTubes);

    public static ArraySegment<byte> Pack(Solution solution, Trials trials, CancellationToken cancellation)
    {
        var (problem, requirement) = (solution.Problem, solution.Controller.Requirement);
        var timeline = new Timeline(requirement.Automaton);
        var remainders = new Remainders(problem.Formula, requirement.Automaton, requirement.Atoms);
        var sketch = new AutomatonSketch(requirement, timeline, remainders);
        var common = new
        {
            Title = problem.Name ?? "bracket",
            Variables = problem.System.State.Select(range => new
            {
                range.Name,
                Low = Finite(range.Low),
                High = Finite(range.High),
                Wraps = range.Boundary == Boundary.Wrap,
                range.Values,
            }),
            Modes = problem.System.Modes.Select(mode => mode.Name),
            problem.System.Inputs,
            Cut = Describe(problem.System.Cut),
            solution.IsVerification,
            solution.HasTubes,
            Points = trials.Tried.Select(trial => TrialData.Describe(trial, solution, trials.LastStep)),
            Trials.MostPointsDrawn,
            Scenery = trials.Tried.Any(trial => trial.HasPath) ? Scenery.Describe(problem, requirement, trials.LastStep) : null,
            Automaton = new { sketch.Nodes, sketch.Edges },
        };

        using var packed = new MemoryStream();
        for (int budget = MostCells; ; budget /= 2)
        {
            var gallery = HasMaps(solution) ? new Gallery(solution.Controller, timeline, budget, cancellation) : null;
            object? maps = gallery is null ? null : new MapData(solution, gallery).Describe(timeline, sketch, remainders, trials.Anchor);
            packed.SetLength(0);
            using (var zip = new GZipStream(packed, CompressionLevel.Optimal, leaveOpen: true))
                JsonSerializer.Serialize(zip, new { Common = common, Maps = maps }, Spelling);

            // If few cells do not fit, it is the model itself that is large.
            if (packed.Length <= MostBytes || gallery is null || budget < MostCells / 16)
                return new(packed.GetBuffer(), 0, (int)packed.Length);
        }
    }

    /// <summary>JSON has no infinities.</summary>
    public static double? Finite(double number) => double.IsFinite(number) ? number : null;

    public static object Describe(Polytope polytope) =>
        polytope.Faces.Select(Describe).Concat(polytope.Curves.Cast<ExpressionCurve>().Select(Describe));

    /// <summary>A curve stands among the faces, with terms that only name its variables.</summary>
    private static object Describe(ExpressionCurve curve) => new
    {
        Terms = curve.Variables.Select(variable => new[] { variable, 0 }),
        Program = curve.Program.Select(step => new object[] { step.Operation.ToString(), step.Operands, step.Number }),
    };

    private static object Describe(HalfSpace face) => new
    {
        Terms = face.Normal.ToArray().Index().Where(term => term.Item != 0).Select(term => new[] { term.Index, term.Item }),
        face.Offset,
    };
}

using System.Text.Json;

namespace Bracket.Cli;

/// <summary>The output of <c>solve --json</c> and <c>verify --json</c>.</summary>
internal static class SolutionJson
{
    public static void Print(Solution solution, TextWriter output) => Json.Print(output, json =>
    {
        json.WriteString("method", Text.Name(solution.Method));
        json.WriteVariables(solution.Problem.System);
        json.WriteTerms(solution.Problem.System);
        json.WriteNumber("cells", solution.Cells);
        json.WriteNumber("blocks", solution.Blocks);
        json.WriteNumber("sweeps", solution.Sweeps);
        json.WriteNumber("seconds", solution.Elapsed.TotalSeconds);
        json.WriteBoolean("converged", solution.Converged);
        json.WriteString("limit", solution.StopReason switch
        {
            StopReason.Converged => null,
            StopReason.TimeLimit => "time",
            StopReason.MemoryLimit => "memory",
            var other => Text.Name(other),
        });
        if (solution.RelativeTolerance is double share)
        {
            json.WriteNumber("relative_tolerance", share);
            json.WriteNumber("relative_gap", solution.RelativeGap);
        }

        Write(json, "lower", solution.Lower, withMin: true);
        Write(json, "error", solution.Error, withMin: false);
        Write(json, "gap", solution.Gap, withMin: false);
        if (solution.Window is { } window)
        {
            json.WriteStartObject("window");
            json.WriteNumbers("low", window.Select(side => side.Low));
            json.WriteNumbers("high", window.Select(side => side.High));
            json.WriteEndObject();
        }

        if (solution.Controller.NeedsStart)
            json.WriteBoolean("needs_start", true);

        json.WriteObjects("points", solution.Points, point =>
        {
            json.WriteNumbers("x", point.X);
            json.WriteStart(point.Start);
            json.WriteNumber("lower", point.Lower);
            json.WriteNumber("upper", point.Upper);
            json.WriteNumber("best", point.Best);
            json.WriteString("action", point.Action?.ToString());
            json.WriteString("mode", point.Action?.Mode);
            json.WriteNumbers("inputs", point.Action?.Inputs ?? []);
            json.WriteString("method", Text.Name(point.ByTube ? Method.Tube : solution.Method));
        });
    });

    private static void Write(Utf8JsonWriter json, string name, Statistics statistics, bool withMin)
    {
        json.WriteStartObject(name);
        if (withMin)
            json.WriteNumber("min", statistics.Min);

        json.WriteNumber("mean", statistics.Mean);
        json.WriteNumber("max", statistics.Max);
        json.WriteEndObject();
    }
}

using Bracket.Control;

namespace Bracket.Formats.Export;

/// <summary>The rows of a controller's plans: one for each step of each tube, and one for where it ends.</summary>
internal sealed class CsvPlan(Controller controller, TextWriter writer, CancellationToken cancellation)
{
    private readonly StochasticSystem system = controller.System;
    private readonly CsvWriter csv = new(writer);

    public void Write()
    {
        csv.Names(Heading()).EndRow();
        foreach (var tube in controller.Dispatch.Tubes)
        {
            for (int step = 0; step <= tube.Law.Steps; step++)
                WriteRow(tube, step);
        }
    }

    /// <summary>Numbers, or as many empty fields.</summary>
    private static double?[] Fields(double[]? numbers, int count) =>
        numbers is null ? new double?[count] : Array.ConvertAll(numbers, number => (double?)number);

    private string[] Heading()
    {
        string[] variables = [.. system.Scope.Variables], inputs = [.. system.Inputs.Select(input => input.Name)];
        string[] readings = system.Measurement is { } sensors ? CCode.MeasurementNames(sensors) : [];
        string[] memory = system.Measurement is null ? [] : [.. variables.Select(name => "memory_" + name)];
        string[] seen = system.Measurement is null ? variables : [.. readings, .. memory];
        IEnumerable<string> Matrix(string name, string[] rows) => rows.SelectMany(row => seen.Select(column => $"{name}_{row}_{column}"));

        string[] keys = ["start", "step", "mode"], figures =
        [
            .. variables.Select(name => "std_" + name),
            .. variables.Select(name => "shift_" + name),
            .. readings,
            .. Matrix("gain", inputs),
            .. Matrix("update", memory),
        ];

        // The model's own names give way to the fixed ones, as in the other tables.
        figures = CsvWriter.Distinct(figures, keys);
        return [.. keys, .. CsvWriter.Distinct([.. variables, .. inputs], [.. keys, .. figures]), .. figures];
    }

    private void WriteRow(Tube tube, int step)
    {
        cancellation.ThrowIfCancellationRequested();
        var (stage, first) = (tube.Law.Stages.ElementAtOrDefault(step), tube.Law.Stages[0]);
        csv.Numbers(tube.Start, step)
            .Names(stage is null ? null : system.Modes[stage.Mode].Name)
            .Numbers(Fields(tube.Law.StateAt(step), system.State.Count))
            .Numbers(Fields(stage?.Inputs, system.Inputs.Count))
            .Numbers(Fields(tube.Deviations.ElementAtOrDefault(step), system.State.Count))
            .Numbers(Fields(tube.Shifts.ElementAtOrDefault(step), system.State.Count))
            .Numbers(system.Measurement is { } sensors ? Fields(stage?.Reading, sensors.Count) : [])
            .Numbers(Fields(stage?.Gain.Entries, first.Gain.Entries.Length))
            .Numbers(Fields(stage?.Update.Entries, first.Update.Entries.Length))
            .EndRow();
    }
}

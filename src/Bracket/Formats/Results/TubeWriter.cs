using System.Text.Json;
using Bracket.Control;
using Bracket.Numerics;

namespace Bracket.Formats.Results;

/// <summary>Writes one tube: its law, and what a report shows of its proof.</summary>
internal static class TubeWriter
{
    public static Manifest.Tube Write(ArchiveWriter archive, string folder, Tube tube, StochasticSystem system)
    {
        var (law, stages, states) = (tube.Law, tube.Law.Stages, system.State.Count);
        archive.Vector($"{folder}/modes", Array.ConvertAll(stages, stage => stage.Mode));
        archive.Array($"{folder}/states", [law.Steps + 1, states], Enumerable.Range(0, law.Steps + 1).Select(law.StateAt));
        archive.Array($"{folder}/inputs", [law.Steps, system.Inputs.Count], stages.Select(stage => stage.Inputs));
        archive.Array($"{folder}/deviations", [tube.Deviations.Length, states], tube.Deviations);
        archive.Array($"{folder}/shifts", [tube.Shifts.Length, states], tube.Shifts);
        if (system.Measurement is { } sensors)
            archive.Array($"{folder}/readings", [law.Steps, sensors.Count], stages.Select(stage => stage.Reading));

        if (tube.Adversary.Length > 0)
            archive.Array($"{folder}/adversary", [tube.Adversary.Length, system.Disturbances.Count], tube.Adversary);

        var risks =
            Array.ConvertAll(tube.Risks, risk => new Manifest.Risk(risk.Step, Manifest.Word(risk.Kind), risk.Cause, risk.Probability));
        byte[] json = JsonSerializer.SerializeToUtf8Bytes(risks, ManifestJson.Default.RiskArray);
        archive.Bytes($"{folder}/risks.json", json, Manifest.MostBytes);

        int Matrices(string name, Func<Stage, Dense> matrix)
        {
            var (distinct, indexOf) = SharedMatrices.Of(stages.Select(matrix));
            archive.Array($"{folder}/{name}s", [distinct.Count, matrix(stages[0]).Rows, matrix(stages[0]).Columns], distinct);
            archive.Vector($"{folder}/{name}_of", indexOf);
            return distinct.Count;
        }

        return new Manifest.Tube(
            tube.Start,
            law.Steps,
            tube.Deviations.Length,
            Matrices("gain", stage => stage.Gain),
            system.Measurement is null ? 0 : Matrices("update", stage => stage.Update),
            tube.Adversary.Length);
    }
}

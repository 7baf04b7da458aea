using System.Text.Json;
using Bracket.Control;
using Bracket.Numerics;
using static Bracket.Formats.Results.ArchiveReader;

namespace Bracket.Formats.Results;

/// <summary>Reads one tube of a result. Every width comes from the model, so a tube for another model is refused.</summary>
internal sealed class TubeReader(ArchiveReader archive, string folder, Manifest.Tube stored, StochasticSystem system)
{
    // What a stage takes in memory besides its numbers, which the size of the file does not show.
    private const double StageBytes = 300;

    /// <summary>Reads all the tubes, and which start each serves.</summary>
    public static Dispatch Read(ArchiveReader archive, Manifest manifest, Problem problem)
    {
        if (manifest.Tubes is not [_, ..] tubes)
            return Dispatch.None;

        var (system, starts, precedence) = (problem.System, problem.Starts.Count, manifest.Precedence ?? []);
        Require(system.Laws.All(laws => laws.Length == 1), $"it has tubes, which cannot take a mixture");
        Require(!manifest.Summary.Verification || system.Modes.Count == 1, $"it has tubes, which cannot verify several modes");
        Require(precedence.Order().SequenceEqual(Enumerable.Range(0, starts)), $"its precedence does not list each start once");
        Require(
            tubes.All(tube => tube.Start >= 0 && tube.Start < starts) && tubes.DistinctBy(tube => tube.Start).Count() == tubes.Length,
            $"a tube serves no start, or one that another serves");
        Require(
            tubes.All(tube => tube.Steps is >= 1 and < int.MaxValue && tube.Followed >= 0 && tube.Followed <= tube.Steps + 1)
                && StageBytes * tubes.Sum(tube => (double)tube.Steps) <= 0.75 * Limits.MachineBytes,
            $"a count of a tube's steps is out of range");
        return new Dispatch(
            problem.Starts, precedence, [.. tubes.Select((tube, index) => new TubeReader(archive, $"tube{index}", tube, system).Read())]);
    }

    private Tube Read() => new(stored.Start, ReadLaw(), Sizes("deviations"), Sizes("shifts"), ReadRisks()) { Adversary = ReadAdversary() };

    private double[][] ReadAdversary()
    {
        Require(stored.Disturbed >= 0 && stored.Disturbed <= stored.Steps, $"a count of a tube's steps is out of range");
        double[][] steps = stored.Disturbed == 0 ? [] : Rows("adversary", stored.Disturbed, system.Disturbances.Count);
        Require(
            steps.All(values => values.Zip(system.Disturbances).All(pair => pair.Second.Range.Contains(pair.First))),
            $"{folder} holds a disturbance outside its range");
        return steps;
    }

    private TubeLaw ReadLaw()
    {
        // The modes come first, since their entry bounds the number of steps.
        int[] modes = archive.Vector<int>($"{folder}/modes", stored.Steps);
        Require(!modes.AsSpan().ContainsAnyExceptInRange(0, system.Modes.Count - 1), $"{folder} holds a mode that the model lacks");

        var (sensors, size) = (system.Measurement, system.State.Count);
        int seen = size + (sensors?.Count ?? 0);
        double[][] states = Rows("states", stored.Steps + 1, size), inputs = Rows("inputs", stored.Steps, system.Inputs.Count);
        double[][] readings = sensors is null ? states : Rows("readings", stored.Steps, sensors.Count);
        var gains = Matrices("gain", stored.Gains, system.Inputs.Count, seen);
        var updates = sensors is null
            ? [.. Enumerable.Repeat(new Dense(0, seen), stored.Steps)]
            : Matrices("update", stored.Updates, size, seen);
        return new TubeLaw(
            [.. modes.Select((mode, k) => new Stage(mode, states[k], readings[k], inputs[k], gains[k], updates[k]))], states[^1]);
    }

    /// <summary>Each stage's matrix.</summary>
    private Dense[] Matrices(string name, int count, int rows, int columns)
    {
        int[] indexOf = archive.Vector<int>($"{folder}/{name}_of", stored.Steps);
        Require(count <= stored.Steps && indexOf.All(index => index >= 0 && index < count), $"{folder} refers to {name}s that it lacks");
        double[][] entries = Finite($"{name}s", archive.Matrices<double>($"{folder}/{name}s", count, rows, columns));
        var distinct = Array.ConvertAll(entries, matrix => new Dense(rows, columns, matrix));
        return Array.ConvertAll(indexOf, index => distinct[index]);
    }

    private double[][] Sizes(string name)
    {
        double[][] sizes = Rows(name, stored.Followed, system.State.Count);
        Require(sizes.All(row => row.All(size => size is >= 0 and <= Limits.Magnitude)), $"a number of {folder}/{name} is out of range");
        return sizes;
    }

    private double[][] Rows(string name, int rows, int columns) => Finite(name, archive.Rows<double>($"{folder}/{name}", rows, columns));

    private double[][] Finite(string name, double[][] rows) =>
        rows.All(row => Array.TrueForAll(row, double.IsFinite)) ? rows : throw Damaged($"a number of {folder}/{name} is out of range");

    private Risk[] ReadRisks()
    {
        string name = $"{folder}/risks.json";
        try
        {
            Manifest.Risk?[]? risks = JsonSerializer.Deserialize(archive.Bytes(name, Manifest.MostBytes), ManifestJson.Default.RiskArray);
            return [.. (risks ?? [null]).Select(risk => risk is { Step: >= 0, Probability: >= 0 and <= 1 } && risk.Step <= stored.Steps
                ? new Risk(risk.Step, Manifest.Member<RiskKind>(risk.Kind, name), risk.Cause, risk.Probability)
                : throw Damaged($"a risk of {folder} is out of range"))];
        }
        catch (JsonException)
        {
            throw Damaged($"{name} cannot be read");
        }
    }
}

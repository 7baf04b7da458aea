using System.Text;
using System.Text.Json;
using Bracket.Control;
using Bracket.Formats.ModelFiles;
using Bracket.Logic;
using Bracket.Models;
using Bracket.Numerics;
using Bracket.Solving;
using static Bracket.Formats.Results.ArchiveReader;

namespace Bracket.Formats.Results;

/// <summary>Rebuilds a solution from a result, and refuses whatever a controller could not be run on.</summary>
internal static class ResultReader
{
    private const double MostSeconds = 1e10;

    public static Solution Read(ArchiveReader archive)
    {
        var manifest = ReadManifest(archive);
        var problem = ReadProblem(archive, manifest);
        var requirement = ReadRequirement(archive, manifest.Automaton, problem);
        var controller = new Controller(
            problem.System, requirement, ReadParts(archive, manifest, problem, requirement), TubeReader.Read(archive, manifest, problem));
        Require(controller.Parts.Count > 0 || controller.Dispatch.Tubes.Count > 0, $"it holds no controller, neither tables nor tubes");

        var summary = manifest.Summary;
        Require(
            summary is { Cells: >= 0, Sweeps: >= 0, Seconds: >= 0 and <= MostSeconds, Tolerance: null or (>= 0 and <= double.MaxValue) }
                and { AtLeast: null or (>= 0 and <= 1), RelativeTolerance: null or (>= 0 and <= 1) },
            $"a figure of its summary is out of range");
        var solution = new Solution(problem, controller, manifest.Version == 1 ? null : StoredStarts.BoundsOf(manifest.Points))
        {
            IsVerification = summary.Verification,
            Method = Manifest.Member<Method>(summary.Method, "its summary"),
            Cells = summary.Cells,
            Sweeps = summary.Sweeps,
            Elapsed = TimeSpan.FromTicks((long)Math.Round(summary.Seconds * TimeSpan.TicksPerSecond)),
            StopReason = Manifest.Member<StopReason>(summary.Stop, "its summary"),
            Tolerance = summary.Tolerance,
            RelativeTolerance = summary.RelativeTolerance,
            AtLeast = summary.AtLeast,
            Over = Manifest.Member<GapMeasure>(summary.Over, "its summary"),
            Lower = Probabilities(summary.Lower),
            Error = Probabilities(summary.Error),
            Gap = Probabilities(summary.Gap),
        };

        Require(
            manifest.Version == 1 || !Features.Of(solution).Except(manifest.Requires ?? []).Any(),
            $"it holds more than its list of required features says");
        return solution;
    }

    private static Manifest ReadManifest(ArchiveReader archive)
    {
        try
        {
            var root = archive.Has(Manifest.Entry) ? JsonElement.Parse(archive.Bytes(Manifest.Entry, Manifest.MostBytes)) : default;
            if (root.ValueKind != JsonValueKind.Object || !root.TryGetProperty("format", out var format)
                || !format.ValueEquals(Manifest.FormatName))
            {
                throw new InputException($"this zip archive is not a result file: it lacks Bracket's {Manifest.Entry}");
            }

            // The version and the features come first, since a newer manifest may be laid out in any way.
            int version = root.TryGetProperty("version", out var stated) ? stated.GetInt32() : 0;
            if (version > Manifest.CurrentVersion)
            {
                throw InputException.Because(
                    $"the result has format version {version}, but this Bracket reads up to {Manifest.CurrentVersion}; get a newer one");
            }

            Require(version >= 1, $"{Manifest.Entry} has no version");
            if (root.TryGetProperty("requires", out var features))
                Features.Check([.. features.EnumerateArray().Select(feature => feature.GetString() ?? "")]);

            var manifest = root.Deserialize(ManifestJson.Default.Manifest)!;
            object?[][] lists =
                [manifest.Points, manifest.Automaton.Atoms, manifest.Parts, manifest.Policies, manifest.Grids, manifest.Tubes ?? []];
            Require(
                !lists.Any(list => list.Contains(null)) && !manifest.Policies.Any(policy => policy.Openings.Contains(null)),
                $"a list in {Manifest.Entry} holds null");
            return manifest;
        }
        catch (Exception fault) when (fault is JsonException or InvalidOperationException or FormatException)
        {
            string place = fault is JsonException { Path: { } path } ? $" at {Spelling.Quote(path)}" : "";
            throw Damaged($"{Manifest.Entry} cannot be read{place}");
        }
    }

    private static Problem ReadProblem(ArchiveReader archive, Manifest manifest)
    {
        string text = Encoding.UTF8.GetString(archive.Bytes(Manifest.ModelEntry, Manifest.MostModelBytes));
        var starts = StoredStarts.Read(manifest.Points);
        Problem problem;
        try
        {
            problem = ModelFile.Parse(text, Manifest.ModelEntry, manifest.Property, starts, warn: null, new SampleFiles(folder: null));
        }
        catch (InputException refusal)
        {
            throw Damaged($"its model is refused: {refusal.Diagnostics[0]}");
        }

        Require(problem.System.Scope.Variables.SequenceEqual(manifest.Variables), $"the manifest and the model name different variables");
        StoredStarts.CheckMiddles(manifest.Points, problem.Starts);
        return problem;
    }

    /// <summary>The tables use the stored automaton's state numbers, which this release's own translation need not repeat.</summary>
    private static Requirement ReadRequirement(ArchiveReader archive, Manifest.Machine stored, Problem problem)
    {
        var (atoms, letterCount, stateCount, initial) = stored;
        Require(atoms.Order().SequenceEqual(problem.Requirement.Atoms.Order()), $"the automaton and the property name different regions");
        Require(
            letterCount is >= 1 and <= Limits.Letters && stateCount is > Automaton.Met and <= Limits.AutomatonStates + 1
                && initial >= 0 && initial < stateCount,
            $"a count of the automaton is out of range");

        byte[] truths = archive.Matrix<byte>("automaton/letters", letterCount, atoms.Length);
        bool[] Letter(int letter) => [.. new ArraySegment<byte>(truths, letter * atoms.Length, atoms.Length).Select(truth => truth == 1)];
        bool[][] letters = [.. Enumerable.Range(0, letterCount).Select(Letter).Distinct(SequenceComparer<bool>.Instance)];
        Require(truths.All(truth => truth <= 1) && letters.Length == letterCount, $"the automaton's letters are not distinct sets");

        int[] transitions = archive.Matrix<int>("automaton/transitions", stateCount, letterCount);
        Require(
            !transitions.AsSpan().ContainsAnyExceptInRange(0, stateCount - 1)
                && transitions.Take(2 * letterCount).Index().All(entry => entry.Item == entry.Index / letterCount),
            $"a transition of the automaton leads to no state, or away from a verdict");

        return problem.Requirement.With(atoms, new Automaton(new Alphabet(letters), stateCount, initial, transitions));
    }

    private static Part[] ReadParts(ArchiveReader archive, Manifest manifest, Problem problem, Requirement requirement)
    {
        if (manifest.Parts.Length == 0)
            return [];

        if (GridProver.Objection(problem) is { } objection)
            throw Damaged($"it has tables, but grids cannot take {objection}");

        var policies = new PolicyReader(archive, manifest, requirement.Automaton);
        return [.. Partition.Read(problem.System, manifest.Parts, ReadWindow(manifest.Window, problem.System, requirement))
            .Zip(manifest.Parts, (subsystem, part) => new Part(subsystem, policies.Read(part.Policy, subsystem)))];
    }

    private static GridWindow? ReadWindow(Manifest.Box? stored, StochasticSystem system, Requirement requirement)
    {
        if (stored is null && system.IsBounded)
            return null;

        static bool Fits(double end, double own) => double.IsFinite(own) ? end == own : Math.Abs(end) <= 10 * Limits.Magnitude;
        var (low, high) = stored ?? new([], []);
        Require(
            low.Length == system.Box.Length && high.Length == low.Length
                && system.Box.Index().All(own => low[own.Index] < high[own.Index]
                    && Fits(low[own.Index], own.Item.Low) && Fits(high[own.Index], own.Item.High)),
            $"its tables need a window that fits the model's ranges");
        return new GridWindow(system, requirement, [.. low.Zip(high, (from, to) => new Interval(from, to))]);
    }

    private static Statistics Probabilities(Manifest.Spread spread)
    {
        // A mean is no bound, and rounding can carry it a little past an extreme.
        const double Slack = 1e-6;
        Require(
            -Slack <= spread.Min && spread.Min <= spread.Max + Slack && spread.Max <= 1 + Slack
                && spread.Mean is >= -Slack and <= 1 + Slack,
            $"a figure of its summary is not a probability");
        return new Statistics(spread.Min, spread.Mean, spread.Max);
    }
}

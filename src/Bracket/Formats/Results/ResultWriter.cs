using System.Text;
using System.Text.Json;
using Bracket.Models;

namespace Bracket.Formats.Results;

/// <summary>Lays a solution out as the entries of a result.</summary>
internal static class ResultWriter
{
    public static void Write(Solution solution, Stream stream)
    {
        var (problem, controller) = (solution.Problem, solution.Controller);
        string model = problem.SourceText ?? ModelFile.Format(problem);
        if (model.Length > Limits.ModelBytes)
            throw InputException.Because($"a result holds its model as text of at most {Limits.ModelBytes >> 20} MB; this one is longer");

        using var archive = new ArchiveWriter(stream);
        var (parts, policies, grids) = new PolicyWriter(archive).Write(controller.Parts);
        var manifest = new Manifest(
            Manifest.FormatName,
            Manifest.CurrentVersion,
            problem.Property,
            [.. problem.Starts.Zip(solution.AtStarts, StoredStarts.Describe)],
            Figures(solution),
            [.. problem.System.Scope.Variables],
            WriteAutomaton(archive, controller.Requirement),
            parts,
            policies,
            grids,
            [.. controller.Dispatch.Tubes.Select((tube, index) => TubeWriter.Write(archive, $"tube{index}", tube, problem.System))],
            solution.HasTubes ? controller.Dispatch.Precedence : [],
            Features.Of(solution),
            controller.Window?.Box is { } window ? new([.. window.Select(side => side.Low)], [.. window.Select(side => side.High)]) : null);

        archive.Bytes(Manifest.Entry, JsonSerializer.SerializeToUtf8Bytes(manifest, ManifestJson.Default.Manifest), Manifest.MostBytes);
        archive.Bytes(Manifest.ModelEntry, Encoding.UTF8.GetBytes(model), Manifest.MostModelBytes);
    }

    private static Manifest.Figures Figures(Solution solution)
    {
        static Manifest.Spread Spread(Statistics statistics) => new(statistics.Min, statistics.Mean, statistics.Max);
        return new Manifest.Figures(
            solution.IsVerification,
            Manifest.Word(solution.Method),
            solution.Cells,
            solution.Sweeps,
            solution.Elapsed.TotalSeconds,
            Manifest.Word(solution.StopReason),
            solution.Tolerance,
            Manifest.Word(solution.Over),
            Spread(solution.Lower),
            Spread(solution.Error),
            Spread(solution.Gap),
            solution.AtLeast,
            solution.RelativeTolerance);
    }

    private static Manifest.Machine WriteAutomaton(ArchiveWriter archive, Requirement requirement)
    {
        var (automaton, alphabet) = (requirement.Automaton, requirement.Automaton.Alphabet);
        byte[] Truths(int letter) => [.. requirement.Atoms.Select((_, atom) => (byte)(alphabet.Holds(letter, atom) ? 1 : 0))];
        archive.Array("automaton/letters", [alphabet.Count, requirement.Atoms.Count], Enumerable.Range(0, alphabet.Count).Select(Truths));
        archive.Whole("automaton/transitions", [automaton.StateCount, alphabet.Count], automaton.Transitions);
        return new Manifest.Machine([.. requirement.Atoms], alphabet.Count, automaton.StateCount, automaton.Initial);
    }
}

using Bracket.Models;
using Bracket.Numerics;
using static Bracket.Formats.Results.ArchiveReader;

namespace Bracket.Formats.Results;

/// <summary>Checks that the stored parts are independent subsystems, without which their bounds would not multiply.</summary>
internal static class Partition
{
    public static Subsystem[] Read(StochasticSystem system, Manifest.Part[] parts, GridWindow? window)
    {
        int[] ofVariable = Owners(system.State.Count, parts.Select(part => part.Variables));
        int[] ofInput = Owners(system.Inputs.Count, parts.Select(part => part.Inputs));
        Require(
            !ofVariable.Contains(-1) && parts.All(part => part.Variables.Length > 0) && parts.Count(part => part.ChoosesMode) <= 1,
            $"its parts do not divide the system");

        var first = system.Laws[0][0];
        bool KeepsToItsPart(Law law, int i) =>
            law.Next[i].Uses(Operation.State).All(j => ofVariable[j] == ofVariable[i])
            && law.Next[i].Uses(Operation.Input).All(j => ofInput[j] == ofVariable[i])
            && !law.Next[i].Has(Operation.Random) && !law.Next[i].Has(Operation.Disturbance)
            && Enumerable.Range(0, ofVariable.Length).All(j => ofVariable[j] == ofVariable[i] || law.Covariance[i, j].IsZero)
            && (parts[ofVariable[i]].ChoosesMode
                || (law.Next[i] == first.Next[i] && law.Covariance.Row(i).SequenceEqual(first.Covariance.Row(i))));

        Require(
            parts is [{ ChoosesMode: true }] && !ofInput.Contains(-1)
                || system.Laws.SelectMany(laws => laws).All(law => Enumerable.Range(0, ofVariable.Length).All(i => KeepsToItsPart(law, i))),
            $"its parts are not independent in the model");
        return [.. parts.Select(part => new Subsystem(system, part.Variables, part.Inputs, part.ChoosesMode, window))];
    }

    /// <summary>The part that holds each index, or -1.</summary>
    private static int[] Owners(int count, IEnumerable<int[]> members)
    {
        int[] owners = [.. Enumerable.Repeat(-1, count)];
        foreach (var (part, indices) in members.Index())
        {
            int previous = -1;
            foreach (int index in indices)
            {
                Require(previous < index && index < count && owners[index] < 0, $"its parts do not divide the system");
                owners[previous = index] = part;
            }
        }

        return owners;
    }
}

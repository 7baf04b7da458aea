using Bracket.Numerics;

namespace Bracket.Formats.Results;

/// <summary>A matrix for each stage of a law, with each distinct one listed once: a long plan may have only a few.</summary>
/// <param name="Distinct">The entries of each matrix, row after row.</param>
/// <param name="IndexOf">For each stage, its matrix's index.</param>
internal sealed record SharedMatrices(IReadOnlyList<double[]> Distinct, int[] IndexOf)
{
    public static SharedMatrices Of(IEnumerable<Dense> matrices)
    {
        // An array that many stages share is hashed once.
        var arrays = new Numbering<double[]>();
        var contents = new Numbering<double[]>(SequenceComparer<double>.Instance);
        int[] arrayOf = [.. matrices.Select(matrix => arrays.Add(matrix.Entries))], contentOf = [.. arrays.Items.Select(contents.Add)];
        return new SharedMatrices(contents.Items, [.. arrayOf.Select(array => contentOf[array])]);
    }
}

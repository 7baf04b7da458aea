using Bracket.Benchmarks.Examples;

namespace Bracket.Benchmarks.Suites;

/// <summary>Solves every example against its target, and can put the figures into docs/gallery.md.</summary>
internal static class Gallery
{
    /// <param name="bench">The bench.</param>
    /// <param name="only">The examples to solve; null for all.</param>
    /// <param name="write">Whether to rewrite each row as it is measured, so that an interruption loses nothing.</param>
    public static bool Run(Bench bench, string[]? only, bool write)
    {
        var unknown = (only ?? []).Except(Cases.All.Select(solve => solve.Model)).Select(name => $"there is no example '{name}'");
        string[] faults = [.. unknown, .. GalleryPage.Mismatches(Cases.All)];
        Array.ForEach(faults, Console.Error.WriteLine);
        if (faults.Length > 0)
            return false;

        Bench.Table("Gallery", "example", "target", "proved", "gap", "cost");
        bool allMet = true;
        foreach (var solve in Cases.All.Where(solve => only?.Contains(solve.Model) ?? true))
        {
            var outcome = Outcome.Of(solve, bench);
            Bench.Row(solve.Title, solve.Target, outcome.Proved, outcome.Gap, outcome.Cost);
            if (write)
                GalleryPage.Write(solve, outcome);

            allMet &= outcome.IsMet;
        }

        return allMet;
    }
}

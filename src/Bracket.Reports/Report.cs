using System.Text;
using Bracket.Formats;
using Bracket.Reports;

namespace Bracket;

/// <summary>What a report simulates.</summary>
public sealed record ReportOptions
{
    /// <summary>The initial states to report; by default the problem's starts, or one chosen point if it has none.</summary>
    public IReadOnlyList<IReadOnlyList<double>>? Points { get; init; }

    /// <summary>The runs from each point; by default 10,000, or fewer if that would take more than a few seconds.</summary>
    public int? Runs { get; init; }

    /// <summary>The seed of the noise.</summary>
    public long Seed { get; init; }
}

/// <summary>Draws a solution as one HTML page that works offline. See docs/reports.md.</summary>
public static class Report
{
    /// <summary>Writes the page to a file. If writing fails, an earlier file of that name is left whole.</summary>
    /// <exception cref="InputException">The path cannot be written, or the options are refused.</exception>
    /// <exception cref="IOException">Writing failed.</exception>
    public static void Save(Solution solution, string path, ReportOptions? options = null, CancellationToken cancellation = default)
    {
        OutputFile.Check(path);
        OutputFile.Write(path, Compose(solution, options, cancellation).WriteTo);
    }

    /// <summary>The page's text, to be stored or served as UTF-8.</summary>
    /// <exception cref="InputException">The options are refused.</exception>
    public static string Format(Solution solution, ReportOptions? options = null, CancellationToken cancellation = default)
    {
        using var page = new MemoryStream();
        Compose(solution, options, cancellation).WriteTo(page);
        return Encoding.UTF8.GetString(page.GetBuffer(), 0, (int)page.Length);
    }

    private static PageText Compose(Solution solution, ReportOptions? options, CancellationToken cancellation)
    {
        var trials = Trials.Run(solution, options ?? new(), cancellation);
        return new(new Headline(solution, trials), FailureTable.Of(solution, trials), PageData.Pack(solution, trials, cancellation));
    }
}

using Bracket.Formats;

namespace Bracket.Cli.Commands;

/// <summary>
/// Writes the files of a solve. While a long one goes on, another thread saves each better result, so that a kill loses only the grid
/// in hand.
/// </summary>
internal sealed class SolveFiles(string? resultPath, string? reportPath, Shell shell) : IDisposable
{
    private readonly CancellationTokenSource finished = new();
    private Task saving = Task.CompletedTask;
    private Task? patience;
    private Solution? newest, offered;

    // Whether the result file is one that this solve saved.
    private bool isOurs;

    /// <summary>A solve that ends sooner than this saves only once.</summary>
    public TimeSpan Delay { get; init; } = TimeSpan.FromSeconds(2);

    /// <summary>Takes the best solution so far, and returns at once.</summary>
    public void Offer(Solution solution)
    {
        if (resultPath is null || OutputFile.IsDevice(resultPath) || solution.IsBlank || (offered is not null && IsSame(offered, solution)))
            return;

        newest = offered = solution;
        patience ??= saving = Task.Delay(Delay, finished.Token);
        saving = saving.ContinueWith(_ => SaveNewest(resultPath), TaskScheduler.Default);
    }

    public void Write(Solution solution)
    {
        Finish();
        if (solution.IsBlank && new[] { resultPath, reportPath }.FirstOrDefault(File.Exists) is { } earlier)
        {
            shell.Warn(new Diagnostic("nothing was proved, so this earlier file is kept and none is written", earlier));
            return;
        }

        if (!solution.Converged && resultPath is not null && !MayReplace(resultPath, solution))
        {
            shell.Warn(new Diagnostic(
                "this earlier result is tighter than the unfinished one, so it is kept and nothing is written", resultPath));
            return;
        }

        if (resultPath is not null)
            ResultFile.Save(solution, resultPath);

        // The Ctrl-C that ended a solve asked for what there is so far, and must not cancel its report too.
        var interruption = shell.Interruption.IsCancellationRequested ? CancellationToken.None : shell.Interruption;
        if (reportPath is not null)
            ReportCommand.Write(solution, reportPath, shell with { Interruption = interruption });
    }

    public void Dispose()
    {
        Finish();
        finished.Dispose();
    }

    private static bool IsSame(Solution a, Solution b) => a.Gap == b.Gap && a.Cells == b.Cells && a.AtStarts.SequenceEqual(b.AtStarts);

    private void Finish()
    {
        finished.Cancel();
        saving.Wait();
    }

    private bool MayReplace(string path, Solution solution) => isOurs || !EarlierResult.IsTighter(path, solution);

    private void SaveNewest(string path)
    {
        try
        {
            var solution = Interlocked.Exchange(ref newest, null);
            if (solution is null || finished.IsCancellationRequested || !MayReplace(path, solution))
                return;

            ResultFile.Save(solution, path);
            isOurs = true;
        }
        catch (Exception failure) when (failure is IOException or InputException or OutOfMemoryException)
        {
            shell.Warn(new Diagnostic($"the result so far was not saved: {failure.Message}"));
        }
    }
}

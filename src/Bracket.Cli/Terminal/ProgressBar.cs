using System.Runtime.CompilerServices;
using Spectre.Console;

namespace Bracket.Cli;

/// <summary>Says what is being done, and the share of it that is done.</summary>
internal delegate void ProgressReport(string label, double fraction);

/// <summary>Shows a progress bar on standard error, if that is a terminal and the work turns out to be long.</summary>
internal sealed class ProgressBar
{
    // Quick work never loads the terminal library.
    private static readonly TimeSpan Delay = TimeSpan.FromSeconds(0.7);

    private string label = "working";
    private double fraction;

    public static T While<T>(Shell shell, Func<ProgressReport, T> work)
    {
        var bar = new ProgressBar();
        if (!shell.ShowsProgress)
            return work(bar.Report);

        using var done = new ManualResetEventSlim();
        var painter = new Thread(() =>
        {
            if (!done.Wait(Delay))
                bar.Paint(shell.Error, done);
        });
        painter.Start();
        try
        {
            return work(bar.Report);
        }
        finally
        {
            done.Set();
            painter.Join();
        }
    }

    private void Report(string newLabel, double newFraction) => (label, fraction) = (newLabel, newFraction);

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void Paint(TextWriter error, ManualResetEventSlim done)
    {
        var console = AnsiConsole.Create(new AnsiConsoleSettings
        {
            Out = new AnsiConsoleOutput(error),
            Ansi = AnsiSupport.Yes,
            Interactive = InteractionSupport.Yes,
        });
        console.Progress()
            .AutoClear(true)
            .Columns(new TaskDescriptionColumn(), new ProgressBarColumn { Width = 24 }, new ElapsedTimeColumn())
            .Start(context =>
            {
                var task = context.AddTask(Markup.Escape(label), maxValue: 1);
                do
                    (task.Description, task.Value) = (Markup.Escape(label), Math.Min(fraction, 0.999));
                while (!done.Wait(100));
            });
    }
}

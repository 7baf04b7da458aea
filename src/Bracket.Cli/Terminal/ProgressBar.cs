using System.Diagnostics;
using System.Runtime.CompilerServices;
using Spectre.Console;

namespace Bracket.Cli;

/// <summary>Says what is being done, the share of it that is done, and what is left of any time limit.</summary>
internal delegate void ProgressReport(string label, double fraction, TimeSpan? timeLeft = null);

/// <summary>Shows a progress bar on standard error, if that is a terminal and the work turns out to be long.</summary>
internal sealed class ProgressBar
{
    // Quick work never loads the terminal library.
    private static readonly TimeSpan Delay = TimeSpan.FromSeconds(0.7);

    private readonly Stopwatch clock = Stopwatch.StartNew();
    private string label = "working";
    private double fraction;

    // On the clock: when the work in hand began, and when the time limit ends.
    private double began, deadline = double.NaN;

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

    /// <summary>What is left of the time limit or, without one, a guess from the pace of the work in hand.</summary>
    public static string TimeLeft(double toDeadline, double seconds, double fraction) =>
        !double.IsNaN(toDeadline) ? FormattableString.Invariant($", at most {Math.Max(0, Math.Ceiling(toDeadline)):0} s left")
        : seconds > 0.5
            && fraction > 0.02 ? FormattableString.Invariant($", about {Math.Ceiling(seconds * (1 - fraction) / fraction):0} s left")
        : "";

    private void Report(string newLabel, double newFraction, TimeSpan? timeLeft)
    {
        double now = clock.Elapsed.TotalSeconds;
        began = newFraction < fraction ? now : began;
        (label, fraction, deadline) = (newLabel, newFraction, now + timeLeft?.TotalSeconds ?? double.NaN);
    }

    private string Caption() =>
        Markup.Escape(label + TimeLeft(deadline - clock.Elapsed.TotalSeconds, clock.Elapsed.TotalSeconds - began, fraction));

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
                var task = context.AddTask(Caption(), maxValue: 1);
                do
                    (task.Description, task.Value) = (Caption(), Math.Min(fraction, 0.999));
                while (!done.Wait(100));
            });
    }
}

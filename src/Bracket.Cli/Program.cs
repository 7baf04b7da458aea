using System.Runtime.InteropServices;
using Bracket.Cli;

using var interruption = new CancellationTokenSource();

// The first signal asks for the best result so far; a second one ends the process.
void Interrupt(PosixSignalContext signal)
{
    signal.Cancel = !interruption.IsCancellationRequested;
    interruption.Cancel();
}

using var onInterrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, Interrupt);
using var onTerminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, Interrupt);
Console.OutputEncoding = new System.Text.UTF8Encoding(encoderShouldEmitUTF8Identifier: false);
return Tool.Run(args, new Shell(Console.Out, Console.Error, ShowsProgress: !Console.IsErrorRedirected, interruption.Token));

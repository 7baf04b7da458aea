using System.Runtime.InteropServices;
using Bracket.Cli;
using Bracket.Mpi;

using var interruption = new CancellationTokenSource();
var launch = Launch.Find(Environment.GetEnvironmentVariable);

// Open MPI gives each rank a terminal of its own, and the codes with which the runtime sets that up would end in the job's output.
if (launch is not null)
    Environment.SetEnvironmentVariable("TERM", "dumb");

// The first signal asks for the best result so far; a second one ends the process. A rank may get one signal twice, from the
// scheduler and from the launcher, and those follow with a kill of their own.
void Interrupt(PosixSignalContext signal)
{
    signal.Cancel = !interruption.IsCancellationRequested || launch is not null;
    interruption.Cancel();
}

using var onInterrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, Interrupt);
using var onTerminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, Interrupt);
Console.OutputEncoding = new System.Text.UTF8Encoding(encoderShouldEmitUTF8Identifier: false);
var shell = new Shell(Console.Out, Console.Error, ShowsProgress: !Console.IsErrorRedirected, interruption.Token);
return launch is null ? Tool.Run(args, shell) : Launched.Run(launch, args, shell, interruption);

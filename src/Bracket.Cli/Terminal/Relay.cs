namespace Bracket.Cli;

/// <summary>Passes progress on at once. <see cref="Progress{T}"/> would queue each report on the thread pool.</summary>
internal sealed class Relay<T>(Action<T> report) : IProgress<T>
{
    public void Report(T value) => report(value);
}

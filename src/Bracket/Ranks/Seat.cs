using System.Security.Cryptography;
using System.Text;

namespace Bracket.Ranks;

/// <summary>What a rank may take of its machine, which other ranks may be using too.</summary>
/// <param name="Threads">Its share of the cores that it may run on.</param>
/// <param name="Memory">The least share of a machine's memory budget that any rank has.</param>
internal sealed record Seat(int Threads, long Memory)
{
    public static Seat In(Team team)
    {
        if (team.Size == 1)
            return new Seat(Environment.ProcessorCount, Limits.DefaultMemory);

        int Alike(string text) => team.Join([Digest(text)]).Count(Digest(text));
        int neighbours = Alike(Environment.MachineName), rivals = Alike($"{Environment.MachineName} {AllowedCores()}");
        return new Seat(Math.Max(1, Environment.ProcessorCount / rivals), (long)-team.Max(-Limits.DefaultMemory / neighbours));
    }

    public static long Digest(string text) => BitConverter.ToInt64(SHA256.HashData(Encoding.UTF8.GetBytes(text)));

    /// <summary>Ranks that a launcher has bound to cores of their own differ in this.</summary>
    private static string AllowedCores() => File.Exists("/proc/self/status")
        ? File.ReadLines("/proc/self/status").FirstOrDefault(line => line.StartsWith("Cpus_allowed:", StringComparison.Ordinal)) ?? ""
        : "";
}

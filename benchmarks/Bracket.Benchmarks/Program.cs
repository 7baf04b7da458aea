using System.Globalization;
using Bracket.Benchmarks;
using Bracket.Benchmarks.Suites;

// Each suite prints Markdown tables, and says whether it met its targets.
Dictionary<string, Func<Bench, bool>> suites = new()
{
    ["gallery"] = bench => Gallery.Run(bench, Flag("--only")?.Split(','), write: args.Contains("--write")),
    ["paper"] = Paper.Run,
    ["convergence"] = Convergence.Run,
    ["convolution"] = Convolution.Run,
    ["check"] = FiniteModels.Run,
};

string[] flags = ["--runs", "--scale", "--tool", "--prism", "--only"];
string? Flag(string name) => args.SkipWhile(word => word != name).Skip(1).FirstOrDefault();
string[] chosen = [.. args.Where((word, i) => word != "--write" && !flags.Contains(word) && (i == 0 || !flags.Contains(args[i - 1])))];
if (!chosen.All(suites.ContainsKey) || !int.TryParse(Flag("--runs") ?? "5", out int runs) || runs < 1
    || !double.TryParse(Flag("--scale") ?? "1", CultureInfo.InvariantCulture, out double scale))
{
    Console.Error.WriteLine($"usage: [{string.Join('|', suites.Keys)}]... [--runs N] [--scale FACTOR] [--tool PATH] [--prism PATH]");
    Console.Error.WriteLine("       gallery also takes [--only EXAMPLE,...] [--write]");
    return 2;
}

using var bench = new Bench(runs, scale, Flag("--tool"), Flag("--prism"));
return Array.ConvertAll(chosen.Length > 0 ? chosen : [.. suites.Keys], name => suites[name](bench)).Contains(false) ? 1 : 0;

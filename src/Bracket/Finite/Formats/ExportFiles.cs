using System.Text.RegularExpressions;
using Bracket.Finite.Checking;
using Bracket.Formats;

namespace Bracket.Finite.Formats;

/// <summary>The files of one exported abstraction, and its queries as their tool spells them.</summary>
internal sealed partial class ExportFiles
{
    /// <summary>Starts the first note in a model's file.</summary>
    public const string Mark = "Bracket's abstraction for the property";

    private const string QueriesMark = "// Written by bracket abstract, which overwrites this file while this line is its first.";

    private static readonly OutputKind Kind = OutputKind.ByHead("an abstraction", Head().IsMatch);

    private readonly IntervalMdpFormat format;
    private readonly string? queries;

    private ExportFiles(string path, IntervalMdpFormat format)
    {
        string[] model = IntervalMdpWriter.Files(path, format);
        this.format = format;
        bool hasQueries = format != IntervalMdpFormat.Bmdp && !model[0].StartsWith("/dev/", StringComparison.Ordinal);
        queries = hasQueries ? Path.ChangeExtension(model[0], ".props") : null;
        All = queries is null ? model : [.. model, queries];
    }

    /// <summary>The files. Where the format has labels, the last holds the queries.</summary>
    public string[] All { get; }

    /// <summary>The files that a path stands for, once all are known to be writable and to hold neither an input nor other work.</summary>
    public static ExportFiles Check(string path, IntervalMdpFormat format, params string[] inputs)
    {
        if (path.EndsWith(Gzip.Extension, StringComparison.OrdinalIgnoreCase))
            throw new InputException([new Diagnostic("gzip is read but not written; leave out .gz, and pack the file afterwards", path)]);

        var files = new ExportFiles(path, format);
        foreach (var (index, file) in files.All.Index())
            OutputFile.Check(file, Kind, [.. inputs, .. files.All[(index + 1)..]]);

        return files;
    }

    /// <summary>Storm takes nature's aim as a flag. A comment names it, and <c>check</c> reads it from there.</summary>
    public (string Lower, string Best) Queries(IAbstractionView view) => format == IntervalMdpFormat.Drn
        ? ($"Pmax=? [ {view.LowerPath} ] // {Aims.ResolutionFlag} robust",
            $"Pmax=? [ {view.BestPath} ] // {Aims.ResolutionFlag} cooperative")
        : ($"Pmaxmin=? [ {view.LowerPath} ]", $"Pmaxmax=? [ {view.BestPath} ]");

    public void WriteQueries(IAbstractionView view)
    {
        if (queries is null)
            return;

        // Storm picks one query of a file by its name.
        string Entry(string name, string query) => format == IntervalMdpFormat.Drn
            ? $"\"{name}\": {query.Replace("] //", "]; //", StringComparison.Ordinal)}"
            : $"// {name}\n{query};";
        var (lower, best) = Queries(view);
        OutputFile.WriteText(queries, writer => writer.WriteLine($"{QueriesMark}\n\n{Entry("lower", lower)}\n\n{Entry("best", best)}"));
    }

    // How each file begins: the queries, DRN or PRISM's transitions, PRISM's labels and states, and bmdp-tool's text.
    [GeneratedRegex(
        $@"^{QueriesMark}\n"
        + $@"|^(// |# Transitions.*\n.*\n# ){Mark}"
        + $@"|^# Labels\n.*=.(maybe_domain|{ProductView.FailureLabel})\b"
        + @"|^# States\n\(state\)\n0:\(0\)\n"
        + $@"|^\d+{IntervalMdpWriter.BmdpMark}\n")]
    private static partial Regex Head();
}

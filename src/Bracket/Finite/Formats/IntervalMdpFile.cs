using Bracket.Finite.Formats;

namespace Bracket;

/// <summary>The file formats of other tools for interval MDPs.</summary>
public enum IntervalMdpFormat
{
    /// <summary>PRISM's explicit files: .tra, .lab and .sta, or one .pexp.</summary>
    Prism,

    /// <summary>Storm's direct encoding.</summary>
    Drn,

    /// <summary>bmdp-tool's text, whose terminal states have the label <c>goal</c> and whose initial state is taken to be 0.</summary>
    Bmdp,
}

/// <summary>Reads and writes interval MDPs in the formats of docs/interval-mdps.md.</summary>
public static class IntervalMdpFile
{
    /// <summary>Reads a model, plain or in gzip. A name with .tra, .pexp or .drn tells the format, and else the first line does.</summary>
    /// <exception cref="InputException">The file cannot be read or is refused.</exception>
    public static IntervalMdp Load(string path) => Load(path, warn: null);

    /// <summary>Reads a model, and passes on warnings about what was assumed or repaired.</summary>
    /// <inheritdoc cref="Load(string)"/>
    public static IntervalMdp Load(string path, Action<Diagnostic>? warn)
    {
        CheckName(path);
        using var input = new TextInput(path, warn);
        var first = input.First();
        return (ExtensionOf(path), first.Peek) switch
        {
            (".drn", _) or (_, '@' or '/') => new DrnReader(input).Read(),
            (".tra" or ".pexp", _) or (_, '#') => PrismReader.Read(input, warn),
            _ => PrismReader.NamesItsType(first) ? PrismReader.Read(input, warn) : BmdpReader.Read(input),
        };
    }

    /// <summary>Writes a model in a form that the format's own tool accepts. PRISM's lower ends of 0 become 1e-20.</summary>
    /// <returns>The files written: for PRISM there are several, unless the path ends in .pexp.</returns>
    /// <exception cref="InputException">A path cannot be written, or the format cannot hold the model.</exception>
    public static IReadOnlyList<string> Save(IntervalMdp model, string path, IntervalMdpFormat format) =>
        new IntervalMdpWriter(model, notes: []).Write(path, format);

    /// <summary>Writes the <see cref="Method.Imdp"/> abstraction of a problem, with the queries that give its bounds.</summary>
    /// <param name="problem">The problem. Its first point, or else the middle of its domain, gives the initial state.</param>
    /// <param name="path">Where to write.</param>
    /// <param name="format">The format.</param>
    /// <param name="options">The grid, the extrema, the memory budget and the threads; the rest is not used.</param>
    /// <param name="cancellation">Abandons the work, with an <see cref="OperationCanceledException"/>.</param>
    /// <exception cref="InputException">A path cannot be written, the method cannot take the model, or the grid cannot fit.</exception>
    public static AbstractionExport Export(
        Problem problem, string path, IntervalMdpFormat format, SolveOptions? options = null, CancellationToken cancellation = default) =>
        AbstractionExporter.Export(problem, path, format, options ?? new(), cancellation);

    /// <summary>Refuses a file whose name shows that it cannot be read as a model.</summary>
    internal static void CheckName(string path)
    {
        string? cause = ExtensionOf(path.EndsWith(".xz", StringComparison.OrdinalIgnoreCase) ? path[..^3] : path) switch
        {
            ".lab" or ".sta" or ".props" or ".pctl" =>
                $"this is not the model itself; name {Path.GetFileName(Path.ChangeExtension(Gzip.PlainName(path), ".tra"))}",
            ".yaml" or ".yml" or ".json" => "this is not a finite model; solve it, or write its abstraction first",
            ".prism" or ".pm" or ".nm" or ".jani" => "this format is not supported; export the model as PRISM's explicit files or as DRN",
            ".umb" => ByteSource.UmbRefusal,
            _ => null,
        };
        if (cause is not null)
            throw new InputException([new Diagnostic(cause, path)]);
    }

    private static string ExtensionOf(string path) => Path.GetExtension(Gzip.PlainName(path)).ToLowerInvariant();
}

/// <summary>An abstraction that was written for another tool.</summary>
/// <param name="Model">The interval MDP.</param>
/// <param name="Files">The files written.</param>
/// <param name="Cells">The cells of all its grids.</param>
/// <param name="LowerQuery">The query whose answer is the lower bound of the best controller.</param>
/// <param name="BestQuery">The query whose answer no controller exceeds.</param>
/// <param name="StepAllowance">As bounds on the continuous system, both answers must be widened by this for each step.</param>
public sealed record AbstractionExport(
    IntervalMdp Model, IReadOnlyList<string> Files, int Cells, string LowerQuery, string BestQuery, double StepAllowance);

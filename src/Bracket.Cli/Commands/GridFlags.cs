using System.CommandLine;

namespace Bracket.Cli.Commands;

/// <summary>The flags that say which grid to build, and within what budget.</summary>
internal sealed class GridFlags
{
    private readonly Option<string> cells = Flags.Create("--cells", "N[,N...]", "Cells along each axis.");
    private readonly Option<string> cellSize = Flags.Create("--cell-size", "H", "The longest side of a cell, in the state's units.");
    private readonly Option<string> edgeSize =
        Flags.Create("--edge-size", "H", "The longest side of a cell that a region or the domain cuts.");
    private readonly Option<string> extrema =
        Flags.Choice<Extrema>("--extrema", "How imdp finds the extreme probabilities from a skewed cell.");
    private readonly Option<string> maxMemory =
        Flags.Create("--max-memory", "SIZE", "The memory budget, such as 2GB. Default: half of the machine's.");
    private readonly Option<string> threads = Flags.Threads();

    public IEnumerable<Option> All => [cells, cellSize, edgeSize, extrema, maxMemory, threads];

    public SolveOptions Read(ParseResult parsed) => new()
    {
        Cells = parsed.Wholes(cells),
        CellSize = parsed.Number(cellSize),
        EdgeSize = parsed.Number(edgeSize),
        Extrema = parsed.Choice<Extrema>(extrema),
        MaxMemory = parsed.Bytes(maxMemory),
        Threads = parsed.Whole(threads),
    };
}

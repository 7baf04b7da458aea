using Bracket.Formats;
using Bracket.Formats.Export;

namespace Bracket;

/// <summary>What a row of an exported table is about.</summary>
public enum CsvRows
{
    /// <summary>A cell's centre as the initial state: its bounds and its first action.</summary>
    Initial,

    /// <summary>A cell in one open state of the automaton: the action at later steps, and any bounds kept for the cell.</summary>
    States,
}

/// <summary>Writes bounds and actions as comma-separated values. See docs/reports.md.</summary>
public static class CsvExport
{
    /// <summary>Writes the table to a file, as UTF-8.</summary>
    /// <exception cref="InputException">The path cannot be written, or names a file that is no earlier table.</exception>
    /// <exception cref="IOException">Writing failed.</exception>
    public static void Save(Solution solution, string path, CsvRows rows = CsvRows.Initial, CancellationToken cancellation = default)
    {
        OutputFile.Check(path, CsvTable.Kind);
        OutputFile.WriteText(path, writer => Write(solution, writer, rows, cancellation));
    }

    /// <summary>Writes the table's text.</summary>
    public static void Write(
        Solution solution, TextWriter writer, CsvRows rows = CsvRows.Initial, CancellationToken cancellation = default) =>
        new CsvTable(solution, writer, cancellation).Write(rows);
}

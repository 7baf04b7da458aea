using Bracket.Formats;
using Bracket.Formats.Export;

namespace Bracket;

/// <summary>What a row of an exported table is about.</summary>
public enum CsvRows
{
    /// <summary>A cell's centre as the initial state: its bounds and its first action. Without tables, this gives the plan.</summary>
    Initial,

    /// <summary>A cell in one open state of the automaton: the action at later steps, and any bounds kept for the cell.</summary>
    States,

    /// <summary>A step of the plan from a start that a tube serves: the planned state and action, the deviations and the gains.</summary>
    Plan,
}

/// <summary>Writes bounds and actions as comma-separated values. See docs/results.md.</summary>
public static class CsvExport
{
    /// <summary>Writes the table to a file, as UTF-8.</summary>
    /// <exception cref="InputException">The path cannot be written or is no earlier table, or the solution has no such rows.</exception>
    /// <exception cref="IOException">Writing failed.</exception>
    public static void Save(Solution solution, string path, CsvRows rows = CsvRows.Initial, CancellationToken cancellation = default)
    {
        OutputFile.Check(path, CsvTable.Kind);
        OutputFile.WriteText(path, writer => Write(solution, writer, rows, cancellation));
    }

    /// <summary>Writes the table's text.</summary>
    /// <exception cref="InputException">The solution has no such rows.</exception>
    public static void Write(Solution solution, TextWriter writer, CsvRows rows = CsvRows.Initial, CancellationToken cancellation = default)
    {
        rows = rows == CsvRows.Initial && solution.Controller.Parts.Count == 0 ? CsvRows.Plan : rows;
        CheckRows(solution, rows);
        if (rows == CsvRows.Plan)
            new CsvPlan(solution.Controller, writer, cancellation).Write();
        else
            new CsvTable(solution, writer, cancellation).Write(rows);
    }

    internal static void CheckRows(Solution solution, CsvRows rows)
    {
        if (rows == CsvRows.Plan && !solution.HasTubes)
            throw new InputException("this result has only tables, and so no plan; ask for the rows 'initial' or 'states'");

        if (rows != CsvRows.Plan && solution.Controller.Parts.Count == 0)
            throw new InputException("this result has only tubes, and so no cells; ask for the rows 'plan'");
    }
}

using System.Globalization;
using Bracket.Tests.Formats.Results;
using Microsoft.VisualBasic.FileIO;

namespace Bracket.Tests.Formats.Export;

public sealed class CsvExportTests
{
    [Theory]
    [InlineData("imdp, rotated")]
    [InlineData("taylor")]
    [InlineData("curve")]
    [InlineData("decided")]
    public void Each_row_holds_the_bounds_and_first_action_of_its_centre(string name)
    {
        var solution = Specimens.Named(name);
        var system = solution.Problem.System;
        var rows = Rows(solution, CsvRows.Initial);
        Assert.InRange(rows.Count, solution.Controller.Parts[0].Policy.Grids[0].Count / 3, solution.Cells);
        foreach (var row in rows)
        {
            var point = solution.At([.. system.State.Select(variable => Number(row[variable.Name]))]);
            Assert.True(solution.Controller.Requirement.Landscape.Contains([.. point.X]));
            Assert.Equal([point.Lower, point.Upper, point.Best], [Number(row["lower"]), Number(row["upper"]), Number(row["best"])]);
            Assert.Equal(point.Action?.Mode ?? "", row["mode"]);
            var inputs = system.Inputs.Select(input => row[input.Name]).Where(text => text != "");
            Assert.Equal(point.Action?.Inputs ?? [], inputs.Select(Number));
        }
    }

    [Fact]
    public void The_rows_of_independent_blocks_multiply_to_the_systems_bounds()
    {
        var solution = Specimens.Named("blocks");
        var blocks = Rows(solution, CsvRows.Initial).GroupBy(row => row["block"]).Select(block => block.ToArray()).ToArray();
        var random = new Random(1);
        for (int trial = 0; trial < 200; trial++)
        {
            var rows = Array.ConvertAll(blocks, block => block[random.Next(block.Length)]);
            var point = solution.At(Number(rows[0]["a"]), Number(rows[1]["b"]), Number(rows[2]["c"]));
            Assert.Equal(point.Lower, rows.Aggregate(1.0, (product, row) => product * Number(row["block_lower"])), 1e-12);
            if (point.Action is { } action)
                Assert.Equal($"{rows[1]["mode"]}, u={rows[0]["u"]}, spare=7, v={rows[2]["v"]}", action.ToString());
        }
    }

    [Fact]
    public void Rows_by_state_give_the_second_action_of_a_run_on_the_grid_of_its_first()
    {
        var solution = Specimens.Named("imdp, two grids");
        var rows = Rows(solution, CsvRows.States).ToLookup(row => (row["automaton_state"], row["grid"]));
        int compared = 0;
        foreach (var start in solution.Points)
        {
            string grid = $"{solution.Controller.Parts[0].Policy.GridAfter[start.Action!.ModeIndex]}";
            foreach (var row in rows.Where(group => group.Key.Item2 == grid).SelectMany(group => group))
            {
                var run = solution.Controller.Start();
                run.Step([.. start.X]);
                if (run.Step(Number(row["x1"]), Number(row["x2"])) is { } action && row["automaton_state"] == $"{run.AutomatonState}")
                {
                    Assert.Equal((action.Mode, grid != "0"), (row["mode"], row["lower"] == ""));
                    compared++;
                }
            }
        }

        Assert.InRange(compared, 300, int.MaxValue);
    }

    [Fact]
    public void No_name_becomes_a_formula_or_takes_another_columns_place()
    {
        var rows = Rows(OddNames.Solution, CsvRows.Initial);
        Assert.Equal([OddNames.Across, "lower_", "lower", "upper", "best", "mode"], rows[0].Keys);
        Assert.Equal(
            ["", "\"a\",b;'@c\\ ??/ \n*/ é", "'-1 1", "'=1+1"],
            rows.Select(row => row["mode"].ReplaceLineEndings("\n")).Distinct().Order(StringComparer.Ordinal));
    }

    private static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);

    /// <summary>Exports in a locale with a decimal comma, and reads back with the framework's parser.</summary>
    private static List<Dictionary<string, string>> Rows(Solution solution, CsvRows layout)
    {
        using var writer = new StringWriter();
        var usual = CultureInfo.CurrentCulture;
        CultureInfo.CurrentCulture = new CultureInfo("") { NumberFormat = { NumberDecimalSeparator = ",", NegativeSign = "−" } };
        CsvExport.Write(solution, writer, layout, TestContext.Current.CancellationToken);
        CultureInfo.CurrentCulture = usual;

        using var parser = new TextFieldParser(new StringReader(writer.ToString())) { Delimiters = [","], TrimWhiteSpace = false };
        string[] columns = parser.ReadFields()!;
        List<Dictionary<string, string>> rows = [];
        while (parser.ReadFields() is { } fields)
        {
            Assert.Equal(columns.Length, fields.Length);
            rows.Add(columns.Zip(fields).ToDictionary());
        }

        return rows;
    }
}

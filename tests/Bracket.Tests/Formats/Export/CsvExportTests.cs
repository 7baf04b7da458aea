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
    [InlineData("hybrid")]
    public void Each_row_holds_the_bounds_and_first_action_of_its_centre(string name)
    {
        var solution = Specimens.Named(name);
        var system = solution.Problem.System;
        var rows = Rows(solution, CsvRows.Initial);
        Assert.InRange(rows.Count, solution.Controller.Parts[0].Policy.Grids[0].Count / 3, solution.Cells);
        Assert.Equal(system.State[0].Values, rows.Where(_ => system.State[0].IsListed).Select(row => Number(row["fault"])).Distinct());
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
    public void A_centre_that_a_tube_serves_has_the_tubes_action_and_bounds_that_hold_there()
    {
        var solution = Specimens.Named("beside");
        var rows = Rows(solution, CsvRows.Initial).Select(row => (Row: row, Point: solution.At(Number(row["level"])))).ToArray();
        Assert.All(rows, pair => Assert.Equal(pair.Point.Action?.Inputs[0], pair.Row["pump"] == "" ? null : Number(pair.Row["pump"])));

        var (served, point) = Assert.Single(rows, pair => pair.Point.ByTube);
        Assert.InRange(Number(served["lower"]), 0.9, point.Lower);
        Assert.InRange(Number(served["upper"]), point.Upper, Number(served["best"]));
    }

    [Fact]
    public void The_product_of_blocks_rows_holds_where_a_tube_serves()
    {
        var solution = Specimens.Named("beside blocks");
        var blocks = Rows(solution, CsvRows.Initial).ToLookup(row => row["block"]);
        int served = 0;
        foreach (var (a, b) in blocks["0"].SelectMany(a => blocks["1"].Select(b => (a, b))))
        {
            var point = solution.At(Number(a["a"]), Number(b["b"]));
            Assert.InRange(Number(a["block_lower"]) * Number(b["block_lower"]), 0, point.Lower + 1e-12);
            Assert.InRange(Number(a["block_upper"]) * Number(b["block_upper"]), point.Upper - 1e-12, 1);
            served += point.ByTube ? 1 : 0;
        }

        Assert.Equal(2, served);
    }

    [Fact]
    public void The_plans_rows_are_enough_to_run_the_controller_with_its_filter()
    {
        var solution = Specimens.Named("observed");
        var rows = Rows(solution, CsvRows.Plan).Where(row => row["start"] == "1").ToArray();
        Assert.Equal(["0", "1", "2", "3", "4", "5", "6"], rows.Select(row => row["step"]));
        Assert.Equal(("19.6", "0", "", ""), (rows[0]["air"], rows[0]["std_air"], rows[^1]["mode"], rows[^1]["gain_heat_y1"]));
        Assert.Equal(0.2, Number(rows[1]["std_air"]), 1e-9);

        var (run, air, wall) = (solution.Controller.Start(1), 0.0, 0.0);
        foreach (var row in rows[..^1])
        {
            double Apply(string matrix) => (Number(row[$"{matrix}_y1"]) * 0.1)
                + (Number(row[$"{matrix}_memory_air"]) * air) + (Number(row[$"{matrix}_memory_wall"]) * wall);
            Assert.Equal(Math.Clamp(Number(row["heat"]) + Apply("gain_heat"), -3, 3), run.Step(Number(row["y1"]) + 0.1)!.Inputs[0], 1e-9);
            (air, wall) = (Apply("update_memory_air"), Apply("update_memory_wall"));
        }

        Assert.NotEqual(0, air);
    }

    [Fact]
    public void The_plan_is_the_default_without_tables_and_replaces_an_earlier_table()
    {
        using var folder = new ScratchFolder();
        CliRun Export(string specimen, params string[] flags)
        {
            ResultFile.Save(Specimens.Named(specimen), folder["r.zip"]);
            return CliRun.Of(["export", folder["r.zip"], "--to", "csv", "--out", folder["t.csv"], .. flags]);
        }

        Assert.Contains("--rows plan", Export("beside").Error, StringComparison.Ordinal);
        Assert.Equal(0, Export("beside", "--rows", "plan").ExitCode);
        Assert.Equal(0, Export("boxes").ExitCode);
        Assert.Contains("no cells", Export("boxes", "--rows", "initial").Error, StringComparison.Ordinal);
        Assert.Contains("no cells", Export("boxes", "--rows", "states").Error, StringComparison.Ordinal);
        Assert.Contains("no plan", Export("nested", "--rows", "plan").Error, StringComparison.Ordinal);
        Assert.Equal(
            "start,step,mode,x,v,push,std_x,std_v,shift_x,shift_v,gain_push_x,gain_push_v", File.ReadLines(folder["t.csv"]).First());

        folder.Write("t.csv", "start,step,mode,my notes\n");
        Assert.Contains("would be lost", Export("boxes").Error, StringComparison.Ordinal);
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

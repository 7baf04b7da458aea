using System.Text;

namespace Bracket.Tests.Formats;

public class SampleFileTests
{
    private static readonly double[] Gusts = [0.5, -1.25, 1200, 0.003];

    [Theory]
    [InlineData("0.5\n-1.25\n1200\n3e-3")]
    [InlineData("gust\r\n0.5\r\n\r\n-1.25\r\n1200\r\n0.003\r\n\r\n")]
    [InlineData("Böe\r0,5\r-1,25\r1200\r0,003\r")]
    [InlineData("0,5\n-1,25\n1200\n0,003\n")]
    [InlineData("time,Gust\n0,0.5\n,\n1, -1.25\n2,\"1,200.0\"\n3,+.003,\n")]
    [InlineData("\"day\";\"gust\"\n\"1;5\";\"0,5\"\n2.1.2024;−1,25\n;\nx;1.200\ny;0,003\n")]
    [InlineData("Mast 3\nheight;12\n\ntime;gust\n[s];[m/s]\n0;0,5\n1;-1,25\n2;1 200\n3;3E-03\n")]
    [InlineData("time\tgust\n0,1\t0,5\n0,2\t-1,25\n0,3\t1200\n0,4\t0,003\n")]
    [InlineData("# time gust\n 0  0.5\n 1 -1.25\n# a pause\n 2  1200\n 3  0.003\n")]
    [InlineData("sep=|\ngust|note\n0.5|\"two\nlines\"\n-1.25|\n1200|a, b\n0.003|NA\n")]
    [InlineData(",gust\n0,0.5\n1,-1.25\n2,1200\n3,0.003\n")]
    [InlineData("day,gust,note\n,m/s\na,０.５,b\na,-1.25,b\na,1200,b\na,0.003,b\n")]
    public void A_file_is_read_as_people_save_it(string text) => Assert.Equal(Gusts, Read(Encoding.UTF8.GetBytes(text)));

    [Theory]
    [InlineData(1200)]
    [InlineData(1201)]
    [InlineData(1252)]
    [InlineData(65001)]
    public void Any_encoding_will_do(int codePage)
    {
        var encoding = CodePagesEncodingProvider.Instance.GetEncoding(codePage) ?? Encoding.GetEncoding(codePage);
        byte[] bytes = [.. encoding.Preamble, .. encoding.GetBytes("Böe °;n\n0,5;1\n-1,25;2\n1200;3\n0,003;4\n")];
        Assert.Equal(Gusts, Read(bytes, ", column: Böe °"));
    }

    [Theory]
    [InlineData("", "w.csv: there are no samples")]
    [InlineData("gust\n", "w.csv: there are no samples")]
    [InlineData("gust\nNA\n1\n2\n", "w.csv:2: 'NA' in column 1 is not a number")]
    [InlineData("gust\nabout 3\n1\n2\n", "w.csv:2: 'about 3' in column 1 is not a number")]
    [InlineData("day,gust\n2024-01-05,\n2024-01-06,1.5\n", "w.csv:2: column 2 is empty")]
    [InlineData("1.5x\n1\n2\n", "w.csv:1: '1.5x' in column 1 is not a number")]
    [InlineData("t,gust\n0,1.5\n1,\n2,3\n", "w.csv:3: column 2 is empty")]
    [InlineData("t,gust\n0,1,5\n1,2,5\n", "w.csv:2: the rows have 3 cells, but their heading has 2; with decimal commas")]
    [InlineData("t;gust\n0;1\n1;2\n2;3;4\n", "w.csv:4: this row has 3 cells")]
    [InlineData("1,5\n2,25\n", "'1,5' could be one number or two")]
    [InlineData("gust, m/s\n1,5\n2,25\n", "'1,5' could be one number or two")]
    [InlineData("t\tgust\n0\t1,250\n1\t2,500\n", "w.csv:2: '1,250' could be a fraction or thousands")]
    [InlineData("t;gust\n0;1,5\n1;2.5\n", "w.csv:3: '2.5' has another decimal mark")]
    [InlineData("day;gust\nMon;1\nTue;2\nTotal;3\n", "w.csv:4: the row 'Total' looks like a summary")]
    [InlineData("gust,note\n1,a\n2,\"b\n3,c\n4,d\n", "w.csv:3: a quote is opened here and never closed")]
    [InlineData("gust\n1\n1e99\n", "w.csv:3: '1e99' is too large")]
    [InlineData("a,b\n1,2.5\n", "no column of the samples has the heading 'gust', so say which column it takes; the headings are 'a'")]
    [InlineData("gust,gust\n1,2.5\n", "several columns have the heading 'gust'")]
    [InlineData("PK\u0003\u0004", "such as a workbook, not a CSV file")]
    public void A_doubtful_file_is_refused_with_the_cause(string text, string cause)
    {
        var fault = Assert.Single(Assert.Throws<InputException>(() => Read(Encoding.UTF8.GetBytes(text))).Diagnostics);
        Assert.Equal(2, fault.Line);
        Assert.Contains(cause, fault.Message);
    }

    [Fact]
    public void A_missing_file_is_named_with_the_line_that_asks_for_it()
    {
        using var folder = new ScratchFolder();
        folder.Write("wind.csv", "1");
        var run = CliRun.Of("solve", folder.Write("m.yaml", Model("gust: { samples: wnd.csv }")));

        Assert.Equal(2, run.ExitCode);
        Assert.Matches(@"m\.yaml:2:\d+: .*wnd\.csv: there is no such file; did you mean 'wind.csv'", run.Error);
    }

    [Fact]
    public void A_result_holds_the_rows_and_opens_without_the_file()
    {
        using var folder = new ScratchFolder();
        folder.Write("w.csv", "lull;gust\n" + string.Concat(Enumerable.Range(0, 400).Select(i => $"{i % 7};{i % 7}\n")));
        string laws = "gust: { samples: w.csv, confidence: 0.9 }, b: { samples: ./w.csv, column: 1 }";
        string model = folder.Write("m.yaml", Model(laws).Replace("x: gust", "x: 0.01 * gust - 0.01 * b", StringComparison.Ordinal));
        var solved = CliRun.Succeeds("solve", model, "--method", "tube", "--tolerance", "0.1", "--out", folder["r.zip"]);
        File.Delete(folder["w.csv"]);
        var source = Assert.Single(ResultFile.Load(folder["r.zip"]).Problem.System.Sources);
        CliRun.Succeeds("export", folder["r.zip"], "--to", "c", "--out", folder["c.c"]);
        CliRun.Succeeds("report", folder["r.zip"], "--out", folder["r.html"], "--runs", "10");

        Assert.Equal([0, 1], source.Variables);
        Assert.Equal(0.9, CliRun.Succeeds("simulate", folder["r.zip"], "--json").Json.GetProperty("confidence").GetDouble());
        Assert.All(
            [solved.Output, File.ReadAllText(folder["c.h"]), File.ReadAllText(folder["r.html"])],
            text => Assert.Contains("hold at confidence 0.9 for the unknown law", text));
    }

    [Fact]
    public void The_model_in_a_result_may_name_no_file()
    {
        var files = new Bracket.Formats.ModelFiles.SampleFiles(folder: null);
        string model = Model("gust: { samples: w.csv }");
        var refusal = Assert.Throws<InputException>(() => ModelFile.Parse(model, null, null, null, null, files));
        Assert.Contains("must be given as a list", refusal.Message);
    }

    private static string Model(string laws) =>
        $"state: {{ x: [-1, 1] }}\nrandom: {{ {laws} }}\ndynamics: {{ next: {{ x: gust }} }}\nproperty: G<=2 domain\ninitial: 0\n";

    private static double[] Read(byte[] bytes, string more = "")
    {
        using var folder = new ScratchFolder();
        File.WriteAllBytes(folder["w.csv"], bytes);
        return ModelFile.Load(folder.Write("m.yaml", Model($"gust: {{ samples: w.csv{more} }}"))).System.Randoms[0].Distribution.Outcomes!;
    }
}

namespace Bracket.Tests.Formats.ModelFiles;

/// <summary>A fault is reported once, with its cause, at its line and column.</summary>
public class DiagnosticTests
{
    [Theory]
    [InlineData("property|‸propery: F green", "did you mean 'property'?")]
    [InlineData("regions|‸regoins:", "did you mean 'regions'?")]
    [InlineData("A|‸F: 0.9", "did you mean 'A'?")]
    [InlineData("std|‸varience: 1", "did you mean 'variance'?")]
    [InlineData("std: 1\n    ‸sigma: 1", "the keys are std, variance, covariance, G")]
    [InlineData("std: 1\n    ‸variance: 1", "one or the other")]
    [InlineData("std|‸std:0.1", "a colon and a space")]
    [InlineData("A: 1\n  ‸a: 2", "given twice; the first is on line 9")]
    [InlineData("y: [0, 1]\n  ‸y: [0, 2]", "given twice")]
    [InlineData("u|‸x: { values: [1] }", "also the name of a state variable")]
    [InlineData("x: ‸[2, -2]", "low end must be below")]
    [InlineData("x: ‸[0, 1, 2]", "must be [low, high], but is a list of 3 numbers")]
    [InlineData("x: ‸[.inf, .inf]", "finite")]
    [InlineData("x: [‸.nan, 1]", "finite")]
    [InlineData("A: ‸NaN", "finite")]
    [InlineData("A: ‸1e400", "finite")]
    [InlineData("A: ‸1/0", "finite")]
    [InlineData("A: 2 * ‸x", "unknown name 'x'")]
    [InlineData("‸A: [[1, 2, 3], [4, 5, 6]]", "A is 2 × 3, but must be 2 × 2")]
    [InlineData("A: [1 2; ‸3]", "row 2 has 1 number")]
    [InlineData("A: [[1, 2], ‸[3; 4]]", "one row")]
    [InlineData("A: [1‸ -2, 3; 4 5]", "use one or the other")]
    [InlineData("B: [1, 0]\n  c: ‸[1]", "c is a list of 1 number, but must be 2 numbers")]
    [InlineData("‸B: [[1, 0], [0, 1]]", "a column for each input")]
    [InlineData("std: ‸[0.1, -0.1]", "cannot be negative")]
    [InlineData("std: ‸[0.1]", "must be 2 numbers")]
    [InlineData("std|covariance: ‸[1 0.5; 0.4 1]", "not symmetric")]
    [InlineData("std|covariance: ‸[1 2; 2 1]", "not positive semidefinite")]
    [InlineData("std|G: ‸[0.1, 0.2, 0.3]", "must have 2 rows")]
    [InlineData("u: { range: [0, 1], points: ‸2.5 }", "whole number")]
    [InlineData("u: { range: [0, 1], ‸points: }", "leave it out for a continuous input")]
    [InlineData("u: { values: ‸[] }", "0 values")]
    [InlineData("green: { ‸X: [0, 1] }", "did you mean 'x'?")]
    [InlineData("green: { x: ‸[1, 0] }", "low end")]
    [InlineData("green: [‸x: [0, 1], y: [0, 1]]", "between { and }")]
    [InlineData("‸green: [0, 1]", "a region is a box")]
    [InlineData("green: x >= 0 & ‸x / y <= 1", "a divisor may be 0")]
    [InlineData("green: ‸x + u <= 1", "may depend only on the state")]
    [InlineData("green: x >= 1 ‸| y >= 0", "a list of its parts")]
    [InlineData("red: {}\n  ‸domain: {}", "cannot be called")]
    [InlineData("initial: [[0, 0], ‸[1, 2, 3]]", "must be 2 numbers: x, y")]
    [InlineData("initial|domain: ‸x + y >= 3", "no volume")]
    [InlineData("property: !red U ‸gren", "did you mean 'green'?")]
    [InlineData("property: \"!\\\"red\\\" U \\u0021‸gren\"", "did you mean 'green'?")]
    [InlineData("property: |\n  !red\n    U ‸Green", "did you mean 'green'?")]
    [InlineData("property: '  red U (green‸'", "expected ')'")]
    [InlineData("property: F red & ‸G green", "probability 1")]
    [InlineData("property: ‸Fgreen", "did you mean 'F green'?")]
    [InlineData("property: ‸[red]", "put it in quotes")]
    [InlineData("property: &p ‸!red U green", "as a tag")]
    [InlineData("property: &p ‸! red U green", "as a tag")]
    [InlineData("property: &p ‸!!red U green", "as a tag")]
    [InlineData("‸property:", "needs a property")]
    [InlineData("x: ‸[-2, 2", "never closed")]
    [InlineData("green: ‸{ x: [1, 2]", "never closed")]
    [InlineData("A: ‸*other", "no value above is marked '&other'")]
    [InlineData("initial: [0, 0]\n---\n‸state: 1", "second YAML document")]
    [InlineData("y: [0, 1]\n ‸z: [0, 1]", "indented")]
    public void A_fault_has_its_cause_and_place(string change, string cause)
    {
        string marked = Sample.With(change);
        var faults = Sample.Faults(marked);
        Sample.AssertAtMarks(marked, faults);
        Assert.Contains(cause, faults[0].Message);
    }

    [Theory]
    [InlineData("x: x + ‸kk * y, y: y", "did you mean 'k'?")]
    [InlineData("x: 2‸x, y: y", "write a product with *")]
    [InlineData("x: ‸log(x), y: y", "the argument of log may be 0 or negative near x = -2")]
    [InlineData("x: x, y: y, ‸z: 0", "unknown state variable 'z'")]
    public void A_fault_in_an_expression_has_its_column(string next, string cause)
    {
        string marked = Sample.With($"A|next: {{ {next} }}", "B|");
        var faults = Sample.Faults(marked);
        Sample.AssertAtMarks(marked, faults);
        Assert.Contains(cause, faults[0].Message);
    }

    [Theory]
    [InlineData("A: 0‸,9")]
    [InlineData("A: [0‸,1 0,9; 0,8 0,2]")]
    [InlineData("x: [0‸,5, 1,5]")]
    [InlineData("x: ‸[0,5; 1,5]")]
    [InlineData("x: [0‸,05]")]
    [InlineData("std: ['0‸,5', 1]")]
    [InlineData("u: { values: [0, 3‸,5, 7] }")]
    [InlineData("u: { values: [-0‸,5,0,5] }")]
    [InlineData("u: { values: 1‸,5 }")]
    [InlineData("green: x >= 0‸,5")]
    [InlineData("initial: [[0‸,5, 1]]")]
    public void A_decimal_comma_is_refused(string change)
    {
        var faults = Sample.Faults(Sample.With(change));
        Sample.AssertAtMarks(Sample.With(change), faults);
        Assert.Contains("decimal", faults[0].Message);
    }

    [Theory]
    [InlineData("u: { values: [‸0,5] }", "'0,5' is read as two numbers")]
    [InlineData("std: [‸0,5]", "'0,5' is read as two numbers")]
    [InlineData("std|G: [‸0,5; 1,5]", "'0,5' is read as two numbers")]
    [InlineData("‸green: { x: [3, 4] }", "no point in the domain")]
    [InlineData("‸green: x + y >= 2.5 & x - y >= 2.5", "no point in the domain")]
    [InlineData("‸green: []", "no point in the domain")]
    [InlineData("initial: [[0, 0], ‸[0, 3]]", "outside the domain")]
    public void What_is_probably_not_meant_is_warned_of(string change, string cause)
    {
        var warnings = Sample.Warnings(Sample.With(change));
        Sample.AssertAtMarks(Sample.With(change), warnings);
        Assert.Contains(cause, warnings[0].Message);
    }

    [Fact]
    public void A_region_that_only_touches_the_domain_is_not_warned_of() =>
        Assert.Empty(Sample.Warnings(Sample.With("green: { x: [2, 3] }", "red: x + y <= -3")));

    [Theory]
    [InlineData("  ")]
    [InlineData("\t")]
    public void All_faults_come_at_once_in_order_and_without_echoes(string indent)
    {
        string marked = Sample.With(
            "k: ‸half", "x: ‸[2, -2]", "u: { ‸valeus: [1] }", "A: [[k, ‸q], [‸q, 1]]", "std: ‸-1", "green: { x: ‸3 }",
            "property: !red U green & ‸blue", "initial: ‸[1]").Replace("  ", indent);
        Sample.AssertAtMarks(marked, Sample.Faults(marked));
    }

    [Fact]
    public void A_file_that_is_no_model_is_refused_by_name()
    {
        using var folder = new ScratchFolder();
        folder.Write("empty.yaml", "# nothing\n");
        folder.Write("result.zip", "PK\u0003\u0004\0\0");
        File.WriteAllBytes(folder["image.png"], [0x89, 0x50, 0x4E, 0x47, 0x0D, 0x0A, 0x1A, 0x0A, 0, 0, 0, 0x0D]);
        (string Path, string Cause)[] cases =
        [
            (folder["empty.yml"], "no such file; did you mean 'empty.yaml'?"), (folder["no/such.yaml"], "no such file"),
            (folder.Path, "folder"), (folder["empty.yaml"], "empty"), (folder["result.zip"], "zip archive"),
            (folder["image.png"], "binary"), ("a\0b", "cannot be read"),
        ];
        foreach (var (path, cause) in cases)
        {
            var fault = Assert.Single(Assert.Throws<InputException>(() => ModelFile.Load(path)).Diagnostics);
            Assert.Equal(path, fault.File);
            Assert.Contains(cause, fault.Message);
        }
    }
}

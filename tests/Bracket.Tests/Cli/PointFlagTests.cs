using System.CommandLine;
using Bracket.Cli;

namespace Bracket.Tests.Cli;

public class PointFlagTests
{
    [Theory]
    [InlineData("-1,0.5")]
    [InlineData("[-1 0.5]")]
    [InlineData("[-1, 1/2]")]
    [InlineData("[-1; 0.5]")]
    [InlineData("[ -1  0.5 ]'")]
    [InlineData("(−1, 5e-1)")]
    [InlineData("-1 .5")]
    [InlineData("[[-1, 0.5]]")]
    public void A_point_is_read_in_any_usual_notation(string text) => Assert.Equal([[-1, 0.5]], Points(text));

    [Fact]
    public void A_matrix_has_a_point_in_each_row() => Assert.Equal([[1, 2], [3, 4.0]], Points("[1 2; 3, 4]"));

    [Theory]
    [InlineData("0,5 1,5", "decimal comma")]
    [InlineData("0,5;1,5", "decimal comma")]
    [InlineData("[[1, 2], [3, 4]]", "repeat it")]
    [InlineData("[1 x]", "takes a number, not 'x'")]
    [InlineData("[]", "takes a number")]
    public void What_is_no_point_is_refused(string text, string cause) =>
        Assert.Contains(cause, Assert.Throws<InputException>(() => Points(text)).Message);

    private static double[][]? Points(string text)
    {
        var at = Flags.At();
        return new RootCommand { at }.Parse(["--at", text]).Points(at);
    }
}

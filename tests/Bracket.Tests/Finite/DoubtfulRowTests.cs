namespace Bracket.Tests.Finite;

/// <summary>Rows that could be read in two ways are refused, and those that rounding changes are named.</summary>
public class DoubtfulRowTests
{
    [Theory]
    [InlineData("2 2 3;0 0 0 0.5 a;0 0 1 0.5;1 0 1 1")]
    [InlineData("2 2 3;0 0 0 0.5;0 0 1 0.5 a;1 0 1 1")]
    [InlineData("2 2 3;0 0 0 0.5;1 0 1 1;0 0 1 0.5 a")]
    public void One_line_is_enough_to_name_a_choice(string lines)
    {
        using var scratch = new ScratchFolder();
        Assert.Equal("a", IntervalMdpFile.Load(scratch.Write("model.tra", lines.Replace(';', '\n'))).ActionName(0, 0));
    }

    [Theory]
    [InlineData("# Transitions (MDP);2 2;0 0 1 1;1 0 1 1", 2, "the heading says MDP, so expected three counts")]
    [InlineData("# Transitions (IDTMC);2 2 2;0 0 1 1;1 0 1 1", 2, "the heading says IDTMC, so expected two counts")]
    [InlineData("2 2;0 0 1 1;1 0 1 1", 2, "a column too many")]
    [InlineData("2 2 3;0 0 0 0 1;0 0 1 1 1;1 0 1 1 1", 2, "write an interval in brackets")]
    [InlineData("2 2 3;0 0 0 0.5 a;0 0 1 0.5 b;1 0 1 1", 3, "two action names, 'a' and 'b'")]
    [InlineData("2 2 3;0 0 0 0.5 a;1 0 1 1;0 0 1 0.5 b", 4, "two action names, 'a' and 'b'")]
    [InlineData("2 2 4;0 0 0 0.5;0 0 1 0.5 a;1 0 1 1;0 0 1 0 b", 5, "two action names, 'a' and 'b'")]
    [InlineData("2 2 2;0 0 1 1 a b;1 0 1 1", 2, "expected the end of the line")]
    public void A_malformed_row_is_refused_with_its_line(string transitions, int line, string cause)
    {
        using var model = new PrismFiles(transitions);
        var fault = Assert.Throws<InputException>(() => IntervalMdpFile.Load(model.Path)).Diagnostics[0];
        Assert.Equal(line, fault.Line);
        Assert.Contains(cause, fault.Message);
    }

    [Theory]
    [InlineData("3 3 4;0 0 1 [0.25,0.5] 0;0 0 2 [0,0.75] 0;1 0 1 [1,1] 1;2 0 2 [1,1] 12")]
    [InlineData("3 3 4;0 0 1 0.25 1;1 0 1 1 0;0 0 2 0.75 1;2 0 2 1 2")]
    [InlineData("3 4;0 1 0.25 a;1 1 1;0 2 0.75 b;2 2 1")]
    public void Numbers_may_name_actions_and_a_chain_may_name_each_transition(string transitions)
    {
        using var model = new PrismFiles(transitions);
        model.AssertAnswer(0.25, "Pmin=? [ F goal ]");
    }

    [Theory]
    [InlineData("2 3;1 1 1;0 0 [0.999999999999999,1];0 1 [0,1e-15]", "Pmax", "model.tra:3: the lower ends here leave 1E-15")]
    [InlineData("2 3;1 1 1;0 0 [0,0.999999999999999];0 1 [0,1]", "Pmin", "model.tra:3: state 0, choice 0 can stay only")]
    [InlineData("3 5;1 1 1;0 0 [0,0.5];0 1 [0,1];0 2 [0,0.499999999999999];2 0 1", "Pmin", "model.tra:3: state 0, choice 0 can stay")]
    [InlineData("4 7;0 0 0.1;0 2 0.2;0 3 0.7;0 1 [0,0.5];1 1 1;2 0 1;3 0 1", "Pmax", null)]
    [InlineData("4 7;0 0 [0,0.7];0 2 [0,0.2];0 3 [0,0.1];0 1 [0,0.5];1 1 1;2 0 1;3 0 1", "Pmin", null)]
    [InlineData("4 7;0 0 [0,1/3];0 2 [0,1/3];0 3 [0,1/3];0 1 [0,0.5];1 1 1;2 0 1;3 0 1", "Pmin", null)]
    public void A_way_out_that_the_tolerance_closes_is_named_unless_the_file_closes_it_too(string transitions, string aim, string? warning)
    {
        using var model = new PrismFiles(transitions);
        string error = model.Check($"{aim}=? [ F goal ]").Error;
        Assert.True(warning is null ? error == "" : error.Contains(warning, StringComparison.Ordinal), error);
    }
}

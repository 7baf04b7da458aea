namespace Bracket.Tests.Finite;

public sealed class QueryTests : IDisposable
{
    // From 0: a half to the goal (1), three tenths to a bad state (2) that leads to the goal, and a fifth to a trap (3).
    private readonly PrismFiles chain = new("4 6;0 1 0.5;0 2 0.3;0 3 0.2;1 1 1;2 1 1;3 3 1", labels: "0: 0;1: 1;2: 2");

    public QueryTests() => chain.Folder.Write("model.sta", "(x,lit)\n0:(-1,false)\n1:(5,true)\n2:(2,false)\n3:(7,true)\n");

    [Theory]
    [InlineData("F \"bad\"|x=7", 0.5)]
    [InlineData("(F \"bad\") | x=7", 0.3)]
    [InlineData("X \"bad\" | x=7", 0.5)]
    [InlineData("\"init\" | \"bad\" U \"bad\"", 0.3)]
    [InlineData("\"init\" U \"goal\" & lit", 0.5)]
    [InlineData("G \"bad\" => false", 0.7)]
    [InlineData("F \"init\" & (X \"bad\")", 0.3)]
    [InlineData("F \"goal\" & (X \"bad\")", 0)]
    [InlineData("F goal & F bad", 0.3)]
    [InlineData("F goal & X bad", 0.3)]
    [InlineData("!bad U goal", 0.5)]
    [InlineData("XX goal", 0.8)]
    [InlineData("F=1 x>=5", 0.7)]
    [InlineData("F[2,3] !lit", 0)]
    [InlineData("F<=1 x<3 & x>-1", 0.3)]
    [InlineData("G !x=7", 0.8)]
    [InlineData("G x!=2", 0.7)]
    [InlineData("!(F bad)", 0.7)]
    [InlineData("G (init -> X goal)", 0.5)]
    [InlineData("X lit=true", 0.7)]
    [InlineData("G<=3 true", 1)]
    [InlineData("false", 0)]
    [InlineData("F (bad || x=7)", 0.5)]
    [InlineData("X lit <=> goal", 0.8)]
    [InlineData("F x+1=3", 0.3)]
    [InlineData("F 2*x-1 = (10-1)", 0.8)]
    [InlineData("F<=2-1 mod(x-9, 3)=2 & !init", 0.8)]
    [InlineData("X max(x, 6)/2 > floor(3.2)", 0.2)]
    [InlineData("F>=2 bad", 0)]
    [InlineData("F>0 bad", 0.3)]
    [InlineData("G>=2 goal", 0.8)]
    [InlineData("G>=1 goal", 0.5)]
    [InlineData("!goal U>=2 goal", 0.3)]
    [InlineData("!bad W goal", 0.7)]
    [InlineData("init W<=0 goal", 1)]
    [InlineData("bad R !goal", 0.5)]
    [InlineData("false R<=1 !goal", 0.5)]
    public void Paths_mean_what_they_do_in_PRISM_or_else_in_a_model_file(string path, double expected) =>
        chain.AssertAnswer(expected, $"P=? [ {path} ]");

    [Theory]
    [InlineData("R{\"time\"}min=? [ F \"goal\" ]", "rewards")]
    [InlineData("\"named\": Rmaxmin=? [ C<=3 ]", "rewards")]
    [InlineData("S=? [ \"goal\" ]", "steady-state")]
    [InlineData("filter(max, P=? [ F \"goal\" ])", "filters")]
    [InlineData("P=? [ F P>0.5 [ X \"goal\" ] ]", "operator P")]
    [InlineData("P=? [ (F \"bad\") || (F \"goal\") ]", "conditional probabilities")]
    [InlineData("Pmax>=0.5 [ F x=2||x=5 ]", "conditional probabilities")]
    [InlineData("P=? [ F{\"cost\"}<=3 \"goal\" ]", "reward bounds")]
    [InlineData("P=? [ F (lit ? x : 0)=5 ]", "conditional expressions")]
    [InlineData("P=? [ F x ]", "not a condition")]
    [InlineData("P=? [ F<=x goal ]", "not a constant")]
    [InlineData("P=? [ F<=3/2 goal ]", "whole number of steps, 0 or more, not 1.5")]
    [InlineData("P=? [ F<0 goal ]", "holds no step")]
    [InlineData("P=? [ F log(x)>1 ]", "unknown function")]
    [InlineData("P=? [ (init W bad) & (F goal) ]", "unbounded G")]
    [InlineData("P=? [ init W[1,2] bad ]", "weak until")]
    [InlineData("P>=50 [ F goal ]", "from 0 to 1, not 50")]
    [InlineData("P=? [ F<=k \"goal\" ]", "whole number")]
    [InlineData("P=? [ G F \"goal\" ]", "unbounded G")]
    [InlineData("P=? [ F \"gaol\" ]", "did you mean 'goal'")]
    [InlineData("P=? [ F y=1 ]", "unknown variable 'y'")]
    [InlineData("P=? [ F \"goal\" ] + P=? [ F \"bad\" ]", "not supported")]
    [InlineData("F \"goal\"", "is not a query")]
    public void What_is_not_supported_is_refused_by_name(string query, string cause)
    {
        var run = chain.Check(query);
        Assert.Equal((2, ""), (run.ExitCode, run.Output));
        Assert.Contains(cause, run.Error);
    }

    [Theory]
    [InlineData("2 3 3;0 0 0 1;0 1 1 1;1 0 1 1", "P", "write Pmin or Pmax")]
    [InlineData("2 3;0 0 [0.1,0.9];0 1 [0.1,0.9];1 1 1", "P", "write Pmin or Pmax")]
    [InlineData("2 3 4;0 0 0 [0.1,0.9];0 0 1 [0.1,0.9];0 1 1 1;1 0 1 1", "Pmin", "write Pminmin or Pminmax")]
    public void An_aim_that_is_left_open_is_refused(string transitions, string aim, string remedy)
    {
        using var model = new PrismFiles(transitions);
        Assert.Contains(remedy, model.Check($"{aim}=? [ F goal ]").Error);
    }

    [Fact]
    public void A_reading_that_differs_from_a_model_file_is_shown()
    {
        Assert.Contains("read as F (\"bad\" | \"goal\")", chain.Check("P=? [ F bad | goal ]").Error);
        Assert.Equal("", chain.Check("P=? [ F (bad | goal) ]").Error);
    }

    [Theory]
    [InlineData("(F bad & init) & F goal", "((F \"bad\") & \"init\") & (F \"goal\")")]
    [InlineData("G<=2 bad => X goal", "(G[0,2] \"bad\") => (X \"goal\")")]
    [InlineData("init | bad U goal & !X bad", "\"init\" | ((\"bad\" U \"goal\") & (!(X \"bad\")))")]
    [InlineData("init U bad U goal", "\"init\" U (\"bad\" U \"goal\")")]
    [InlineData("(F bad) & F goal", null)]
    [InlineData("F \"bad\" & X \"goal\"", "(F \"bad\") & (X \"goal\"). Storm would read it as F (\"bad\" & (X \"goal\"))")]
    public void A_path_that_PRISM_would_refuse_shows_its_reading_if_precedence_matters(string path, string? reading) => Assert.Equal(
        reading is null ? "" : $"note: as in a model file, not PRISM, this is read as {reading}",
        chain.Check($"P=? [ {path} ]").Error.Trim());

    [Fact]
    public void A_file_beside_the_model_gives_its_probabilities_and_names_the_rest()
    {
        chain.Folder.Write(
            "model.props", "// a comment; with [\n\"first\":\nP=? [ F\n \"goal\" ]; P=? [ F \"bad\" ]\nR=? [ S ] // rewards\n");
        var run = CliRun.Of("check", chain.Path, "--json");
        Assert.Equal(2, run.ExitCode);
        Assert.Contains("model.props:5: rewards", run.Error);
        Assert.Equal(
            [0.8, 0.3], run.Json.GetProperty("results").EnumerateArray().Select(x => Math.Round(x.GetProperty("lower").GetDouble(), 6)));
    }

    public void Dispose() => chain.Dispose();
}

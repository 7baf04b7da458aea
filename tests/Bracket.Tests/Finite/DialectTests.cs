using System.IO.Compression;
using System.Text;

namespace Bracket.Tests.Finite;

/// <summary>Files as other tools write them. Each value is a sum or a ratio of the numbers beside it.</summary>
public sealed class DialectTests : IDisposable
{
    private const string Labels = "0=\"init\" 1=\"deadlock\" 2=\"goal\";0: 0;1: 2";
    private const string StormLabels = "#DECLARATION;init goal;unused;#END;0 init;1 goal";
    private const string DrnEnds = "state 1 goal;action a;1 : 1;state 2;action a;2 : 1";
    private const string Bmdp = "3 1 1 1\n0 0 1 0.25 0.5\n0 0 2 0.5 0.75\n2 0 2 1 1\n";

    private readonly ScratchFolder folder = new();

    [Theory]
    [InlineData("# Transitions (DTMC);3 5;0 1 0.25 left;0 1 0.5 right;0 2 0.25 left;1 1 1;2 2 1", Labels, "P", 0.75)]
    [InlineData("3 5;0 1 0.25;1 1 1;0 2 0.25;2 2 1;0 1 0.5 right", Labels, "P", 0.75)]
    [InlineData("3 5;0 1 [0.1,0.7] a;0 1 [0.2,0.7] b;0 2 [0.1,0.9] a;1 1 1;2 2 1", Labels, "Pmin", 0.3)]
    [InlineData("3 5;0 1 [0.1,0.7] a;0 1 [0.2,0.7] b;0 2 [0.1,0.9] a;1 1 1;2 2 1", Labels, "Pmax", 0.9)]
    [InlineData("3 3 5;0 0 0 [1.0e-12,3.0e-15];0 0 1 [0.2,0.9];0 0 2 [0.1,0.8];1 0 1 [1.0,1.0];2 0 2 [1.0,1.0]", Labels, "Pmaxmin", 0.2)]
    [InlineData("2 2 3;0 0 0 [1.0,1.0];0 0 1 [1.0e-12,0.0];1 0 1 [1.0,1.0]", Labels, "Pmaxmax", 0)]
    [InlineData("mdp;0 0 1 0.5;0 0 2 0.5;1 0 1 1;2 0 2 1", StormLabels, "Pmaxmin", 0.5)]
    [InlineData("MDP;0 0 1 0.5 a;0 0 2 0.5 a;0 1 1 0.25 b;0 1 2 0.75 b;1 0 1 1", StormLabels, "Pmin", 0.25)]
    [InlineData("dtmc;0 0 0.5;0 1 0.125;0 2 0.375;1 1 1;2 2 1", StormLabels, "P", 0.25)]
    [InlineData("dtmc;0 1 (0.25,1];0 2 [0,1);1 1 1;2 2 1", Labels, "Pmin", 0.25)]
    [InlineData("2 2;0 1 1;1 1 1", "#DECLARATION init goal #END;1 goal;0 init", "P", 1)]
    public void Explicit_files_give_their_value(string transitions, string labels, string aim, double expected)
    {
        Write("m.lab", labels);
        PrismFiles.AssertEncloses(expected, Reach(Write("m.tra", transitions), aim).Json);
    }

    [Theory]
    [InlineData("MDP", "action a;1 : (0.2, 0.9);2 : [0.1, 0.8]", "Pmaxmin", 0.2)]
    [InlineData("MDP", "action a;1 : [0.2, 0.7);2 : (1/10, 0.8]", "Pmaxmax", 0.7)]
    [InlineData("DTMC", "1 : 1", "P", 1)]
    [InlineData("MDP", "1 : 0.3;2 : 0.7", "Pmax", 0.3)]
    public void DRN_may_have_open_ends_and_no_action_line(string type, string rows, string aim, double expected) =>
        PrismFiles.AssertEncloses(expected, Reach(Drn(type, rows), aim).Json);

    [Theory]
    [InlineData("1 : (1, 1]", "m.drn:8:11: this interval has an open end and no width")]
    [InlineData("1 : 1;action b;2 : 1", "m.drn:9: state 0 has transitions before its first 'action' line")]
    public void DRN_with_no_clear_meaning_is_refused(string rows, string message) => AssertRefused(Drn("MDP", rows), message);

    [Theory]
    [InlineData("ctmc;0 1 2.5", Labels, "m.tra:1:1: models of type 'ctmc' are not supported")]
    [InlineData("dtmc", Labels, "m.tra:1: no transitions follow")]
    [InlineData("dtmc;0 2147483647 1", Labels, "not 2,147,483,648")]
    [InlineData("dtmc;0 1 1", "#DECLARATION;init goal;0 init", "m.lab:3: the file ends before the #END")]
    [InlineData("dtmc;0 1 1", "#DECLARATION;init goal;#END;1 gaol", "m.lab:4: the label 'gaol' is not declared; did you mean 'goal'?")]
    [InlineData("2 3;0 1 0.75 a;0 1 0.75 b;1 1 1", Labels, "m.tra:2: the probabilities of state 0, choice 0 sum to 1.5")]
    [InlineData("2 3;0 0 [0,1];0 1 [1e-3,1e-4];1 1 1", Labels, "m.tra:3: the interval [0.001, 0.0001] is inverted")]
    public void Explicit_files_with_no_clear_meaning_are_refused(string transitions, string labels, string message)
    {
        Write("m.lab", labels);
        AssertRefused(Write("m.tra", transitions), message);
    }

    [Fact]
    public void A_floor_is_taken_as_zero_with_a_warning()
    {
        using var model = new PrismFiles("2 3;0 0 [0.5,1];0 1 [1.0e-12,3.0e-15];1 1 1");
        Assert.Equal(new(0, 0, 1, 0, 3e-15), IntervalMdpFile.Load(model.Path).Transitions(0, 0).Last());
        Assert.Contains("model.tra:3: a tiny lower end here passes its upper end", model.Check("Pmin=? [ X goal ]").Error);
    }

    [Fact]
    public void A_state_may_be_a_tuple_of_one()
    {
        using var model = new PrismFiles("2 2;0 1 1;1 1 1");
        model.Folder.Write("model.sta", "(x)\n0:(0,)\n1:(7,)\n");
        model.AssertAnswer(1, "P=? [ X x=7 ]");
    }

    [Fact]
    public void A_lone_transition_is_certain()
    {
        // Only the graph can prove this value, and only if the way back from state 2 is known to be taken.
        using var model = new PrismFiles("3 5;0 1 1e-30;0 2 1;1 1 [0,1];2 0 [0,1];2 1 [0,0]");
        Assert.Equal([new(2, 0, 0, 1, 1)], IntervalMdpFile.Load(model.Path).Transitions(2, 0));
        Assert.Equal(1, model.Check("Pminmin=? [ F goal ]").Json.GetProperty("lower").GetDouble());
    }

    [Theory]
    [InlineData("m.tra.gz", "m.lab.gz")]
    [InlineData("m.tra.gz", "m.lab")]
    [InlineData("m.tra", "m.lab.gz")]
    public void Packed_explicit_files_find_their_companions(string transitions, string labels)
    {
        foreach (var (name, text) in new[] { (transitions, "dtmc\n0 1 0.3\n0 2 0.7\n"), (labels, StormLabels.Replace(';', '\n')) })
            File.WriteAllBytes(folder[name], name.EndsWith(".gz", StringComparison.Ordinal) ? Pack(text) : Encoding.UTF8.GetBytes(text));

        folder.Write("m.props", "P=? [ F \"goal\" ]");
        PrismFiles.AssertEncloses(0.3, CliRun.Succeeds("check", folder[transitions], "--json").Json);
    }

    [Fact]
    public void Gzip_is_told_by_its_content_and_may_be_long_in_members_or_in_UTF16()
    {
        string drn = File.ReadAllText(Drn("DTMC", "1 : 0.25;2 : 0.75")) + new string('\n', 200_000);
        byte[][] files = [Pack(drn), [.. Pack(Bmdp[..20]), .. Pack(Bmdp[20..])], Pack(Bmdp, Encoding.Unicode)];
        foreach (byte[] file in files)
        {
            File.WriteAllBytes(folder["model"], file);
            PrismFiles.AssertEncloses(0.25, Reach(folder["model"], "Pmaxmin").Json);
        }
    }

    [Fact]
    public void Gzip_that_is_cut_anywhere_or_altered_is_refused()
    {
        byte[] whole = Pack(Bmdp), altered = [.. whole];
        altered[^6] ^= 1;
        foreach (byte[] file in Enumerable.Range(2, whole.Length - 2).Select(length => whole[..length]).Append(altered))
        {
            File.WriteAllBytes(folder["m.gz"], file);
            AssertRefused(folder["m.gz"], "m.gz: this gzip file is damaged or cut short");
        }
    }

    [Theory]
    [InlineData("m.umb")]
    [InlineData("m.UMB.gz")]
    [InlineData("m.umb.xz")]
    public void UMB_is_named_before_a_query_is_asked_for(string name) =>
        Assert.Contains("UMB is not supported", CliRun.Of("check", folder.Write(name, "")).Error);

    [Fact]
    public void UMB_is_named_by_its_content_too()
    {
        File.WriteAllBytes(folder["model"], Pack("index.json".PadRight(257, '\0') + "ustar".PadRight(255, '\0')));
        AssertRefused(folder["model"], "UMB is not supported");
    }

    public void Dispose() => folder.Dispose();

    private static CliRun Reach(string path, string aim) =>
        CliRun.Succeeds("check", path, "--property", $"{aim}=? [ F \"goal\" ]", "--json");

    private static void AssertRefused(string path, string message) =>
        Assert.Contains(message, Assert.Throws<InputException>(() => IntervalMdpFile.Load(path)).Message);

    private static byte[] Pack(string text, Encoding? encoding = null)
    {
        using var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, CompressionLevel.Optimal))
            gzip.Write((encoding ?? Encoding.UTF8).GetBytes(text));

        return packed.ToArray();
    }

    private string Write(string name, string lines) => folder.Write(name, lines.Replace(';', '\n'));

    private string Drn(string type, string rows) =>
        Write("m.drn", $"@type: {type};@nr_states;3;@nr_choices;3;@model;state 0 init;{rows};{DrnEnds}");
}

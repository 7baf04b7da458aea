using System.Text;

namespace Bracket.Tests.Finite;

public sealed class ReaderTests : IDisposable
{
    private const string Pexp = """
        # Transitions (IMDP)
        3 4 6
        0 0 1 [1/3, 2/3] go
        0 0 2 [0.25,7.5e-1] go
        0 1 0 [0,1]
        0 1 2 [0,.5]
        1 0 1 1
        2 0 2 [1,1] stay

        # States
        (x,b)
        0:(0,true)
        1:(1,false)
        2:(-2,false)

        # Labels
        0="init" 1="deadlock" 2="goal" 3="café ouvert"
        0: 0
        1: 2 3

        # Reward structure "r"
        # State rewards
        3 1
        0 2.5
        """;

    private const string Drn = """
        // A comment
        @type: MDP
        @value_type: rational-interval
        @parameters

        @placeholders
        $0 : [1/4, 3/4]
        @reward_models
        cost time
        @nr_states
        3
        @nr_choices
        4
        @model
        state 0 [[1, 2], 0] init
        //[x=0]
        	action go [1, 0]
        		1 : [1/3, 2/3]
        		2 : $0
        	action __NOLABEL__
        		0 : [0, 1]
        		2 : [0, 0.5]
        state 1 goal "café ouvert" [1]
        	action 0
        		1 : 1
        state 2
            action stay
                2 : [1, 1]
        """;

    // Listed by target, so that the transitions of each choice are scattered.
    private const string Bmdp = """
        3 2
        1
        1
        0 1 0 0 1
        0 0 1 1/3 2/3
        2 1 2 1 1
        0 1 2 0 0.5
        1 0 2 1 1
        0 0 2 +0.25 7.5E−1
        """;

    private static readonly Dictionary<string, string> Samples = new() { ["m.pexp"] = Pexp, ["m.drn"] = Drn, ["m.txt"] = Bmdp };

    private readonly ScratchFolder folder = new();

    public static TheoryData<string> Names => [.. Samples.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void Every_encoding_and_line_end_gives_the_same_model(string name)
    {
        Encoding[] encodings = [new UTF8Encoding(false), Encoding.UTF8, Encoding.Unicode, Encoding.BigEndianUnicode, Encoding.Latin1];
        string[] lineEnds = ["\n", "\r\n", "\r", " \t\n\n"];
        foreach (var (encoding, lineEnd) in encodings.SelectMany(encoding => lineEnds.Select(end => (encoding, end))))
        {
            string text = Samples[name].ReplaceLineEndings(lineEnd);
            File.WriteAllText(folder[name], encoding == Encoding.Latin1 ? text.Replace('−', '-') : text, encoding);
            var model = IntervalMdpFile.Load(folder[name]);
            AssertIsTheSample(model, leastLower: 0);
            Assert.Equal([1], model.Labels[name == "m.txt" ? "goal" : "café ouvert"]);
        }
    }

    [Theory]
    [InlineData("out.tra", IntervalMdpFormat.Prism, 1e-20)]
    [InlineData("out.pexp", IntervalMdpFormat.Prism, 1e-20)]
    [InlineData("out.drn", IntervalMdpFormat.Drn, 0)]
    [InlineData("out.txt", IntervalMdpFormat.Bmdp, 0)]
    public void What_is_written_reads_back(string name, IntervalMdpFormat format, double leastLower)
    {
        IntervalMdpFile.Save(IntervalMdpFile.Load(folder.Write("m.drn", Drn)), folder[name], format);
        var model = IntervalMdpFile.Load(folder[name]);
        AssertIsTheSample(model, leastLower);
        Assert.Equal(format switch { IntervalMdpFormat.Prism => "a0", IntervalMdpFormat.Drn => "0", _ => null }, model.ActionName(1, 0));
    }

    [Fact]
    public void Decimals_are_read_as_the_nearest_double()
    {
        var random = new Random(1);
        string[] numbers = [.. Enumerable.Range(0, 3000).Select(i => FormattableString.Invariant(
            $"0.{random.NextInt64(1, long.MaxValue) >> random.Next(62) | 1}{(i % 2 == 0 ? "" : $"e-{random.Next(30)}")}"))];
        string rows = string.Concat(numbers.Select((number, i) => $"{i} 0 0 {number} 1\n{i} 0 1 0 1\n"));
        var model = IntervalMdpFile.Load(folder.Write("m.txt", $"3000 1 0\n{rows}"));
        Assert.Equal(
            numbers.Select(number => double.Parse(number, System.Globalization.CultureInfo.InvariantCulture)),
            numbers.Select((_, state) => model.Transitions(state, 0).First().Lower));
    }

    [Fact]
    public void A_probability_too_small_for_a_double_is_still_a_transition() =>
        Assert.True(
            IntervalMdpFile.Load(folder.Write("m.txt", "2 1 1 1\n0 0 0 0.5 1\n0 0 1 1e-400 0.5")).Transitions(0, 0).Last().Lower > 0);

    [Theory]
    [InlineData("m.pexp", "3 4 6", "3 4 2000000000", ":2: 2,000,000,000 transitions are declared, but the file has only")]
    [InlineData("m.pexp", "3 4 6", "200000000 4 6", ":2: 200,000,000 states are declared")]
    [InlineData("m.pexp", "3 4 6", "99999999999 4 6", ":2:1: expected the number of states of at most")]
    [InlineData("m.pexp", "3 4 6", "3 4 7", ":2: 7 transitions are declared, but there are 6")]
    [InlineData("m.pexp", "3 4 6", "3 4 5", ":8: there are more transitions than the 5 declared")]
    [InlineData("m.pexp", "3 4 6", "3 5 6", ":2: 5 choices are declared, but there are 4")]
    [InlineData("m.pexp", "(IMDP)", "(CTMC)", ":1:16: models of type 'CTMC' are not supported")]
    [InlineData("m.pexp", "1 0 1 1", "1 0 3 1", ":7: there is no state 3")]
    [InlineData("m.pexp", "1 0 1 1", "1 1 1 1", ":7: state 1 has a choice 1 but no choice 0")]
    [InlineData(
        "m.pexp", "1 0 1 1", "1 0 1 1,0", ":7:8: expected an action's name or the end of the line, but found ',0'; if this is a decimal")]
    [InlineData("m.pexp", "[0,.5]", "[0,0,5]", ":6:11: expected ']'")]
    [InlineData("m.pexp", "[0,.5]", "[0.6,.5]", ":6: the interval [0.6, 0.5] is inverted")]
    [InlineData("m.pexp", "[0,.5]", "[-0.1,.5]", ":6: a probability lies between 0 and 1, but this is -0.1")]
    [InlineData("m.pexp", "[0,.5]", "[0,NaN]", ":6:10: expected a number")]
    [InlineData("m.pexp", "0 1 2", "0 1 0", ":5: state 0, choice 1 has two transitions to state 0")]
    [InlineData("m.pexp", "1: 2 3", "1: 2 4", ":19: no label is declared with the number 4")]
    [InlineData("m.pexp", "2:(-2", "1:(-2", ":14: state 1 is described twice")]
    [InlineData("m.drn", "@nr_states\n3", "@nr_states\n1000000", ":11: 1,000,000 states are declared, but the file has only")]
    [InlineData("m.drn", "@nr_choices", "@nr_choises", ":12: '@nr_choises' is not a section of a DRN header; did you mean '@nr_choices'?")]
    [InlineData("m.drn", "@parameters\n", "@parameters\np", ":5: parametric models are not supported")]
    [InlineData("m.drn", "type: MDP", "type: DTMC", ":20: state 0 has a second action")]
    [InlineData("m.drn", "state 1", "state 2", ":23: states come in order")]
    [InlineData("m.drn", "1 : 1", "", ":24: this action has no transitions")]
    [InlineData("m.drn", "2 : $0", "2 : $1", ":19: there is no placeholder '1'")]
    [InlineData("m.drn", "1/3", "1/0", ":18:11: the denominator")]
    [InlineData("m.txt", "2 1 2 1 1", "2 2 2 1 1", ":6: there is no action 2")]
    [InlineData("m.txt", "0 0.5", "0 0,5", ":7:10: expected the end of the line, but found ',5'; if this is a decimal comma")]
    [InlineData("m.txt", "3 2\n1", "3 2\n4", ":2: 4 terminal states are declared")]
    public void A_fault_is_refused_with_its_place(string name, string right, string wrong, string message)
    {
        string path = folder.Write(name, Samples[name].Replace(right, wrong, StringComparison.Ordinal));
        Assert.Contains(name + message, Assert.Throws<InputException>(() => IntervalMdpFile.Load(path)).Message);
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void A_mutated_file_or_query_gives_a_result_or_a_refusal(string name)
    {
        var random = new Random(7);
        int results = 0, refusals = 0;
        for (int round = 0; round < 900; round++)
        {
            const string Query = "Pmaxmin=? [ !(state>=2 | \"init\" & X goal) U<=3 (F \"goal\") ]";
            File.WriteAllBytes(folder[name], round % 3 == 0 ? Encoding.UTF8.GetBytes(Samples[name]) : Mutate(Samples[name], random));
            string query = round % 3 == 0 ? Encoding.UTF8.GetString(Mutate(Query, random)) : Query;
            try
            {
                var result =
                    Checker.Check(IntervalMdpFile.Load(folder[name]), query, new() { Threads = 1 }, TestContext.Current.CancellationToken);
                Assert.True(result.Lower >= 0 && result.Lower <= result.Upper && result.Upper <= 1);
                results++;
            }
            catch (InputException)
            {
                refusals++;
            }
        }

        Assert.True(results > 20 && refusals > 200, $"{results} results and {refusals} refusals");
    }

    public void Dispose() => folder.Dispose();

    private static byte[] Mutate(string text, Random random)
    {
        string[] pieces =
            ["0", "1", "9", "2147483647", "-", ".", "/", ",", "[", "]", "(", ")", "\"", " ", "\n", "\r", "#", "@", "$", "e", "\0", "U"];
        List<byte> bytes = [.. Encoding.UTF8.GetBytes(text)];
        for (int edits = random.Next(1, 3); edits > 0 && bytes.Count > 0; edits--)
        {
            int at = random.Next(bytes.Count);
            int length = Math.Min(bytes.Count - at, random.Next(10) == 0 ? random.Next(400) : random.Next(3));
            byte[] inserted = random.Next(4) switch
            {
                0 => [],
                1 => [(byte)random.Next(256)],
                2 => [.. bytes.Skip(random.Next(bytes.Count)).Take(random.Next(30))],
                _ => Encoding.UTF8.GetBytes(pieces[random.Next(pieces.Length)]),
            };
            bytes.RemoveRange(at, length);
            bytes.InsertRange(at, inserted);
        }

        return [.. bytes];
    }

    private static void AssertIsTheSample(IntervalMdp model, double leastLower)
    {
        IntervalTransition[] expected =
        [
            new(0, 0, 1, 1.0 / 3, 2.0 / 3), new(0, 0, 2, 0.25, 0.75), new(0, 1, 0, leastLower, 1), new(0, 1, 2, leastLower, 0.5),
            new(1, 0, 1, 1, 1), new(2, 0, 2, 1, 1),
        ];
        Assert.Equal(
            expected,
            Enumerable.Range(0, 3)
                .SelectMany(state => Enumerable.Range(0, model.ChoicesIn(state)).SelectMany(i => model.Transitions(state, i))));
        Assert.Equal([1], model.Labels["goal"]);
        Assert.Equal(0, model.InitialState);
    }
}

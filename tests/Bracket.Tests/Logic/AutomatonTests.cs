using Bracket.Logic;

namespace Bracket.Tests.Logic;

public class AutomatonTests
{
    private static readonly string[] Atoms = ["a", "b", "c"];

    /// <summary>Whether a finite trace proves a formula (or, with <c>holds</c> false, its negation) from a position on.</summary>
    private delegate bool Proves(int[] trace, int at, bool holds);

    [Fact]
    public void Agrees_with_a_direct_evaluator_on_random_formulas_and_traces()
    {
        var random = new Random(1);
        int met = 0, failed = 0;
        for (int round = 0; round < 1500; round++)
        {
            var (text, proves) = RandomFormula(random, depth: 4, positive: true);
            var (automaton, letterOf) = Build(text);
            for (int run = 0; run < 20; run++)
            {
                int[] trace = [.. Enumerable.Range(0, 12).Select(_ => random.Next(8))];
                int state = automaton.Initial;
                for (int length = 1; length <= trace.Length; length++)
                {
                    state = automaton.Next(state, letterOf(trace[length - 1]));
                    var prefix = trace[..length];
                    Assert.True(proves(prefix, 0, true) == (state == Automaton.Met), $"{text} on {string.Join(' ', prefix)}");
                    Assert.True(!proves(prefix, 0, false) || state == Automaton.Failed, $"{text} should have failed");
                }

                (met, failed) = (met + (state == Automaton.Met ? 1 : 0), failed + (state == Automaton.Failed ? 1 : 0));
            }
        }

        Assert.True(met > 5000 && failed > 5000);
    }

    [Fact]
    public void No_two_states_accept_the_same_words()
    {
        var random = new Random(2);
        for (int round = 0; round < 300; round++)
        {
            var (automaton, _) = Build(RandomFormula(random, depth: 3, positive: true).Text);
            int[] states = [.. Enumerable.Range(0, automaton.StateCount)], letters = [.. Enumerable.Range(0, automaton.Alphabet.Count)];
            int[] classes = [.. states.Select(state => state == Automaton.Met ? 1 : 0)];
            foreach (int _ in states)
            {
                string Signature(int s) => $"{classes[s]}:{string.Join(',', letters.Select(l => classes[automaton.Next(s, l)]))}";
                string[] signatures = [.. states.Select(Signature)];
                classes = [.. signatures.Select(signature => Array.IndexOf(signatures, signature))];
            }

            Assert.Equal(states, classes);
        }
    }

    [Theory]
    [InlineData("G<=10 domain", 11)]
    [InlineData("G<=10 true", 11)]
    [InlineData("G<=1000 true", 1001)]
    [InlineData("X true", 2)]
    [InlineData("X a | X !a", 2)]
    [InlineData("F[2,5] true", 3)]
    [InlineData("F<=5 true", 1)]
    [InlineData("G<3 true", 3)]
    public void Success_takes_as_many_states_as_the_formula_reads(string text, int states)
    {
        var (automaton, letterOf) = Build(text);
        int read = 0;
        for (int state = automaton.Initial; state != Automaton.Met; read++)
            state = automaton.Next(state, letterOf(0));

        Assert.Equal(states, read);
    }

    [Theory]
    [InlineData("!a U b & c", "((!a) U b) & c")]
    [InlineData("a U b U c", "a U (b U c)")]
    [InlineData("a | b & c", "a | (b & c)")]
    [InlineData("a -> b -> c", "a -> (b -> c)")]
    [InlineData("F a U b", "(F a) U b")]
    [InlineData("not a and \"b\" or ~c", "(!a && b) || !c")]
    [InlineData("¬a ∧ ◇≤3 (b ∨ ○ c) → □≤2 ⊤", "(!a & F<=3 (b | X c)) -> G<=2 true")]
    [InlineData("XF a", "X (F a)")]
    [InlineData("!G a", "F !a")]
    public void Spellings_and_precedence(string text, string explicitly) =>
        Assert.Equal(Build(explicitly).Automaton.Transitions, Build(text).Automaton.Transitions);

    [Theory]
    [InlineData("a & G (b | c)", 5, "'G (b | c)' has no bound")]
    [InlineData("G a", 1, "leaves a bounded domain with probability 1")]
    [InlineData("!F a", 2, "'F a' is negated")]
    [InlineData("(a U b) -> c", 2, "'a U b' is negated")]
    [InlineData("F d", 3, "unknown region 'd'")]
    [InlineData("F domian", 3, "did you mean 'domain'?")]
    [InlineData("(a & b", 7, "expected ')'")]
    [InlineData("a b", 3, "expected an operator")]
    [InlineData("F[5,2] a", 2, "holds no step")]
    [InlineData("F<=1.5 a", 4, "whole number")]
    [InlineData("F<=99999999999 a", 4, "at most 100,000 steps")]
    [InlineData("", 1, "the end of the property")]
    public void Refusals_name_the_part_and_its_place(string text, int column, string message)
    {
        var fault = Assert.Throws<InputException>(() => Build(text)).Diagnostics.Single();
        Assert.Contains(message, fault.Message);
        Assert.Equal(column, fault.Column);
    }

    [Fact]
    public void Twenty_disjoint_regions_make_twenty_one_letters()
    {
        var system = new StochasticSystem([new Variable("x", 0, 40)], Dynamics.Linear(new double[,] { { 1 } }, Noise.FromStd(1)));
        var regions = Enumerable.Range(0, 20).ToDictionary(i => $"r{i}", i => Region.Box(("x", 2 * i, (2 * i) + 1)));
        string tour = Enumerable.Range(0, 20).Aggregate("true", (rest, i) => $"F (r{i} & {rest})");

        var automaton = new Problem(system, tour, regions).Requirement.Automaton;

        Assert.Equal(21, automaton.Alphabet.Count);
        Assert.Equal(20 + 2, automaton.StateCount);
    }

    [Fact]
    public void A_deadline_that_is_set_again_and_again_does_not_explode() =>
        Assert.InRange(Build("G<=200 (a -> F<=30 b)").Automaton.StateCount, 200, 202 * 31);

    private static (Automaton Automaton, Func<int, int> LetterOf) Build(string text)
    {
        var property = FormulaParser.Parse(text, Atoms);
        bool[] Truths(int bits) => [.. property.Atoms.Select(atom => ((bits >> Array.IndexOf(Atoms, atom)) & 1) == 1)];
        var alphabet = new Alphabet(Enumerable.Range(0, 8).Select(Truths).DistinctBy(truths => string.Join(',', truths)));
        return (Automaton.Of(property, alphabet), bits => alphabet.Find(Truths(bits)));
    }

    private static (string Text, Proves Proves) RandomFormula(Random random, int depth, bool positive)
    {
        int kind = depth == 0 ? 0 : random.Next(9), atom = random.Next(7) / 2;
        if (kind == 0)
        {
            bool IsIn(int letter) => atom == 3 || ((letter >> atom) & 1) == 1;
            return (atom == 3 ? "true" : Atoms[atom], (trace, at, holds) => at < trace.Length && IsIn(trace[at]) == holds);
        }

        var (left, p) = RandomFormula(random, depth - 1, kind is 1 or 4 ? !positive : positive);
        var (right, q) = RandomFormula(random, depth - 1, positive);
        int from = random.Next(3) == 0 ? random.Next(3) : 0, to = from + random.Next(4);
        bool endless = positive == (kind != 7) && random.Next(3) == 0;
        string bound = endless ? "" : from == 0 ? $"<={to}" : $"[{from},{to}]";
        IEnumerable<int> Steps(int at) => endless ? Enumerable.Range(at, 14) : Enumerable.Range(at + from, to - from + 1);
        return kind switch
        {
            1 => ($"!({left})", (t, i, h) => p(t, i, !h)),
            2 => ($"({left}) & ({right})", (t, i, h) => h ? p(t, i, h) && q(t, i, h) : p(t, i, h) || q(t, i, h)),
            3 => ($"({left}) | ({right})", (t, i, h) => h ? p(t, i, h) || q(t, i, h) : p(t, i, h) && q(t, i, h)),
            4 => ($"({left}) -> ({right})", (t, i, h) => h ? p(t, i, !h) || q(t, i, h) : p(t, i, !h) && q(t, i, h)),
            5 => ($"X ({left})", (t, i, h) => p(t, i + 1, h)),
            6 => ($"F{bound} ({left})", (t, i, h) => h ? Steps(i).Any(j => p(t, j, h)) : Steps(i).All(j => p(t, j, h))),
            7 => ($"G{bound} ({left})", (t, i, h) => h ? Steps(i).All(j => p(t, j, h)) : Steps(i).Any(j => p(t, j, h))),
            _ => ($"({left}) U{bound} ({right})", (t, i, h) => h
                ? Steps(i).Any(j => q(t, j, h) && Enumerable.Range(i, j - i).All(k => p(t, k, h)))
                : Steps(i).All(j => q(t, j, h) || Enumerable.Range(i, j - i).Any(k => p(t, k, h)))),
        };
    }
}

using Bracket.Numerics;

namespace Bracket.Models;

/// <summary>
/// Other ways to write a law with terms c w, where w is normal and c varies. Wherever c² ≥ t, such a term has the law of
/// √(c² - t) w plus independent noise of t times w's variance, and noise smooths a grid's values. See "Noise that varies" in
/// docs/theory/general-steps.md.
/// </summary>
internal sealed class Splitting
{
    // The ways to write all of a system's laws, and the levels of one term, 0 among them.
    private const int MostWays = 16, MostLevels = 4;

    // Of squares: each level against the next, the greatest c against the first, and the least c against any that it uses.
    private const double Ratio = 9, Headroom = 4, Margin = 1.2;

    private readonly Term[] terms;
    private readonly Move[] ways;
    private readonly int levels;

    private Splitting(Term[] terms, int levels, Func<int[], Move> compile)
    {
        (this.terms, this.levels) = (terms, levels);
        int[] LevelsOf(int way) => [.. terms.Select((_, i) => way / (int)Math.Pow(levels, i) % levels)];
        ways = [.. Enumerable.Range(0, (int)Math.Pow(levels, terms.Length)).Select(way => compile(LevelsOf(way)))];
    }

    /// <summary>Null if the law has no such term, or too many.</summary>
    public static Splitting? Of(Law law, StochasticSystem system, Motion motion, Func<Law, Move> compile)
    {
        Term[] terms = [.. system.Randoms.Index().Where(random => random.Item.IsNormal && law.Flow is null)
            .Select(random => Find(law, random.Index, motion)).OfType<Term>().DistinctBy(term => term.Variable)];
        double allowed = (double)MostWays / system.Laws.Sum(laws => laws.Length);
        int levels = (int)Math.Min(MostLevels, Math.Pow(allowed, 1.0 / Math.Max(1, terms.Length)) + 1e-9);
        return terms.Length == 0 || levels < 2 ? null : new(terms, levels, chosen =>
        {
            var (next, covariance) = (law.Next.ToArray(), (Interval[,])law.Covariance.Clone());
            foreach (var (term, level) in terms.Zip(chosen).Where(pair => pair.Second > 0))
            {
                var (random, leaf) = (system.Randoms[term.Random], Expression.Leaf(Operation.Random, term.Random));
                Expression mean = Expression.Number(random.Mean), square = new(Operation.Power, term.Factor, Expression.Number(2));
                var rest = new Expression(Operation.Sqrt, new(Operation.Subtract, square, Expression.Number(term.Level(level))));
                var calm = next[term.Variable].Substitute(other => other == leaf ? mean : other);
                next[term.Variable] = new(Operation.Add, calm, new(Operation.Multiply, rest, new(Operation.Subtract, leaf, mean)));
                covariance[term.Variable, term.Variable] += term.Level(level) * random.Variance;
            }

            return compile(law with { Next = next, Covariance = covariance });
        });
    }

    /// <summary>The way with the most noise that holds all over a box of a tape's arguments, with the clock last.</summary>
    public Move On(ReadOnlySpan<Interval> arguments)
    {
        int way = 0;
        for (int i = terms.Length - 1; i >= 0; i--)
        {
            string? doubt = null;
            double least = IntervalMath.Power(Calculus.Enclose(terms[i].OfArguments, arguments, [], ref doubt), 2).Low;
            int level = doubt is null ? 1 : levels;
            while (level < levels && !(least >= Margin * terms[i].Level(level)))
                level++;

            way = (way * levels) + (level % levels);
        }

        return ways[way];
    }

    private static Term? Find(Law law, int random, Motion motion)
    {
        int[] users = [.. Enumerable.Range(0, law.Next.Length).Where(i => law.Next[i].Uses(Operation.Random).Contains(random))];
        if (users is not [int variable] || FactorOf(law.Next[variable], random) is not { } factor || factor.Has(Operation.Random))
            return null;

        var lifted = factor.Substitute(leaf => Expression.State(leaf.Index + leaf.Operation switch
        {
            Operation.Input => motion.States,
            Operation.Disturbance => motion.FirstDisturbance,
            Operation.Clock => motion.Ranges.Length,
            _ => 0,
        }));
        double greatest = Enumerable.Range(0, Drift.Samples).Max(sample =>
            Math.Pow(lifted.Evaluate([.. Drift.Sample(motion.Ranges, sample).Select(side => side.Middle), 0]), 2));
        return greatest is > 1e-60 and < 1e60 ? new Term(variable, random, factor, lifted, greatest / Headroom) : null;
    }

    /// <summary>The c for which an expression is c w plus something without w; null if there is none.</summary>
    private static Expression? FactorOf(Expression node, int random)
    {
        bool Uses(Expression? part) => part?.Uses(Operation.Random).Contains(random) == true;
        if (!Uses(node) || node.Left is null)
            return Expression.Number(Uses(node) ? 1 : 0);

        var (left, right) = node.Operation switch
        {
            Operation.Add or Operation.Subtract => (FactorOf(node.Left, random), FactorOf(node.Right!, random)),
            Operation.Negate => (FactorOf(node.Left, random), node),
            Operation.Multiply or Operation.Divide when !Uses(node.Right) => (FactorOf(node.Left, random), node.Right),
            Operation.Multiply when !Uses(node.Left) => (node.Left, FactorOf(node.Right!, random)),
            _ => (null, null),
        };
        return left is null || right is null ? null : new(node.Operation, left, node.Right is null ? null : right);
    }

    /// <summary>A term of one variable's next value. Its factor is also given as a function of a tape's arguments.</summary>
    private sealed record Term(int Variable, int Random, Expression Factor, Expression OfArguments, double Top)
    {
        /// <summary>The t of a level from 1 on.</summary>
        public double Level(int level) => Top / Math.Pow(Ratio, level - 1);
    }
}

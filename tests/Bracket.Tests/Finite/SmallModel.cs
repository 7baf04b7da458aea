namespace Bracket.Tests.Finite;

/// <summary>
/// A random model whose probabilities are tenths, solved exactly by trying every strategy against every vertex distribution.
/// The last state is the goal, and the one before it a trap.
/// </summary>
internal sealed class SmallModel
{
    private const int Whole = 10;

    // By state, choice and target.
    private readonly (int Lower, int Upper)[][][] rows;
    private readonly int[][][][] vertices;

    public SmallModel(Random random, int liveStates)
    {
        Count = liveStates + 2;
        rows = [.. Enumerable.Range(0, liveStates)
            .Select(_ => Enumerable.Range(0, random.Next(1, 4)).Select(_ => RandomRow(random)).ToArray())];
        vertices = [.. rows.Select(state => state.Select(Vertices).ToArray())];
        var transitions = rows.SelectMany((choices, state) => choices.SelectMany((row, choice) =>
            row.Select((ends, target) => new IntervalTransition(state, choice, target, ends.Lower / 10.0, ends.Upper / 10.0))));
        Model = IntervalMdp.Create(Count, transitions, new Dictionary<string, IReadOnlyList<int>> { ["goal"] = [Count - 1] });
    }

    public int Count { get; }

    public IntervalMdp Model { get; }

    /// <summary>Each state's chance of reaching the goal. The quotient of two exact determinants is its only rounding.</summary>
    public double[] Value(bool controllerMaximises, bool natureMaximises) => Extreme(
        Product([.. rows.Select(choices => Enumerable.Range(0, choices.Length).ToArray())])
            .Select(choices => Value(choices, natureMaximises)),
        controllerMaximises);

    public double[] Value(int[] choices, bool natureMaximises) =>
        Extreme(Product([.. vertices.Select((byChoice, state) => byChoice[choices[state]])]).Select(Reach), natureMaximises);

    /// <summary>The chance of reaching the goal within some steps, under the choices that are allowed with so many steps left.</summary>
    public double[] Within(int steps, bool controllerMaximises, bool natureMaximises, Func<int, int, int, bool> allowed)
    {
        static double Pick(IEnumerable<double> options, bool greatest) => greatest ? options.Max() : options.Min();
        double[] values = [.. new double[Count - 1], 1];
        for (int left = 1; left <= steps; left++)
        {
            double Step(int[][] distributions) =>
                Pick(distributions.Select(p => p.Zip(values, (a, b) => a * b / Whole).Sum()), natureMaximises);
            values = [.. vertices.Select((all, state) =>
                Pick(all.Where((_, i) => allowed(left, state, i)).Select(Step), controllerMaximises)), 0, 1];
        }

        return values;
    }

    private static double[] Extreme(IEnumerable<double[]> vectors, bool greatest) =>
        vectors.Aggregate((a, b) => [.. a.Zip(b, (x, y) => greatest ? Math.Max(x, y) : Math.Min(x, y))]);

    private static IEnumerable<T[]> Product<T>(T[][] factors) => factors.Aggregate<T[], IEnumerable<T[]>>(
        [[]], (tuples, factor) => tuples.SelectMany(tuple => factor.Select(T[] (item) => [.. tuple, item])));

    /// <summary>A vertex has at most one probability strictly inside its interval.</summary>
    private static int[][] Vertices((int Lower, int Upper)[] row) =>
    [
        .. Product([.. row.Select(ends => Enumerable.Range(ends.Lower, ends.Upper - ends.Lower + 1).ToArray())])
            .Where(p => p.Sum() == Whole && p.Where((x, i) => x != row[i].Lower && x != row[i].Upper).Count() <= 1),
    ];

    private static long Determinant(long[][] matrix) => matrix.Length == 0 ? 1 : matrix[0]
        .Select((entry, column) => entry == 0 ? 0
            : (column % 2 == 0 ? entry : -entry) * Determinant(
                [.. matrix[1..].Select(long[] (row) => [.. row[..column], .. row[(column + 1)..]])]))
        .Sum();

    private double[] Reach(int[][] chain)
    {
        HashSet<int> reaching = [Count - 1];
        for (int round = 0; round < chain.Length; round++)
            reaching.UnionWith([.. Enumerable.Range(0, chain.Length).Where(state => reaching.Any(target => chain[state][target] > 0))]);

        int[] live = [.. reaching.Where(state => state < chain.Length)];
        long Cramer(int replaced) => Determinant([.. live.Select(state => live.Select(long (target) =>
            target == replaced ? chain[state][^1] : (state == target ? Whole : 0) - chain[state][target]).ToArray())]);
        double whole = Cramer(-1);
        return [.. Enumerable.Range(0, chain.Length).Select(state => live.Contains(state) ? Cramer(state) / whole : 0), 0, 1];
    }

    /// <summary>Lower ends of 0, certain moves and ends that sum to exactly 1 are all common, so end components are too.</summary>
    private (int Lower, int Upper)[] RandomRow(Random random)
    {
        int[] targets = [.. Enumerable.Range(0, random.Next(1, 4)).Select(i => random.Next(i == 0 ? Count - 2 : Count))];
        int[] tenths = new int[Count];
        for (int i = 0; i < Whole; i++)
            tenths[targets[random.Next(random.Next(targets.Length) + 1)]]++;

        return [.. tenths.Select((p, target) => !targets.Contains(target) ? (0, 0)
            : (random.Next(3) switch { 0 => 0, 1 => p, _ => random.Next(p + 1) }, random.Next(2) == 0 ? p : random.Next(p, Whole + 1)))];
    }
}

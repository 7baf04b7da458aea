using System.Runtime.CompilerServices;
using Bracket.Geometry;
using Bracket.Models;
using Bracket.Numerics;
using Bracket.Product;

namespace Bracket.Grids.Taylor;

/// <summary>
/// One bound's step on a cell, in the sign of the fields. Whoever works against the bound is covered, and for whoever works for it
/// any choice will do. See "Who chooses what" in docs/theory/general-steps.md. One thread uses it.
/// </summary>
internal sealed unsafe class GeneralStep<TDimension>
    where TDimension : struct, IDimension
{
    private const int MostPieces = 4096, MostPiecesInBoxes = 512, MostBoxes = 512;

    // A choice bounds at most this many actions in full, besides the one that it had.
    private const int MostTried = 8;

    // A further action is worth bounding if it promises this share of what is left to gain.
    private const double WorthyShare = 0.25;

    private readonly Motion motion;
    private readonly ImageReader<TDimension> reader;
    private readonly Averager<TDimension> averager;
    private readonly BoxCover cover;
    private readonly Prober prober;
    private readonly Estimates rivals;
    private readonly int[] listed;
    private readonly double[] inputs;
    private readonly double coarseness;

    public GeneralStep(Scene scene, QuietLayout layout, Pyramid<TDimension>[] pyramids, Prober prober, Objective objective)
    {
        (motion, this.prober, coarseness) = (scene.Plant.Motion!, prober, GeneralCost.Coarseness(scene, layout.Seams.Stored));

        // Disturbances that the fields have taken stay at 0.
        bool isDisturbed = motion.Disturbances > 0 && layout.Winds.Length == 0;
        Arguments = new Arguments(motion, objective.CoversAllActions, coversDisturbances: isDisturbed && objective.Side == Side.Lower);
        reader = new ImageReader<TDimension>(scene, layout, pyramids, Arguments);
        averager = new Averager<TDimension>(motion, Arguments, reader, Arguments.Adverse.Length > 0 ? MostPiecesInBoxes : MostPieces);
        bool picksDisturbance = isDisturbed && objective.Side == Side.Upper;
        Searches = objective.Side == Side.Upper && motion.Actions.Continuous.Length > 0 && motion.Sources.Length == 0;
        cover = new BoxCover(motion, Arguments, picksDisturbance ? AgainstSome : Average, MostBoxes);
        rivals = new Estimates(Arguments.Count, Prober.MostDisturbances + 2);
        listed = [.. Enumerable.Range(0, motion.Actions.ListedCount).Select(motion.Actions.Listed)];
        inputs = new double[motion.FirstRandom - motion.States];
        Result = rivals[Prober.MostDisturbances + 1];

        // Each piece, box and merge rounds a quadratic whose range is below 4.
        int merges = 100 + MostBoxes + listed.Length + motion.Modes.Max(moves => moves.Length);
        Allowance = 16 * Rounding.Epsilon * (((1.0 + motion.Sources.Length) * MostPieces) + ((double)Jet.Terms(Arguments.Count) * merges));
    }

    public Arguments Arguments { get; }

    /// <summary>Whether it bounds all continuous inputs from above, and measures what that loses.</summary>
    public bool Searches { get; }

    /// <summary>The last bound, in the state's coordinates.</summary>
    public Estimate Result { get; }

    /// <summary>What that must give up for rounding.</summary>
    public double Allowance { get; }

    public void Begin(double bottom, double flatness) => (reader.Sweep, cover.Tolerance) = ((bottom, flatness), (flatness, coarseness));

    /// <summary>Bounds every action, and returns roughly the one with the least bound.</summary>
    /// <param name="isWide">Whether the box is more than a cell, so that its middle does not speak for all of it.</param>
    public int CoverAll(bool isWide)
    {
        // Where probes are exact, they tell how far the bound is from the truth. Often all inputs' ceiling is attained.
        Span<double> attained = stackalloc double[!Searches ? 0 : isWide ? Prober.Corners : 1];
        cover.Attained = Searches ? double.NegativeInfinity : double.PositiveInfinity;
        for (int i = 0; i < attained.Length; i++)
            cover.Attained = Math.Max(cover.Attained, attained[i] = -prober.Greatest(isWide ? i : -1, cover.Tolerance.Least));

        int action = motion.Actions.Nearest(cover.Cover(listed, Result), cover.Least.AsSpan(motion.States));
        if (!Searches)
            return action;

        double* terms = stackalloc double[Jet.Terms(motion.States)], weights = stackalloc double[motion.States];
        Jet.ToQuadratic(Result.Jet, motion.States, terms);
        double loss = 0;
        for (int i = 0; i < attained.Length; i++)
            loss += (attained[i] - Quadratic.At(new(terms, Jet.Terms(motion.States)), prober.Place(isWide ? i : -1))) / attained.Length;

        for (int j = 0; j < motion.States; j++)
            (weights[j], Result.Losses[j]) = (Result.Losses[j] + 1e-12, 0);

        Result.Blame(loss, weights, motion.States);
        return Jet.Mean(Result.Jet, motion.States) > Result.Floor ? action : prober.Neighbour;
    }

    public int Follow(int action) => cover.Cover([action], Result);

    /// <summary>Bounds a good action, and returns it. The hint stays unless it is beaten by the loyalty.</summary>
    [MethodImpl(Lanes.Hot)]
    public int Choose(int hint, double loyalty)
    {
        var (chosen, toBeat, flatness) = (hint, double.NegativeInfinity, cover.Tolerance.Least);
        void Try(int action, double bonus)
        {
            cover.Cover([action], rivals[0]);
            if (Jet.Mean(rivals[0].Jet, motion.States) + bonus is var merit && merit > toBeat)
            {
                (chosen, toBeat) = (action, merit);
                rivals[0].CopyTo(Result);
            }
        }

        bool triesAll = motion.Actions.Count <= MostTried, triesHint = triesAll || loyalty > 0;
        if (triesHint)
            Try(hint, loyalty);

        for (int action = 0; triesAll && action < motion.Actions.Count && toBeat < 1 - flatness; action++)
        {
            if (action != hint)
                Try(action, 0);
        }

        var candidates = triesAll || toBeat >= 1 - flatness ? [] : prober.Actions(hint, flatness);
        for (int i = 0; i < Math.Min(candidates.Length, MostTried); i++)
        {
            var (action, promise) = candidates[i];
            double worthy = i == 0 || motion.Actions.Continuous.Length == 0 ? 0 : WorthyShare * Math.Min(promise, 1 - toBeat);
            if (promise - toBeat > Math.Max(flatness, worthy) && !(triesHint && action == hint))
                Try(action, 0);
        }

        if (double.IsNegativeInfinity(toBeat))
            Follow(hint);

        return chosen;
    }

    /// <summary>Fixes the inputs that are not coordinates.</summary>
    [MethodImpl(Lanes.Hot)]
    private void Average(int action, double bar, Estimate result)
    {
        motion.Actions.Inputs(action, inputs);
        for (int i = 0, argument = motion.States; i < inputs.Length; i++, argument++)
            Arguments.Ranges[argument] = Arguments.CoordinateOf[argument] < 0 ? inputs[i] : Arguments.Ranges[argument];

        averager.Average(motion.Actions.Mode(action), bar, result);
    }

    /// <summary>
    /// The worst disturbance does at least as much harm as any, and so as any mixture of them. Where several are about as bad, the
    /// right mixture cancels their slopes.
    /// </summary>
    [MethodImpl(Lanes.Hot)]
    private void AgainstSome(int action, double bar, Estimate result)
    {
        motion.Actions.Inputs(action, inputs);
        foreach (int input in motion.Actions.Continuous)
            inputs[input] = Arguments.Ranges[motion.States + input].Middle;

        void Under(int rank)
        {
            for (int d = 0, at = motion.FirstDisturbance; d < motion.Disturbances; d++, at++)
                Arguments.Ranges[at] = Math.Clamp(prober.Disturbance(rank)[d], motion.Ranges[at].Low, motion.Ranges[at].High);

            Average(action, bar, rivals[rank]);
        }

        int kept = Arguments.Kept, count = prober.Disturbances(motion.Actions.Mode(action), inputs), tried = 1;
        Under(0);
        if (rivals[0].Floor < bar && prober.Worsen())
            Under(0);

        double floor = rivals[0].Floor, reach = (2 * Jet.Norms(rivals[0].Jet, kept).Linear) - cover.Tolerance.Least;
        for (; tried < count && floor < bar && prober.Lag(tried) <= reach; tried++)
        {
            Under(tried);
            floor = Math.Max(floor, rivals[tried].Floor);
        }

        Blend.Of(rivals, tried, kept, result);
        result.Floor = floor;

        // Where the worst disturbance changes within a box, smaller boxes would each get a better one.
        for (int j = motion.States; j < kept && tried > 1; j++)
            result.Losses[j] += 0.5 * Math.Abs(result.Jet[Jet.Terms(j)]);
    }
}

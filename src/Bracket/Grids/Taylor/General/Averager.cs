using System.Runtime.CompilerServices;
using Bracket.Models;
using Bracket.Numerics;

namespace Bracket.Grids.Taylor;

/// <summary>
/// Bounds the expectation over a mode's laws and the random variables, as a sum over disjoint pieces of their outcomes. See "Random
/// variables" in docs/theory/general-steps.md. Which pieces are split affects only tightness. One thread uses it.
/// </summary>
internal sealed unsafe class Averager<TDimension>
    where TDimension : struct, IDimension
{
    // So little probability is left out rather than bounded.
    private const double Negligible = 1e-14;

    // No finer grid removes what samples leave in doubt, so bins are split until they add only this share to it.
    private const double ShareOfDoubt = 0.15;

    private readonly Motion motion;
    private readonly Arguments arguments;
    private readonly ImageReader<TDimension> reader;
    private readonly Dictionary<Move, Expansion> expansions = new(ReferenceEqualityComparer.Instance);

    // The mode's laws, each as it is written for the box in hand.
    private readonly (Move Move, Expansion Expansion)[] laws;
    private readonly Source[] sources;
    private readonly Estimates estimates;
    private readonly Piece[] pieces;
    private readonly PriorityQueue<int, double> splittable = new();

    // For each piece and source: its bin, and whether the piece is only that bin's slack.
    private readonly (Bin Bin, bool IsSlack)[] parts;

    // For each random coordinate: its source, its place there, and its mean on the piece in hand.
    private readonly (int Source, int Place)[] owners;
    private readonly (double Middle, double Radius)[] means;
    private int used;
    private double reducible, irreducible;

    public Averager(Motion motion, Arguments arguments, ImageReader<TDimension> reader, int mostPieces)
    {
        (this.motion, this.arguments, this.reader, sources) = (motion, arguments, reader, motion.Sources);
        laws = new (Move, Expansion)[motion.Modes.Max(moves => moves.Length)];
        pieces = new Piece[laws.Length + (sources.Length == 0 ? 0 : mostPieces)];
        (estimates, parts) = (new Estimates(arguments.Count, pieces.Length), new (Bin, bool)[pieces.Length * sources.Length]);
        owners = [.. sources.SelectMany((source, index) => source.Variables.Select((_, place) => (index, place)))];
        means = new (double, double)[owners.Length];
    }

    /// <summary>Writes a quadratic in the kept coordinates. The loss that is left to the random ones is blamed on none.</summary>
    [MethodImpl(Lanes.Hot)]
    public void Average(int mode, double bar, Estimate result)
    {
        var moves = motion.Modes[mode];
        for (int law = 0; law < moves.Length; law++)
        {
            var move = moves[law].Splitting?.On(arguments.Ranges) ?? moves[law];
            if (!ReferenceEquals(move, laws[law].Move))
                laws[law] = (move, expansions.GetValueOrDefault(move) ?? (expansions[move] = new Expansion(move, arguments)));
        }

        bool isCertain = moves.Length == 1 && sources.Length == 0;
        reader.Bar = isCertain ? bar : double.PositiveInfinity;
        if (isCertain)
        {
            reader.Read(laws[0].Expansion, moves[0].Noise, result);
            return;
        }

        (used, reducible, irreducible) = (0, 0, 0);
        splittable.Clear();
        for (int law = 0; law < moves.Length; law++)
        {
            for (int source = 0; source < sources.Length; source++)
                parts[(used * sources.Length) + source] = (sources[source].Root, false);

            Open(law);
        }

        // Bins need be no finer than the box's own width makes worthwhile.
        while (reducible > Math.Max(reader.Sweep.Flatness, irreducible) && splittable.TryDequeue(out int next, out _) && Split(next))
            continue;

        // The masses are lower bounds, so what they leave of 1 gets the bottom.
        double total = 0;
        result.SetFlat(0);
        for (int piece = 0; piece < used; piece++)
        {
            if (pieces[piece].Mass > 0)
                result.Mix(1, pieces[piece].Mass, estimates[piece]);

            total += pieces[piece].Mass;
        }

        result.Jet[0] += (1 - total) * reader.Sweep.Bottom;
        result.Floor += (1 - total) * reader.Sweep.Bottom;
    }

    /// <summary>False if there is no room.</summary>
    [MethodImpl(Lanes.Hot)]
    private bool Split(int index)
    {
        var piece = pieces[index];
        var bin = parts[(index * sources.Length) + piece.Source].Bin;
        var children = bin.Children;
        if (used + children.Length >= pieces.Length)
            return false;

        (pieces[index].Mass, reducible, irreducible) = (0, reducible - piece.Reducible, irreducible - piece.Irreducible);
        for (int child = 0; child < children.Length + (bin.Slack > Negligible ? 1 : 0); child++)
        {
            for (int source = 0; source < sources.Length; source++)
            {
                parts[(used * sources.Length) + source] = source != piece.Source ? parts[(index * sources.Length) + source]
                    : child < children.Length ? (children[child], false)
                    : (bin, true);
            }

            Open(piece.Law);
        }

        return true;
    }

    /// <summary>Bounds the next piece, whose parts are in place.</summary>
    [MethodImpl(Lanes.Hot)]
    private void Open(int law)
    {
        var own = parts.AsSpan(used * sources.Length, sources.Length);
        var (move, estimate) = (laws[law].Move, estimates[used]);
        double mass = move.Probability.Low;
        foreach (var (bin, isSlack) in own)
            mass *= isSlack ? bin.Slack : bin.Mass;

        for (int j = 0; j < owners.Length; j++)
        {
            var (source, place) = owners[j];
            arguments.Ranges[motion.FirstRandom + sources[source].Variables[place]] = own[source].Bin.Box[place];
            means[j] = Moment(own[source], place, least: -1);
        }

        reader.Read(laws[law].Expansion, move.Noise, estimate);
        Integrate(estimate, own);

        var piece = new Piece { Law = law, Mass = mass, Irreducible = mass * estimate.Loss(0, arguments.Kept) };
        double greatest = 0;
        for (int source = 0, first = arguments.Kept; source < own.Length; first += sources[source++].Variables.Length)
        {
            double loss = mass * estimate.Loss(first, first + sources[source].Variables.Length);
            bool canSplit = loss > Negligible && !own[source].IsSlack && own[source].Bin.Children.Length > 0;
            double lasting = canSplit ? 0 : sources[source].IsUnknown ? ShareOfDoubt * loss : loss;
            (piece.Reducible, piece.Irreducible) = (piece.Reducible + (canSplit ? loss : 0), piece.Irreducible + lasting);
            (piece.Source, greatest) = canSplit && loss > greatest ? (source, loss) : (piece.Source, greatest);
        }

        (pieces[used], reducible, irreducible) = (piece, reducible + piece.Reducible, irreducible + piece.Irreducible);
        if (greatest > 0)
            splittable.Enqueue(used, -piece.Reducible);

        used++;
    }

    /// <summary>One of a part's moments. Where the law is not known, that is anything from a least value to 1.</summary>
    [MethodImpl(Lanes.Inline)]
    private static (double Middle, double Radius) Moment((Bin Bin, bool IsSlack) part, int index, double least)
    {
        var moment = part.IsSlack || part.Bin.Moments is null ? new(least, 1) : part.Bin.Moments[index];
        return (moment.Middle, 0.5 * moment.Width);
    }

    /// <summary>Puts each product of random coordinates' expectation in its place. Those of different sources are independent.</summary>
    [MethodImpl(Lanes.Inline)]
    private void Integrate(Estimate estimate, ReadOnlySpan<(Bin Bin, bool IsSlack)> own)
    {
        double* jet = estimate.Jet;
        int kept = arguments.Kept;
        for (int j = 0; j < owners.Length; j++)
        {
            double* row = jet + Jet.Terms(kept + j);
            var ((source, place), (middle, radius)) = (owners[j], means[j]);
            double error = radius * Math.Abs(row[0]), sum = middle * row[0];
            for (int i = 0; i < kept; i++)
                (jet[Jet.Terms(i)], error) = (jet[Jet.Terms(i)] + (middle * row[1 + i]), error + (radius * Math.Abs(row[1 + i])));

            for (int i = 0, size = sources[source].Variables.Length; i <= j; i++)
            {
                int other = owners[i].Place;
                var (product, doubt) = owners[i].Source == source
                    ? Moment(own[source], (size * (other + 1)) - (other * (other + 1) / 2) + place, least: i == j ? 0 : -1)
                    : (middle * means[i].Middle, (radius * Math.Abs(means[i].Middle)) + ((Math.Abs(middle) + radius) * means[i].Radius));
                (sum, error) = (sum + (product * row[1 + kept + i]), error + (doubt * Math.Abs(row[1 + kept + i])));
            }

            jet[0] += sum - error;
            estimate.Losses[kept + j] += error;
        }

        estimate.Settle(kept);
    }

    private struct Piece
    {
        public int Law, Source;

        /// <summary>0 once the piece has been split.</summary>
        public double Mass;

        /// <summary>Its loss, times its mass, that splitting would narrow and that it would not.</summary>
        public double Reducible, Irreducible;
    }
}

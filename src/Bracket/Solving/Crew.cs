using System.Numerics;
using System.Text.Json;
using System.Text.Json.Serialization;
using Bracket.Grids;
using Bracket.Numerics;
using Bracket.Ranks;

namespace Bracket.Solving;

/// <summary>What the rank that leads asks of the others: to solve one grid with it.</summary>
/// <param name="Block">The block's index.</param>
/// <param name="Method">The name of the method's type.</param>
/// <param name="Plan">The grid, without its method.</param>
/// <param name="Number">The number that the outcome will go by.</param>
/// <param name="Seed">The outcome that cycles start from; 0 for none.</param>
/// <param name="Kept">The block's outcomes that a later order may name.</param>
/// <param name="Grace">The budget's <see cref="Budget.Grace"/>.</param>
internal sealed record Order(int Block, string Method, Plan Plan, int Number, int Seed, int[] Kept, double Grace);

[JsonSerializable(typeof(Order))]
[JsonSourceGenerationOptions(IgnoreReadOnlyProperties = true, NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals)]
internal sealed partial class OrderJson : JsonSerializerContext;

/// <summary>
/// How the ranks share a solve. The one that leads runs all of it as a lone process would, so it alone decides what to try next, by its
/// clock and its memory. It orders each grid from the others, which do nothing else.
/// </summary>
internal static class Crew
{
    /// <summary>Makes sure that all ranks have the same problem, and fills in each one's share of its machine.</summary>
    public static SolveOptions Muster(Problem problem, SolveOptions options, bool verifies)
    {
        var team = options.Team;
        if (team.Size == 1)
            return options;

        void RequireSame(string text, string refusal)
        {
            long[] digests = team.Join([Seat.Digest(text)]);
            if (Array.FindIndex(digests, digest => digest != digests[0]) is > 0 and int rank)
                throw InputException.Because($"rank {rank} {refusal}");
        }

        RequireSame($"{typeof(Crew).Module.ModuleVersionId}", "runs another build of Bracket than rank 0");
        RequireSame($"{Lanes.Count} {Vector<double>.Count}", "has vectors of another width than rank 0; use machines of one kind");
        RequireSame(
            $"{ModelFile.Format(problem)} {verifies} {options.Method} {GridProver.Decomposes(options)}",
            "has another model or other options than rank 0; to run the processes each on its own, set BRACKET_MPI=off");
        var seat = Seat.In(team);
        return options with { Threads = options.Threads ?? seat.Threads, MaxMemory = options.MaxMemory ?? seat.Memory };
    }

    /// <summary>Solves a grid, with the other ranks if the method can be shared.</summary>
    public static Outcome Solve(Job job, Plan plan, Outcome seed, IEnumerable<Outcome> kept, Pace pace)
    {
        int[] numbers = [.. kept.Select(outcome => outcome.Number)];
        int number = numbers.Max() + 1;
        if (plan.Method.IsShared && job.Workers.Team.Size > 1)
        {
            var order = new Order(job.Block, plan.Method.GetType().Name, plan, number, seed.Number, numbers, job.Workers.Budget.Grace);
            Announce(job.Workers.Team, JsonSerializer.SerializeToUtf8Bytes(order, OrderJson.Default.Order));
        }

        return GridSolver.Solve(job, plan, seed, pace) with { Number = number };
    }

    /// <summary>Tells the other ranks that no more orders will come.</summary>
    public static void Dismiss(Team team) => Announce(team, []);

    /// <summary>The whole of a solve on a rank that does not lead.</summary>
    public static void Follow(Problem problem, SolveOptions options, bool verifies, CancellationToken cancellation)
    {
        options.Check(problem);
        options = Muster(problem, options, verifies);
        using var workers = SolveRun.WorkersFor(options, cancellation);
        Lazy<Block[]> blocks = new(() => GridProver.Blocks(problem, options));
        Dictionary<int, Follower> followers = [];
        while (Announce(workers.Team, []) is { Length: > 0 } text)
        {
            var order = JsonSerializer.Deserialize(text, OrderJson.Default.Order)!;
            if (!followers.TryGetValue(order.Block, out var follower))
            {
                var job = GridProver.JobOf(blocks.Value[order.Block], problem, options, verifies, workers, (_, _, _) => { });
                follower = followers[order.Block] = new Follower(job, MethodChoice.All(options));
            }

            follower.Obey(order);
        }
    }

    private static byte[] Announce(Team team, byte[] text) => team.Join<byte>(text);

    /// <summary>One block on a rank that does not lead.</summary>
    private sealed class Follower(Job job, IMethod[] methods)
    {
        private readonly Outcome unknown = Outcome.Unknown(job.Scene);
        private Outcome[] kept = [];

        public void Obey(Order order)
        {
            var plan = order.Plan with { Method = methods.Single(method => method.GetType().Name == order.Method) };
            job.Workers.Budget.Grace = order.Grace;
            kept = Array.FindAll(kept, outcome => order.Kept.Contains(outcome.Number));
            var seed = order.Seed == 0 ? unknown : kept.Single(outcome => outcome.Number == order.Seed);
            job.MakeRoomFor(plan.Method.Estimate(job.Scene, plan.Resolution), afterOthers: order.Number > 1);
            try
            {
                kept = [.. kept, unknown with { Guesses = GridSolver.Help(job, plan, seed), Number = order.Number }];
            }
            catch (Exception)
            {
                // The rank that leads has been told, and decides what comes next.
            }
        }
    }
}

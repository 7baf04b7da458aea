using Bracket.Logic;
using Bracket.Numerics;

namespace Bracket.Tubes;

/// <summary>
/// Finds courses by trying actions on the noiseless plant, breadth first, keeping the safest state in each cell of a coarse lattice.
/// It plans modes, and paths that no map shows, such as swinging back to gain speed.
/// </summary>
internal sealed class ActionSearch(TubeScene scene, double[] origin, int width, Effort effort)
{
    private const int MostActions = 32, LongestWait = 400, CoursesKept = 3;

    // The shares of its range at which an input is tried.
    private static readonly double[] Settings = [0.5, 0.02, 0.98];

    // Distances are in what noise does over a few steps.
    private readonly Terrain terrain = new(scene, origin, (axis, half) =>
        (0.02 * half) + (1.5 * scene.System.Laws.Max(laws => Math.Sqrt(laws[0].Covariance[axis, axis].High))));

    private Automaton Automaton => scene.Requirement.Automaton;

    public IEnumerable<Course> Courses()
    {
        var actions = Actions();
        List<Node> layer = [new(origin, scene.Requirement.StateAt(origin), 0, null, actions[0], 0)], arrivals = [];
        int last = scene.Requirement.Horizon ?? (LongestWait + Automaton.StateCount);
        for (int step = 1; step <= last && layer.Count > 0 && !effort.IsSpent; step++)
        {
            List<Node> reached = [];
            Node? arrival = null;
            foreach (var node in layer)
            {
                foreach (var action in actions)
                    Try(node, action, reached, ref arrival);
            }

            if (arrival is not null)
                arrivals.Add(arrival);

            last = arrivals.Count == 0 ? last : Math.Min(last, 6 + (3 * arrivals[0].Step / 2));
            layer = Thin(reached);
        }

        return arrivals.OrderBy(node => node.Risk).Take(CoursesKept).Select(Trace).OfType<Course>();
    }

    private static double Chance(double depth) => depth < 0 ? 1 : 0.5 * Math.Exp(-0.5 * depth * (1.6 + Math.Min(depth, 3)));

    private Action[] Actions()
    {
        double[][] choices = [.. scene.Actuators.Select(actuator => Settings
            .Select(share => actuator.Settle(double.Lerp(actuator.Range.Low, actuator.Range.High, share))).Distinct().ToArray())];
        double count = choices.Aggregate((double)scene.Tapes.Length, (product, values) => product * values.Length);
        int kept = (int)Math.Min(count, Math.Max(MostActions, Math.Min(scene.Tapes.Length, 8 * MostActions)));
        var random = new RandomStream(seed: 0, stream: 0);
        return [.. Enumerable.Range(0, kept).Select(number =>
        {
            (int rest, int mode) = Math.DivRem(number, scene.Tapes.Length);
            double[] inputs = new double[choices.Length];
            for (int i = 0; i < inputs.Length; rest /= choices[i++].Length)
                inputs[i] = choices[i][kept == count ? rest % choices[i].Length : (int)(random.Uniform() * choices[i].Length)];

            return new Action(mode, inputs);
        })];
    }

    private void Try(Node from, Action action, List<Node> reached, ref Node? arrival)
    {
        double[] state = new double[origin.Length];
        var landscape = scene.Requirement.LandscapeAt(from.Step + 1);
        scene.Tapes[action.Mode].Evaluate(scene.Arguments(from.State, action.Inputs), from.Step, state);
        effort.Spend(400 + (5.0 * scene.Tapes[action.Mode].Length) + (60.0 * landscape.Regions.Count));
        double room = terrain.Depth(terrain.Walls, state);
        if (!(room >= 0) || !Array.TrueForAll(state, at => Math.Abs(at) < Limits.Magnitude))
            return;

        double[] depths = terrain.Depths(landscape, state);
        int next = Automaton.Next(from.Memory, terrain.Letter(depths)), instead = Automaton.Failed;
        double risk = from.Risk + Chance(room), miss = 0;
        for (int atom = 0; atom < depths.Length; atom++)
        {
            int other = terrain.Letter(depths, atom) is >= 0 and int letter ? Automaton.Next(from.Memory, letter) : next;
            if (other == Automaton.Failed)
                risk += Chance(Math.Abs(depths[atom]));
            else if (other != next && next == Automaton.Met)
                (miss, instead) = (miss + Chance(Math.Abs(depths[atom])), other);
        }

        if (next == Automaton.Met && !(arrival?.Risk <= risk + miss))
            arrival = new Node(state, next, risk + miss, from, action, from.Step + 1);

        // A state that only just arrives goes on as if it had not, to arrive more surely later.
        if ((next == Automaton.Met ? instead : next) is var memory && Automaton.IsOpen(memory))
            reached.Add(new Node(state, memory, risk, from, action, from.Step + 1));
    }

    private List<Node> Thin(List<Node> nodes)
    {
        var spans = origin.Select((_, axis) => nodes.Aggregate(nodes.Count > 0 ? nodes[0].State[axis] : 0, (Interval hull, Node node) =>
            hull.Hull(node.State[axis]))).ToArray();
        nodes = [.. nodes.OrderBy(node => node.Risk)];
        for (double cells = Math.Max(2, 2 * Math.Pow(width, 1.0 / origin.Length)); nodes.Count > width && cells > 1.4; cells *= 0.8)
        {
            effort.Spend(nodes.Count * (100.0 + (10 * origin.Length)));
            nodes = [.. nodes.DistinctBy(node =>
            {
                long key = node.Memory;
                for (int axis = 0; axis < spans.Length; axis++)
                    key = (key * 1_000_003)
                        + (spans[axis].Width > 0 ? (long)(cells * (node.State[axis] - spans[axis].Low) / spans[axis].Width) : 0);

                return key;
            })];
        }

        return [.. nodes.Take(width)];
    }

    private Course? Trace(Node end)
    {
        List<Node> nodes = [];
        for (var node = end; node is not null; node = node.Previous)
            nodes.Add(node);

        nodes.Reverse();
        return Course.Along(
            scene,
            [.. nodes.Select(node => node.State)],
            [.. nodes.Select(node => terrain.Depths(scene.Requirement.LandscapeAt(node.Step), node.State))],
            effort,
            [.. nodes.Skip(1).Select(node => node.Action.Mode)],
            [.. nodes.Skip(1).Select(node => node.Action.Inputs)]);
    }

    private sealed record Action(int Mode, double[] Inputs);

    private sealed record Node(double[] State, int Memory, double Risk, Node? Previous, Action Action, int Step);
}

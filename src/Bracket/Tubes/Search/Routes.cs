using Bracket.Geometry;

namespace Bracket.Tubes;

/// <summary>Ways through the regions that can meet the property, ignoring the dynamics. Each keeps away from those before it.</summary>
internal sealed class Routes(Terrain terrain, Landscape landscape, double[] origin, Effort effort)
{
    // The distances within which a route starts to shun what would fail it: one route for each.
    private static readonly double[] Shyness = [0.15, 0.04, 0.15, 0.3, 0.08, 0.15];

    private const int MostVisits = 16;
    private const double DeepEnough = 0.2, Repulsion = 0.2;

    private readonly Stutter stutter = new(terrain.Scene.Requirement.Automaton, effort);
    private readonly Dictionary<(int From, int To), Spot[]> edges = [];
    private readonly HalfSpace[] walls = Array.FindAll(terrain.Walls, wall => wall.Axis < 0 || terrain.Named.Contains(wall.Axis));
    private readonly double spotWork = 100 + (8.0 * landscape.Faces.Sum(face => face.Axis < 0 ? origin.Length : 1));

    /// <summary>Routes as their corners. The first is the start alone, if it is enough to stay there.</summary>
    public IEnumerable<double[][]> All()
    {
        var first = Survey(origin);
        int set = stutter.Next(stutter.Initial, first.Letter);
        if (set == Stutter.Done)
            yield return [origin];

        if (set is Stutter.Done or Stutter.Dead)
            yield break;

        var map = new Roadmap(terrain, landscape, origin, effort);
        double[] heat = new double[map.Nodes.Length];
        List<int[]> found = [];
        foreach (var (attempt, shyness) in Shyness.Index())
        {
            if (Cheapest(map, first.Letter, set, shyness, attempt < 2 ? new double[heat.Length] : heat) is not { } route)
                yield break;

            for (int node = 0; node < heat.Length; node++)
                heat[node] += 5 * Math.Exp(-Math.Pow(route.Min(other => Distance(map.Nodes[node], map.Nodes[other])) / Repulsion, 2));

            if (!found.Exists(route.SequenceEqual))
                yield return [.. route.Select(node => map.Nodes[node])];

            found.Add(route);
        }
    }

    public double Distance(double[] a, double[] b)
    {
        double sum = 0;
        foreach (int axis in terrain.Named)
            sum += (a[axis] - b[axis]) * (a[axis] - b[axis]) / (terrain.Units[axis] * terrain.Units[axis]);

        return Math.Sqrt(sum);
    }

    /// <summary>Dijkstra's algorithm on pairs of a node and a state of the <see cref="Stutter"/>.</summary>
    private int[]? Cheapest(Roadmap map, int firstLetter, int firstSet, double shyness, double[] heat)
    {
        var pending = new PriorityQueue<Visit, double>([(new Visit(0, firstSet, firstLetter, null), 0)]);
        Dictionary<(int Node, int Set), double> costs = [];
        int[] visits = new int[map.Nodes.Length];
        while (pending.TryDequeue(out var visit, out double cost))
        {
            if (visit.Set == Stutter.Done)
                return [.. visit.Trail().Reverse(), .. Deeper(map, visit.Node)];

            if (cost > costs.GetValueOrDefault((visit.Node, visit.Set), cost) || ++visits[visit.Node] > MostVisits)
                continue;

            foreach (int next in map.Neighbours[visit.Node])
            {
                var (set, letter, toll) = Travel(visit, Spots(map, visit.Node, next), shyness);
                double total = cost + (Distance(map.Nodes[visit.Node], map.Nodes[next]) * (1 + toll) * (1 + heat[next]));
                effort.Spend(200);
                if (set != Stutter.Dead && total < costs.GetValueOrDefault((next, set), double.PositiveInfinity))
                    pending.Enqueue(new Visit(next, set, letter, visit), costs[(next, set)] = total);
            }
        }

        return null;
    }

    /// <summary>Follows an edge, and charges for passing near the domain's edge or a region that would end the route.</summary>
    private (int Set, int Letter, double Toll) Travel(Visit from, Spot[] spots, double shyness)
    {
        var (set, letter, toll) = (from.Set, from.Letter, 0.0);
        foreach (var spot in spots)
        {
            (set, letter) = spot.Letter == letter ? (set, letter) : (stutter.Next(set, spot.Letter), spot.Letter);
            if (set == Stutter.Dead)
                break;

            double clearance = spot.Room;
            for (int atom = 0; atom < spot.Depths.Length; atom++)
            {
                if (Math.Abs(spot.Depths[atom]) < clearance && terrain.Letter(spot.Depths, atom) is >= 0 and int other
                    && stutter.Next(set, other) == Stutter.Dead)
                {
                    clearance = Math.Abs(spot.Depths[atom]);
                }
            }

            toll += Math.Pow(shyness / Math.Max(clearance, 1e-3), 2) / spots.Length;
        }

        return (set, letter, toll);
    }

    /// <summary>A route that has just entered its last region goes on, away from the edges.</summary>
    private IEnumerable<int> Deeper(Roadmap map, int node)
    {
        static double Depth(Spot spot) => spot.Depths.Select(Math.Abs).Append(spot.Room).Min();
        for (var here = Survey(map.Nodes[node]); Depth(here) < DeepEnough;)
        {
            var (next, spot) = map.Neighbours[node].Select(other => (Node: other, Spot: Survey(map.Nodes[other])))
                .Where(other => other.Spot.Letter == here.Letter).DefaultIfEmpty((node, here)).MaxBy(other => Depth(other.Item2));
            if (Depth(spot) <= 1.01 * Depth(here))
                yield break;

            (node, here) = (next, spot);
            yield return node;
        }
    }

    private Spot[] Spots(Roadmap map, int from, int to)
    {
        if (edges.TryGetValue((from, to), out var known))
            return known;

        double[] At(double share)
        {
            double[] point = [.. map.Nodes[to]];
            foreach (int axis in terrain.Named)
                point[axis] += (1 - share) * (map.Nodes[from][axis] - point[axis]);

            return point;
        }

        return edges[(from, to)] = edges.TryGetValue((to, from), out var back)
            ? [back[1], back[0], Survey(At(1))]
            : [Survey(At(0.36)), Survey(At(0.64)), Survey(At(1))];
    }

    private Spot Survey(double[] point)
    {
        effort.Spend(spotWork);
        double[] depths = terrain.Depths(landscape, point);
        return new Spot(terrain.Letter(depths), depths, terrain.Depth(walls, point));
    }

    /// <summary>A point's letter, its depth in each region, and its distance from the domain's edge.</summary>
    private sealed record Spot(int Letter, double[] Depths, double Room);

    private sealed record Visit(int Node, int Set, int Letter, Visit? Previous)
    {
        public IEnumerable<int> Trail()
        {
            for (var visit = this; visit is not null; visit = visit.Previous)
                yield return visit.Node;
        }
    }
}

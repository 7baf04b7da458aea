using Bracket.Geometry;
using Bracket.Numerics;

namespace Bracket.Tubes;

/// <summary>
/// A graph in the variables that the regions name. Every slab between two faces has nodes of its own, so no gap is too narrow.
/// Node 0 is the start.
/// </summary>
internal sealed class Roadmap
{
    private const double WantedNodes = 500;
    private const int MostNodes = 2500, SampledNodes = 1200;

    public Roadmap(Terrain terrain, Landscape landscape, double[] origin, Effort effort)
    {
        int[] named = terrain.Named;
        double perAxis = Math.Clamp(Math.Pow(WantedNodes, 1.0 / Math.Max(1, named.Length)), 3, 60);
        double[][] lines = [.. named.Select(axis => Lines(terrain.Window[axis], landscape.Crossings(axis), perAxis))];
        double count = lines.Aggregate(1.0, (product, axis) => product * axis.Length);
        var random = new RandomStream(seed: 0, stream: 0);
        double[] Lattice(int node)
        {
            double[] point = [.. origin];
            for (int i = 0; i < named.Length; node /= lines[i++].Length)
                point[named[i]] = lines[i][count <= MostNodes ? node % lines[i].Length : (int)(random.Uniform() * lines[i].Length)];

            return point;
        }

        var others = landscape.Regions.SelectMany(parts => parts).Take(SampledNodes).Select(part => terrain.CentreOf(part).Centre)
            .Concat(Enumerable.Range(0, count <= MostNodes ? (int)count : SampledNodes).Select(Lattice));
        Nodes = [origin, .. others.Where(point => terrain.Depth(terrain.Walls, point) >= 0)];

        // Neighbours are the nearest by rank on each axis, which a cluster of close faces cannot distort.
        double[][] ranks = [.. Nodes.Select(point => named.Select((axis, i) => Rank(lines[i], point[axis])).ToArray())];
        Neighbours = [.. Nodes.Select(_ => new List<int>())];
        int degree = named.Length switch { 1 => 4, 2 => 10, _ => 18 };
        for (int node = 0; node < Nodes.Length; node++)
        {
            effort.Spend(Nodes.Length * (3.0 + named.Length));
            foreach (int other in Nearest(ranks, node, degree).Where(other => !Neighbours[node].Contains(other)))
            {
                Neighbours[node].Add(other);
                Neighbours[other].Add(node);
            }
        }
    }

    public double[][] Nodes { get; }

    public List<int>[] Neighbours { get; }

    /// <summary>The middles of the slabs between the crossings, each cut to no more than its share of the window.</summary>
    private static double[] Lines(Interval window, double[] crossings, double count)
    {
        double[] edges = [window.Low, .. crossings.Where(at => window.Low < at && at < window.High), window.High];
        return [.. edges.Zip(edges.Skip(1)).SelectMany(slab =>
        {
            int pieces = Math.Max(1, (int)Math.Round(count * (slab.Second - slab.First) / window.Width));
            return Enumerable.Range(0, pieces).Select(piece => double.Lerp(slab.First, slab.Second, (piece + 0.5) / pieces));
        })];
    }

    private static double Rank(double[] lines, double coordinate)
    {
        int below = Grid.IndexOn(lines, coordinate);
        return lines.Length == 1 ? 0 : below + ((coordinate - lines[below]) / (lines[below + 1] - lines[below]));
    }

    private static IEnumerable<int> Nearest(double[][] points, int node, int count)
    {
        var furthestFirst = new PriorityQueue<int, double>();
        double[] own = points[node];
        double bar = double.PositiveInfinity;
        for (int other = 0; other < points.Length; other++)
        {
            double distance = 0;
            for (int i = 0; i < own.Length; i++)
                distance += (own[i] - points[other][i]) * (own[i] - points[other][i]);

            if (other == node || distance >= bar)
                continue;

            furthestFirst.Enqueue(other, -distance);
            if (furthestFirst.Count > count && furthestFirst.TryDequeue(out _, out double dropped))
                bar = -dropped;
        }

        return furthestFirst.UnorderedItems.Select(item => item.Element);
    }
}

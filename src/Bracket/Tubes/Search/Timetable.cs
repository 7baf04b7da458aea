using Bracket.Geometry;
using Bracket.Logic;

namespace Bracket.Tubes;

/// <summary>Times a route: where along it to be at each step, as evenly as the automaton allows.</summary>
internal sealed class Timetable(Terrain terrain, Landscape landscape, double[][] corners, double[] lengths, Effort effort)
{
    private const int FewestPoints = 24, MostPoints = 300;
    private const int LongestDelay = 5000;

    private Automaton Automaton => terrain.Scene.Requirement.Automaton;

    /// <summary>The times of arrival worth trying, in increasing order.</summary>
    public IEnumerable<int> Arrivals()
    {
        // Staying with one letter takes as long as it takes, but to finish later can be safer.
        int soonest = Math.Max(1, Soonest()), latest = Math.Min(terrain.Scene.Requirement.Horizon ?? int.MaxValue, soonest + LongestDelay);
        for (int delay = 0; soonest + delay < latest; delay = Math.Max(delay + 1, (int)Math.Round(1.4 * delay)))
            yield return soonest + delay;

        yield return Math.Max(latest, 1);
    }

    /// <summary>The course that ends the route at a step; null if the property cannot be met so.</summary>
    public Course? Arriving(int steps)
    {
        double spacing = lengths.Sum() / Math.Clamp(1.5 * steps, FewestPoints, MostPoints);
        double[][] points = [corners[0], .. lengths.SelectMany((length, leg) => Between(corners[leg], corners[leg + 1], length / spacing))];
        double[][] depths = [.. points.Select(point => terrain.Depths(landscape, point))];
        int[] letters = [.. depths.Select(depth => terrain.Letter(depth))];

        // Deadlines can make one leg far faster than the rest.
        int last = points.Length - 1, longestStride = Math.Min(last, 4 + (6 * last / steps));
        Dictionary<(int Point, int State),
            Stop> layer = new() { [(0, Automaton.Next(Automaton.Initial, letters[0]))] = new Stop(0, 0, null) };
        for (int step = 1; step <= steps; step++)
        {
            Dictionary<(int Point, int State), Stop> next = [];
            int furthestBack = last - (int)Math.Min(last, (long)(steps - step) * longestStride);
            foreach (var ((from, state), stop) in layer)
            {
                for (int to = Math.Max(from, furthestBack); to <= Math.Min(last, from + longestStride); to++)
                {
                    var key = (to, State: Automaton.Next(state, letters[to]));
                    double cost = stop.Cost + ((to - from) * (to - from)) + (1e-9 * to);
                    if (key.State != Automaton.Failed && !(next.TryGetValue(key, out var rival) && rival.Cost <= cost))
                        next[key] = new Stop(to, cost, stop);
                }
            }

            effort.Spend(25.0 * layer.Count * (longestStride + 4));
            layer = next;
        }

        List<int> visited = [];
        for (var stop = layer.GetValueOrDefault((last, Automaton.Met)); stop is not null; stop = stop.Previous)
            visited.Add(stop.Point);

        visited.Reverse();
        return Course.Along(
            terrain.Scene, [.. visited.Select(point => points[point])], [.. visited.Select(point => depths[point])], effort);
    }

    private static IEnumerable<double[]> Between(double[] from, double[] to, double share)
    {
        int count = share >= 1 ? (int)Math.Round(share) : 1;
        return Enumerable.Range(1, count).Select(i => i == count ? to : [.. from.Zip(to, (a, b) => double.Lerp(a, b, (double)i / count))]);
    }

    /// <summary>The first step at which any word meets the property.</summary>
    private int Soonest()
    {
        HashSet<int> seen = [];
        int[] letters = [.. Enumerable.Range(0, Automaton.Alphabet.Count)];
        int[] states = [Automaton.Next(Automaton.Initial, terrain.Letter(terrain.Depths(landscape, corners[0])))];
        int step = 0;
        for (; states.Length > 0 && !states.Contains(Automaton.Met); step++)
            states = [.. states.SelectMany(state => letters.Select(letter => Automaton.Next(state, letter))).Where(seen.Add)];

        return step;
    }

    private sealed record Stop(int Point, double Cost, Stop? Previous);
}

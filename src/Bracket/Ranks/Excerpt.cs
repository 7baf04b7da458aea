namespace Bracket.Ranks;

/// <summary>
/// The box that one rank reads of a tensor whose entries, with the last axis fastest, are divided among the ranks. Only that box is
/// sent to it. A team of one has the whole tensor for its box, and reads it in place.
/// </summary>
internal sealed class Excerpt
{
    private readonly Team team;
    private readonly Route? route;

    /// <param name="division">Who holds each entry.</param>
    /// <param name="sides">The tensor's entries along each axis.</param>
    /// <param name="wanted">The indices that this rank reads along each axis.</param>
    public Excerpt(Division division, int[] sides, Stretch[] wanted)
    {
        team = division.Team;
        Box = team.Size > 1 ? wanted : [.. sides.Select(side => new Stretch(0, side))];
        Length = Box.Aggregate(1, (product, side) => checked(product * side.Count));
        var boxes = team.Join<Stretch>(Box).Chunk(sides.Length).ToArray();
        route = team.Size > 1 ? new Route(team, (from, to) => Runs(division, sides, from, boxes[to])) : null;
    }

    public Stretch[] Box { get; }

    /// <summary>The entries of the box.</summary>
    public int Length { get; }

    /// <summary>The entries that <see cref="Fetch"/> needs room for.</summary>
    public int Room => route is null ? 0 : Length;

    /// <summary>The box, from each rank's own entries. It is in <paramref name="room"/> unless it is those entries themselves.</summary>
    public double[] Fetch(double[] own, double[] room)
    {
        if (route is null)
            return own;

        team.Move<double>(route, own, room);
        return room;
    }

    private static List<Run> Runs(Division division, int[] sides, int holder, Stretch[] box)
    {
        List<Run> runs = [];
        void Add(int axis, long first, long stride, long target)
        {
            (first, target) = (first + (box[axis].First * stride), target * box[axis].Count);
            if (axis == sides.Length - 1)
            {
                runs.Add(division.Overlap(holder, first, box[axis].Count, target));
                return;
            }

            for (int i = 0; i < box[axis].Count; i++, first += stride)
            {
                if (division.Overlap(holder, first, stride, 0).Length > 0)
                    Add(axis + 1, first, stride / sides[axis + 1], target + i);
            }
        }

        Add(0, 0, division.Total / sides[0], 0);
        return runs;
    }
}

/// <summary>Neighbouring indices.</summary>
internal readonly record struct Stretch(int First, int Count)
{
    public int End => First + Count;

    public static Stretch Between(int first, int end) => new(first, end - first);

    public Stretch Hull(Stretch other) => Between(Math.Min(First, other.First), Math.Max(End, other.End));
}

using Bracket.Grids;

namespace Bracket.Solving;

/// <summary>
/// At each of a block's points, the least bound on every controller that any grid has proved. It holds whichever controller is delivered.
/// </summary>
internal sealed class Ceilings(int points)
{
    private readonly double[] least = [.. Enumerable.Repeat(1.0, points)];

    public double this[int point] => least[point];

    public void Lower(Reading reading)
    {
        for (int point = 0; point < least.Length; point++)
            least[point] = Math.Min(least[point], reading.AtPoints[point].Best);
    }

    /// <summary>Forgets all but one grid.</summary>
    public void Reset(Reading reading)
    {
        Array.Fill(least, 1);
        Lower(reading);
    }

    public Reading Tighten(Reading reading) =>
        reading with { AtPoints = [.. reading.AtPoints.Select((bounds, point) => bounds.Below(least[point]))] };
}

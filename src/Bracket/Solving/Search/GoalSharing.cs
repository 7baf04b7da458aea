using Bracket.Grids;

namespace Bracket.Solving;

/// <summary>
/// Turns the aim of a solve into a goal for each block. The blocks' gaps must shrink together by the factor that the whole must, and
/// each copy gets an equal part of what may be left, so a block that already adds little is let alone.
/// </summary>
internal static class GoalSharing
{
    private const double LeastTarget = 1e-15;

    public static Goal[] Of(Aim aim, Solution soFar, Member[] members, bool isFirst)
    {
        int copies = members.Sum(member => member.Block.Copies.Length);
        Reading[] readings = [.. members.Select(member => member.Solver.Reading)];
        double Part(double target, double whole, double sum) =>
            Math.Max(LeastTarget, (isFirst || !(whole > 0 && sum > 0) ? target : target * (sum / whole)) / copies);

        double AtStart(int start)
        {
            var known = soFar.AtStarts[start];
            if (soFar.Points[start].ByTube)
                return aim.Settles(known) ? double.PositiveInfinity : Part(aim.GapAtStart(known), 0, 0);

            double sum = members.Zip(readings, (member, reading) => member.PointOf[start].Sum(point => reading.AtPoints[point].Gap)).Sum();
            return Part(aim.GapAtStart(known), known.Gap, sum);
        }

        double Measured(Reading reading) => aim.Over == GapMeasure.Mean ? reading.Summary.Gap.Mean : reading.Summary.Gap.Max;
        double total = members.Zip(readings, (member, reading) => member.Block.Copies.Length * Measured(reading)).Sum();
        double overall = aim.Over switch
        {
            GapMeasure.Domain => Part(aim.GapFor(soFar.Lower.Max, readings.Max(one => one.Summary.GreatestBest)), soFar.Gap.Max, total),
            GapMeasure.Mean => Part(aim.GapFor(soFar.Lower.Mean, soFar.Lower.Mean + soFar.Gap.Mean), soFar.Gap.Mean, total),
            _ => double.PositiveInfinity,
        };

        double[] atStarts = [.. Enumerable.Range(0, soFar.AtStarts.Count).Select(AtStart)];
        return Array.ConvertAll(members, member =>
        {
            double[] atPoints = [.. member.Points.Select(_ => double.PositiveInfinity)];
            foreach (var (start, points) in member.PointOf.Index())
                Array.ForEach(points, point => atPoints[point] = Math.Min(atPoints[point], atStarts[start]));

            var wanted = member.Points.Where((_, point) => double.IsFinite(atPoints[point]) || aim.AtLeast is not null);
            return new Goal(aim.Over, overall, atPoints)
            {
                Share = aim.Over == GapMeasure.Domain ? aim.Share : null,
                Focus = aim.Over == GapMeasure.Points ? [.. wanted.SelectMany(points => points)] : [],
                SurveysFirst = aim.DomainFollows,
            };
        });
    }
}

using Bracket.Control;
using Bracket.Geometry;
using Bracket.Logic;
using Bracket.Models;
using Bracket.Numerics;

namespace Bracket.Grids;

/// <summary>Points that stand for boxes and Gaussians in the searches that follow runs from the starts.</summary>
internal static class Seeds
{
    private const int Draws = 32, TriesInMixedTile = 256;

    // The share of the tolerance that a Gaussian's neglected tails may cost.
    private const double Neglected = 0.02;

    /// <summary>A few states of a start, which show where its runs lose most.</summary>
    public static IEnumerable<double[]> Of(Start start, Scene scene)
    {
        if (start.Kind == StartKind.Point)
            return [[.. start.Middle]];

        var random = new RandomStream(seed: 2, 0);
        var root = start.Spread is null ? null : Innovations.SquareRoot(start.Spread.Covariance.Middle());
        double[] Draw(int _)
        {
            double[] point = Within(start.Box, scene, ref random), noise = new double[point.Length];
            root?.Apply([.. point.Select(_ => random.Normal())], noise);
            return Admit([.. point.Zip(noise, (at, shift) => at + shift)], scene);
        }

        return root is null
            ? WorstStart.Landmarks(start.Box).Select(point => Admit(point, scene)).Concat(Enumerable.Range(0, Draws / 4).Select(Draw))
            : Enumerable.Range(0, Draws).Select(Draw);
    }

    /// <summary>All of a box, or the bulk of a Gaussian, within a scene's box.</summary>
    public static Interval[] Bulk(Start start, Scene scene, double tolerance)
    {
        double reach = Gaussian.Cutoff(Math.Max(1e-17, Neglected * tolerance / (2 * scene.Dimension)));
        return [.. start.Box.Select((side, axis) =>
        {
            var (range, wide) = (scene.Landscape.Box[axis], side.Widen(reach * Math.Sqrt(start.Spread?.Covariance[axis, axis].High ?? 0)));
            return scene.Boundaries[axis].Low == End.Wrap && wide.Hull(range) != range
                ? range
                : IntervalMath.Min(IntervalMath.Max(wide, range.Low), range.High);
        })];
    }

    /// <summary>For each tile that some boxes meet, a state there for each open state of the automaton that its labels lead to.</summary>
    public static IEnumerable<double[]> InTiles(IReadOnlyList<Interval[]> boxes, Scene scene, Tiling tiling, CellLetters letters)
    {
        int[][] lettersOf = boxes.Count == 0 ? [] : tiling.LettersOf(letters.WithContact);
        var random = new RandomStream(seed: 3, 0);
        return boxes.SelectMany(box => tiling.Tiles.Overlapping(box), (box, tile) =>
        {
            // A tile does not hold its upper ends.
            Interval[] part = [.. tiling.Tiles.Box(tile).Zip(box, (side, own) =>
                new Interval(Math.Max(side.Low, own.Low), Math.Max(own.Low, Math.Min(Math.BitDecrement(side.High), own.High))))];
            var tries = WorstStart.Landmarks(part).Reverse().Select(point => Admit(point, scene))
                .Concat(Enumerable.Range(0, TriesInMixedTile).Select(_ => Within(part, scene, ref random)));
            return tries.DistinctBy(point => scene.Requirement.LetterAt(point)).Take(lettersOf[tile].Length)
                .Where(point => Automaton.IsOpen(scene.Requirement.StateAt(point)));
        }).SelectMany(points => points);
    }

    private static double[] Within(Interval[] box, Scene scene, ref RandomStream random)
    {
        double[] point = new double[box.Length];
        for (int axis = 0; axis < point.Length; axis++)
            point[axis] = box[axis].Low + (random.Uniform() * box[axis].Width);

        return Admit(point, scene);
    }

    /// <summary>The nearest state of the scene's box.</summary>
    private static double[] Admit(double[] point, Scene scene) => [.. point.Select((at, axis) =>
        scene.Landscape.Listed[axis] is [_, ..] values
            ? values[new ValueList(values).Nearest(at)]
            : Math.Clamp(at, scene.Landscape.Box[axis].Low, scene.Landscape.Box[axis].High))];
}

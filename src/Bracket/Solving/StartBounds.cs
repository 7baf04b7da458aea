using Bracket.Control;
using Bracket.Numerics;

namespace Bracket.Solving;

/// <summary>What a controller's tables guarantee from a start. A box is a product of boxes, so its blocks' figures multiply too.</summary>
internal static class StartBounds
{
    public static Bounds Of(Controller controller, Start start)
    {
        if (start.Kind == StartKind.Point)
            return TableBounds.At(controller, [.. start.Middle]);

        if (controller.Parts.Count == 0)
        {
            bool Fails(double[] corner) => TableBounds.At(controller, corner).Best == 0;
            return start.Kind == StartKind.Box && WorstStart.Landmarks(start.Box).SkipLast(1).Append([.. start.Middle]).Any(Fails)
                ? default
                : Bounds.Unknown;
        }

        if (!controller.Parts.All(part => start.IsIndependentOfOthers(part.Subsystem.Variables)))
            return Bounds.Unknown;

        Interval controlled = 1, best = 1;
        foreach (var (subsystem, policy) in controller.Parts)
        {
            var requirement = controller.Parts.Count > 1
                ? Decomposition.RequirementOf(subsystem, controller.Requirement)
                : controller.Window?.Requirement ?? controller.Requirement;
            var bounds = new FirstStep(requirement, subsystem.Boundaries, policy.Openings).From(start.In(subsystem.Variables));
            (controlled, best) = (controlled * new Interval(bounds.Lower, bounds.Upper), best * bounds.Best);
        }

        return new Bounds(Math.Max(0, controlled.Low), controlled.High, best.High);
    }

    /// <summary>A bound on the chance that a Gaussian start falls in a box: the least that any one side allows.</summary>
    public static double ChanceOf(Start gaussian, Interval[] box, StochasticSystem system) => box.Select((side, i) =>
    {
        double deviation = Math.Sqrt(gaussian.Spread!.Covariance[i, i].Middle), mean = gaussian.Middle[i];
        return system.State[i].Boundary != Boundary.Fail ? 1
            : deviation == 0 ? side.Contains(mean) ? 1 : 0
            : side.Width == 0 ? 0
            : Math.Min(1, Gaussian.Mass((side.Low - mean) / deviation, (side.High - mean) / deviation) + (4 * Gaussian.TailError));
    }).Min();
}

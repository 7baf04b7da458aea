using Bracket.Models;

namespace Bracket.Grids.Taylor;

/// <summary>Wraps and clips a simulated state, for the searches.</summary>
internal static class Landing
{
    public static void Land(this Scene scene, Span<double> state)
    {
        for (int axis = 0; axis < state.Length; axis++)
        {
            var range = scene.Landscape.Box[axis];
            state[axis] = scene.Boundaries[axis].Low switch
            {
                End.Wrap => state[axis] - (range.Width * Math.Floor((state[axis] - range.Low) / range.Width)),
                End.Clip => Math.Clamp(state[axis], range.Low, range.High),
                _ => state[axis],
            };
        }
    }
}

using Bracket.Models;
using Bracket.Numerics;

namespace Bracket.Tubes;

/// <summary>
/// The dynamics near a point: f(point + δ) is within <paramref name="Curvature"/> × |δ| of f(point) + <paramref name="Slopes"/> × δ.
/// </summary>
internal sealed record Linearisation(Dense Slopes, Dense Curvature)
{
    // With this many pieces, the remainder of a square is overstated by an eighth, and that of a cube by a fifth.
    private const int Pieces = 8;

    /// <summary>
    /// Holds for δ in <paramref name="sides"/>; null if the dynamics may be undefined there. The remainder is the integral of
    /// (J(point + t δ) - slopes) δ over t, and on each piece of [0, 1] the Jacobian is enclosed on the box shrunk by that piece's end.
    /// </summary>
    public static Linearisation? Of(Tape tape, int step, double[] point, Interval[] sides, int states, Effort effort)
    {
        var value = new Interval[states];
        var jacobian = new Interval[states * point.Length];
        bool Enclose(double share)
        {
            effort.Spend(60.0 * (tape.Length + tape.SlopeCount));
            return tape.Enclose([.. point.Select((at, i) => at + (share * sides[i].Hull(0)))], step, value, jacobian);
        }

        if (!Enclose(0))
            return null;

        var slopes = new Dense(states, point.Length, Array.ConvertAll(jacobian, slope => slope.Middle));
        var curvature = new Dense(states, point.Length);
        int pieces = tape.IsAffine ? 1 : Pieces;
        for (int piece = 1; piece <= pieces; piece++)
        {
            if (!tape.IsAffine && !Enclose((double)piece / pieces))
                return null;

            for (int i = 0; i < jacobian.Length; i++)
            {
                double change = Rounding.DivideUp((jacobian[i] - slopes.Entries[i]).Magnitude, pieces);
                curvature.Entries[i] = Rounding.AddUp(curvature.Entries[i], change);
            }
        }

        return new Linearisation(slopes, curvature);
    }
}

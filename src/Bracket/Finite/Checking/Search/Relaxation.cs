using System.Runtime.CompilerServices;
using Bracket.Numerics;
using Bracket.Product;

namespace Bracket.Finite.Checking;

/// <summary>Gauss-Seidel sweeps with a slack against the bound: once a sweep changes less than that, the values pass.</summary>
internal sealed class Relaxation(Subgame subgame, double slack, Budget budget)
{
    private readonly double shift = subgame.Side == Side.Lower ? -slack : slack;

    /// <summary>The greatest change in the last sweep.</summary>
    public double Change { get; private set; } = 1;

    /// <summary>Sweeps until the subgame is settled (true), or for the given number of sweeps.</summary>
    /// <param name="sweeps">The most sweeps.</param>
    /// <param name="accelerate">Whether to extrapolate, which may overshoot.</param>
    public bool Run(int sweeps, bool accelerate)
    {
        var mixer = accelerate ? new AndersonMixer(subgame.Count) : null;
        double[] point = subgame.Snapshot(), image = new double[point.Length];
        for (; sweeps > 0 && budget.Remaining > 0; sweeps--)
        {
            Sweep(image);
            if (Change <= slack && subgame.IsSettled(slack))
                return true;

            if (mixer is not null && sweeps > 1)
            {
                mixer.Mix(point, image);
                subgame.Restore(point);
            }
        }

        return false;
    }

    /// <summary>Sweeps an upper bound until no value rises, so that it passes (true), or for the given number of sweeps.</summary>
    public bool Descend(int sweeps)
    {
        for (double[] image = new double[subgame.Count]; sweeps > 0 && budget.Remaining > 0; sweeps--)
        {
            if (!Sweep(image) && subgame.Passes())
                return true;
        }

        return false;
    }

    /// <summary>Says whether any value rose.</summary>
    [MethodImpl(Lanes.Hot)]
    private bool Sweep(double[] image)
    {
        var (change, rose) = (0.0, false);
        for (int unknown = 0; unknown < image.Length; unknown++)
        {
            image[unknown] = double.ClampNative(subgame.Step(unknown).Value + shift, 0, 1);
            change = double.MaxNative(change, Math.Abs(image[unknown] - subgame[unknown]));
            rose |= image[unknown] > subgame[unknown];
            subgame[unknown] = image[unknown];
        }

        Change = change;
        return rose;
    }
}

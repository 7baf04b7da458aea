using Bracket.Geometry;
using Bracket.Numerics;
using MathNet.Numerics.LinearAlgebra.Double;

namespace Bracket.Grids.Taylor;

/// <summary>One noise in the coordinates η = shear × x, along which it is independent. Along some of them it is quiet.</summary>
internal sealed class QuietNoise
{
    // Noise below this share of a variable's size is bounded, since rounding would blur its kernel.
    private const double Faint = 1e-7;

    // Such noise is bounded by this many of its deviations, which it exceeds with probability 2e-17.
    private const double FaintReach = 8.5;

    public QuietNoise(Scene scene, int noise)
    {
        var box = scene.Landscape.Box;

        // The variable that is noisiest for its range keeps its own axis, which makes the shear mild.
        var innovations = Innovations.Of(scene.Plant.Noises[noise], (axis, variance) =>
            Math.Sqrt(variance) > Faint * box[axis].Magnitude ? variance / (box[axis].Width * box[axis].Width) : -1);
        (Deviations, Inexactness) = (innovations.Deviations, innovations.Inexactness);
        Strays = [.. innovations.Residuals.Select(residual => FaintReach * residual)];
        bool isSheared = innovations.Rows.Entries().Count(entry => entry != 0) > box.Count;
        Shear = isSheared ? innovations.Rows : null;
        ToState = isSheared ? DenseMatrix.OfArray(innovations.Rows).Inverse().ToArray() : innovations.Rows;
    }

    /// <summary>Null if the noise is independent along the state's own axes.</summary>
    public double[,]? Shear { get; }

    /// <summary>The inverse of the shear, up to rounding.</summary>
    public double[,] ToState { get; }

    /// <summary>The standard deviation along each axis; 0 where it is quiet.</summary>
    public double[] Deviations { get; }

    /// <summary>Along a quiet axis, how far the noise may move the state all the same.</summary>
    public double[] Strays { get; }

    /// <inheritdoc cref="Innovations.Inexactness"/>
    public double Inexactness { get; }
}

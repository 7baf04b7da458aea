using Bracket.Geometry;
using Bracket.Numerics;

namespace Bracket.Tubes;

/// <summary>The Gaussian noise of one step, as independent sources, with a measure of how nearly they give its covariance.</summary>
internal sealed class Shock
{
    /// <param name="size">The coordinates in all.</param>
    /// <param name="blocks">Independent parts of the noise, each with its first coordinate and its covariance.</param>
    public Shock(int size, IEnumerable<(int First, Interval[,] Covariance)> blocks)
    {
        Scales = new double[size];
        List<double[]> sources = [];
        foreach (var (first, covariance) in blocks)
        {
            int count = covariance.Rows();
            double[,] root = Innovations.SquareRoot(covariance.Middle());
            var achieved = root.Exactly().Times(root.Transpose().Exactly());
            for (int i = 0; i < count; i++)
                Scales[first + i] = IntervalMath.Sqrt(covariance[i, i].Hull(achieved[i, i])).High;

            for (int i = 0; i < count; i++)
            {
                // A variable without variance has no covariance either.
                for (int j = 0; j < count && Scales[first + i] > 0; j++)
                {
                    if (Scales[first + j] > 0)
                        Error = Math.Max(Error, ((covariance[i, j] - achieved[i, j]) / Scales[first + i] / Scales[first + j]).Magnitude);
                }

                double[] source = new double[size];
                for (int j = 0; j < count; j++)
                    source[first + j] = root[j, i];

                if (!Spans.IsZero(source))
                    sources.Add(source);
            }
        }

        Sources = new Dense(sources.Count, size, [.. sources.SelectMany(source => source)]);
    }

    /// <summary>A row for each standard normal source: what it adds to each coordinate.</summary>
    public Dense Sources { get; }

    /// <summary>Bounds each coordinate's standard deviation, both the true one and that of the sources.</summary>
    public double[] Scales { get; }

    /// <summary>Entry (i, j) of the true covariance is within this × scale i × scale j of that of the sources.</summary>
    public double Error { get; }
}

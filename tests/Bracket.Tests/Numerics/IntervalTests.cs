using System.Numerics;
using Bracket.Models;
using Bracket.Numerics;

namespace Bracket.Tests.Numerics;

public class IntervalTests
{
    [Fact]
    public void A_fine_interval_holds_the_exact_result_and_little_else()
    {
        // Doubles from 2⁻⁸ up are whole multiples of 2⁻⁶⁰.
        static BigInteger Whole(double value, int bits) => new(Math.ScaleB(value, bits));
        var random = new Random(1);
        for (int trial = 0; trial < 2000; trial++)
        {
            double[] x = [.. Enumerable.Range(0, 4).Select(_ => ((2 * random.Next(2)) - 1) * (0.01 + random.NextDouble()))];
            double divisor = Math.Abs(x[3]);
            var result = ((FineInterval.Of(x[0]) * FineInterval.Of(x[1])) + FineInterval.Of(x[2])) / FineInterval.Of(divisor);

            var dividend = (Whole(x[0], 60) * Whole(x[1], 60)) + Whole(x[2], 120);
            BigInteger Times(double tail) => (Whole(result.Head, 400) + Whole(tail, 400)) * Whole(divisor, 120);
            Assert.InRange(dividend << 400, Times(result.Tail.Low), Times(result.Tail.High));
            Assert.InRange(result.Tail.Width, 0, 1e-28);
        }
    }

    [Fact]
    public void Arithmetic_encloses_the_exact_rational_result_within_one_step()
    {
        var random = new Random(1);
        double Draw() => Math.ScaleB(random.Next(4) == 0 ? random.Next(-8, 9) + 0.5 : random.NextDouble() - 0.5, random.Next(-40, 40));
        for (int round = 0; round < 20_000; round++)
        {
            double a = Draw(), b = Draw();
            var sum = (Interval)a + b;
            var product = (Interval)a * b;
            var quotient = (Interval)a / Math.Abs(b);
            var root = IntervalMath.Sqrt(Math.Abs(a));
            Assert.InRange(Exact(a) + Exact(b), Exact(sum.Low), Exact(sum.High));
            Assert.InRange(Exact(a) * Exact(b), Exact(product.Low) * Exact(1), Exact(product.High) * Exact(1));
            Assert.InRange(Exact(a) * Exact(1), Exact(quotient.Low) * Exact(Math.Abs(b)), Exact(quotient.High) * Exact(Math.Abs(b)));
            Assert.InRange(Exact(Math.Abs(a)) * Exact(1), Exact(root.Low) * Exact(root.Low), Exact(root.High) * Exact(root.High));
            Assert.All([sum, product, quotient, root], result => Assert.True(result.High <= Math.BitIncrement(result.Low)));
        }
    }

    [Fact]
    public void Exact_results_are_not_widened_and_extremes_stay_ordered()
    {
        Assert.Equal(new Interval(0, 0.625), (0.5 * new Interval(0, 1)) + new Interval(0, 0.125));
        Assert.Equal(new Interval(double.MaxValue, double.PositiveInfinity), (Interval)1e300 * 1e300);
        Assert.True(((Interval)1e-300 * 1e-300).High > 0);
        Assert.Equal(Interval.Entire, 1 / new Interval(-1, 1));
        Assert.Equal(new Interval(0, 4), IntervalMath.Power(new Interval(-2, 1), 2));
    }

    public static TheoryData<string, Func<double, double, double>> Expressions { get; } = new()
    {
        { "sin(3*x) * cos(5*y - pi)", (x, y) => Math.Sin(3 * x) * Math.Cos((5 * y) - Math.PI) },
        { "tan(x/2) - atan(4*x*y)", (x, y) => Math.Tan(x / 2) - Math.Atan(4 * x * y) },
        { "exp(-x^2) / (3 + y) + log(2.5 + x)", (x, y) => (Math.Exp(-x * x) / (3 + y)) + Math.Log(2.5 + x) },
        { "sqrt(x + 2) * tanh(y) - y^3", (x, y) => (Math.Sqrt(x + 2) * Math.Tanh(y)) - (y * y * y) },
        { "abs(x - y) + min(x, y^2) - max(0.3, x*y)", (x, y) => Math.Abs(x - y) + Math.Min(x, y * y) - Math.Max(0.3, x * y) },
        { "(x + 2)^0.7 + 2^y + (y + 3)^-2 - x/4", (x, y) => Math.Pow(x + 2, 0.7) + Math.Pow(2, y) + Math.Pow(y + 3, -2) - (x / 4) },
        { "-(2*(x - sqrt(x^2 + y^2)))/3", (x, y) => -(2 * (x - Math.Sqrt((x * x) + (y * y)))) / 3 },
    };

    [Theory]
    [MemberData(nameof(Expressions), DisableDiscoveryEnumeration = true)]
    public void Enclosures_and_linearisations_hold_on_random_boxes(string text, Func<double, double, double> function)
    {
        var system = new StochasticSystem([new("x", -2, 2), new("y", -2, 2)], Dynamics.Nonlinear([text, "y"], Noise.FromStd(1, 1)));
        var plant = Subsystem.Whole(system).Plant;
        var (drift, offset, random) = (plant.Drifts[0], plant.Actions[0][0].Offset[0].Middle, new Random(2));
        double[] centre = new double[2], jacobian = new double[4], remainder = new double[2], mean = new double[2];
        var image = new Interval[2];
        List<double> smallRemainders = [];
        for (int round = 0; round < 2000; round++)
        {
            double width = round % 2 == 0 ? 4 * random.NextDouble() : 1e-3;
            Interval Side()
            {
                double low = Math.Clamp((5 * random.NextDouble()) - 2.5, -2, 2 - width);
                return new(low, low + width);
            }

            Interval[] box = [Side(), Side()];
            drift.Enclose(box, image);
            drift.Linearise(box, centre, jacobian, remainder);
            smallRemainders.AddRange(width == 1e-3 ? [remainder[0]] : []);
            foreach (var (u, v) in new[] { (0.0, 0.0), (0, 1), (1, 0), (1, 1), (random.NextDouble(), random.NextDouble()) })
            {
                double x = double.Lerp(box[0].Low, box[0].High, u), y = double.Lerp(box[1].Low, box[1].High, v);
                double exact = function(x, y) - offset;
                drift.Evaluate([x, y], mean);
                Assert.Equal(exact, mean[0], 1e-12);
                Assert.InRange(exact, image[0].Low - 1e-14, image[0].High + 1e-14);
                double misfit = exact - centre[0] - (jacobian[0] * ((2 * u) - 1)) - (jacobian[1] * ((2 * v) - 1));
                Assert.InRange(Math.Abs(misfit), 0, remainder[0] + 1e-14);
            }
        }

        // Away from kinks the remainder is of second order in the width.
        Assert.InRange(smallRemainders.Order().ElementAt(smallRemainders.Count / 2), 0, 2e-5);
    }

    [Fact]
    public void An_expression_that_is_affine_once_the_inputs_are_fixed_takes_the_linear_path()
    {
        var plant = Subsystem.Whole(Shortcuts.Example("robot-reach-avoid").System).Plant;
        Assert.Equal((441, 1, 1, true), (plant.Actions.Length, plant.Drifts.Length, plant.Noises.Length, plant.IsLinear));
    }

    /// <summary>A double times 2¹¹⁰⁰, which is an integer.</summary>
    private static BigInteger Exact(double value) =>
        value == 0 ? 0 : new BigInteger(Math.ScaleB(value, 52 - Math.ILogB(value))) << (1048 + Math.ILogB(value));
}

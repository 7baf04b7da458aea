using Bracket.Numerics;

namespace Bracket.Tests.Formats.ModelFiles;

/// <summary>What is written reads back as the same problem.</summary>
public class WritingTests
{
    [Theory]
    [MemberData(nameof(Sample.ExampleNames), MemberType = typeof(Sample))]
    public void An_example_survives(string name) => AssertSurvives(ModelFile.Load(Repository.Example(name)));

    [Fact]
    public void Numbers_of_any_size_survive_in_every_kind_of_dynamics()
    {
        var random = new Random(7);
        double Number() => (random.NextDouble() - 0.5) * Math.Pow(10, random.Next(-20, 20));
        double[,] Matrix(int rows, int columns) => Matrices.Create(rows, columns, (_, _) => Number());
        for (int trial = 0; trial < 50; trial++)
        {
            double chance = random.NextDouble(), size = Math.Abs(Number());
            var linear = Dynamics.Linear(Matrix(2, 2), Noise.FromFactor(Matrix(2, 3)), Matrix(2, 2), [Number(), double.Epsilon]);
            var scaled = Dynamics.Linear(new[,] { { size, 0 }, { 0, size } }, Noise.FromFactor(Matrix(2, 1), new[,] { { size } }));
            var correlated = Noise.FromCovariance(new[,] { { size, size / 3 }, { size / 3, size } });
            var curved = Dynamics.Nonlinear(["k * sin(x)", "y + u"], correlated);
            Mode[] modes =
            [
                new("linear", linear), new("still", Dynamics.Linear(new double[2, 2], Noise.FromVariance(size, 0))),
                new("mixed", Dynamics.Mixture((chance, scaled), (1 - chance, Dynamics.Mixture((1.0 / 3, curved), (2.0 / 3, linear))))),
            ];
            var system = new StochasticSystem(
                [new("x", -size, size), new("y", -1, 1)], modes, [Input.Range("u", -size, chance, 7), new("v", [Number(), Number(), 0])],
                new Dictionary<string, double> { ["k"] = Number() }, "y <= 0.5");
            var region = Region.Union(
                Region.Box(("x", double.NegativeInfinity, Number())), Region.Union(Region.Where("y >= 1/3"), Region.Box(), Region.Union()));
            AssertSurvives(new Problem(system, "F goal", new Dictionary<string, Region> { ["goal"] = region }, [[Number(), Number()]]));
        }
    }

    [Fact]
    public void Every_key_survives() => AssertSurvives(ModelFile.Parse(Sample.Plant));

    [Fact]
    public void Every_part_of_a_system_built_in_code_survives()
    {
        var noise = Noise.FromVariance(1.0 / 3).WithMean(0.1).Through(new[,] { { 0.1 }, { 1 / 7.0 } });
        Mode[] modes =
        [
            new("a", Dynamics.Linear(new[,] { { 0, 1 }, { -0.3, 0 } }, noise.PerStep(), new[,] { { 0 }, { 1.0 } })),
            new("b", Dynamics.Derivative(["std", "sin(mean) + push"], noise)), new("c", Dynamics.Derivative(["std", "push"])),
        ];
        Variable[] state = [new("mean", double.NegativeInfinity, 1), new("std", 0, double.PositiveInfinity)];
        var system = new StochasticSystem(state, modes, new SystemOptions
        {
            Inputs = [Input.Continuous("u", -0.1, 1.0 / 3)],
            Randoms = [RandomVariable.Normal("w", 0.1, 0.3), RandomVariable.NormalWithVariance("z", 0, 0.7)],
            Definitions = [("gust", "w * no"), ("push", "u + gust + z")],
            Clock = "no",
            Sampling = new(1.0 / 3, substeps: 7),
            Measurement = new(new[,] { { 1, 0.1 } }, Noise.FromStd(0.2)),
        });
        var spread = Noise.FromCovariance(new[,] { { 1, 0.1 }, { 0.1, 2 } });
        AssertSurvives(new Problem(system, "F<=3 (mean >= no / 10)")
            .WithStarts(Start.At(0.1, 0.2), Start.Within((0, 0.1), (1, 1)), Start.Gaussian([0.3, 1], spread)));
    }

    [Theory]
    [InlineData("null")]
    [InlineData("property")]
    [InlineData("<<")]
    [InlineData("5")]
    [InlineData(" a: [b], #c ")]
    [InlineData("!\"\\'")]
    [InlineData("a\tb\r\nc\0\u0085\u2028\u00A0\uFEFF\u007F")]
    [InlineData("“θ 🚗”")]
    public void Any_name_survives(string name)
    {
        var system = new StochasticSystem([new(name, 0, 1)], [new Mode(name, Dynamics.Nonlinear(["0"], Noise.FromStd(1)))]);
        var regions = new Dictionary<string, Region> { [name] = Region.Box((name, 0, 0.5)) };
        AssertSurvives(new Problem(system, "X\ttrue\n", regions, name: name));
    }

    private static void AssertSurvives(Problem problem) =>
        Assert.Equal(Contents(problem), Contents(ModelFile.Parse(ModelFile.Format(problem))));

    /// <summary>Everything that a solver sees of a problem, as values that compare exactly.</summary>
    private static List<object?> Contents(Problem problem)
    {
        var system = problem.System;
        var faces = problem.Shapes.Values.SelectMany(parts => parts).Append(system.Cut).SelectMany(part => part.Faces);
        return
        [
            problem.Name, problem.Property, .. problem.Regions.Keys, .. problem.Initial.SelectMany(point => point),
            .. system.State, .. system.Constants, .. system.Scope.Inputs, .. system.Inputs.SelectMany(input => input.Values),
            .. system.Modes.Select(mode => mode.Name), .. problem.Shapes.Values.Select(parts => parts.Length),
            .. system.Laws.SelectMany(laws => laws).SelectMany<Law, object>(law => [law.Probability, .. law.Next, .. law.Covariance]),
            .. system.Laws.SelectMany(laws => laws).Select(law => law.Flow), system.Clock, system.Sampling, .. system.Definitions,
            .. system.Inputs.Select(input => (input.Low, input.High)), .. system.Randoms.Select(r => (r.Name, r.Mean, r.Variance)),
            .. system.Measurement?.C.Entries() ?? [], .. system.Measurement?.Noise.Covariance.Entries() ?? [],
            .. problem.Starts.SelectMany(start => start.Box.Concat(start.Spread?.Covariance.Entries() ?? [])),
            .. faces.SelectMany(face => (double[])[.. face.Normal, face.Offset]),
        ];
    }
}

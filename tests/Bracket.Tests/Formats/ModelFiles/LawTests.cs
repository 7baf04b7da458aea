using Bracket.Models;
using Bracket.Numerics;

namespace Bracket.Tests.Formats.ModelFiles;

/// <summary>Disturbances and laws in a model file.</summary>
public class LawTests
{
    [Theory]
    [InlineData("disturbances: { w: ‸[1, 0] }", "which is empty")]
    [InlineData("disturbances: { w: [0, ‸inf] }", "must be finite")]
    [InlineData("disturbances: { w: [0, 1], ‸x: [0, 1] }", "also the name of a state variable")]
    [InlineData("random: { w: { uniform: ‸[1, 1] } }", "low end must be below")]
    [InlineData("random: { w: { triangular: ‸[0, 2, 1] } }", "must lie in its range")]
    [InlineData("random: { w: { triangular: ‸[0, 1] } }", "[low, mode, high]")]
    [InlineData("random: { w: { exponential: { mean: ‸-1 } } }", "must be positive")]
    [InlineData("random: { w: { exponential: ‸2 } }", "{ mean: 2 }")]
    [InlineData("random: { w: { discrete: { values: [1, 2], probabilities: ‸[0.5, 0.4] } } }", "sum to 0.9")]
    [InlineData("random: { w: { discrete: { values: [1, 2], probabilities: ‸[1.5, -0.5] } } }", "between 0 and 1")]
    [InlineData("random: { w: { discrete: { values: [1, 2], probabilities: ‸[1] } } }", "one for each value")]
    [InlineData("random: { w: { samples: [1, 2], confidence: ‸99 } }", "such as 0.99")]
    [InlineData("random: { w: { samples: [1, 2], ‸confidence: } }", "needs a number")]
    [InlineData("random: { ‸w: { samples: [1], confidence: 0.9 } }", "at least 2 samples")]
    [InlineData("random: { v: { samples: [1] }, w: { samples: ‸[1, 2], with: v } }", "w has 2 samples, but v has 1")]
    [InlineData("random: { w: { samples: [1, 2], with: ‸v } }", "a variable above")]
    [InlineData("random: { w: { uniform: [0, 1] } }\n‸confidence: 0.9", "no random variable has any")]
    public void A_bad_declaration_is_refused_at_its_place(string declaration, string cause)
    {
        string text = Model(declaration, "w");
        var faults = Sample.Faults(text);

        Sample.AssertAtMarks(text, faults);
        Assert.Contains(cause, faults[0].Message);
    }

    [Theory]
    [InlineData("random: { w: { uniform: [1, 2] } }", "log(w)", true)]
    [InlineData("random: { w: { exponential: { mean: 1 } } }", "sqrt(w)", true)]
    [InlineData("random: { w: { exponential: { mean: 1 } } }", "log(w)", false)]
    [InlineData("random: { w: { discrete: { values: [-1, 0, 1], probabilities: [0.5, 0, 0.5] } } }", "1 / w", true)]
    [InlineData("random: { w: { samples: [-1, 1] } }", "1 / w", true)]
    [InlineData("random: { w: { samples: [-1, 1] } }\nconfidence: 0.5", "1 / w", false)]
    [InlineData("disturbances: { w: [0.5, 2] }", "1 / w", true)]
    [InlineData("disturbances: { w: [-1, 2] }", "1 / w", false)]
    public void An_equation_must_be_defined_where_its_law_can_go(string declaration, string next, bool isDefined) =>
        Assert.Equal(isDefined, Record.Exception(() => ModelFile.Parse(Model(declaration, next))) is null);

    [Fact]
    public void Every_law_is_written_so_that_it_reads_back()
    {
        var problem = ModelFile.Parse(Model(
            """
            disturbances: { d: [-1/3, 2] }
            confidence: 0.9
            random:
              a: { uniform: [0, 0.1] }
              b: { triangular: [0, 0.3, 1] }
              c: { exponential: { mean: 1/3 } }
              e: { discrete: { values: [1, 2], probabilities: [1/3, 2/3] } }
              f: { samples: [1, 2, 3, 4.5] }
              g: { samples: [1, 2, 3, 5], with: f }
              h: { samples: [1, 2], confidence: 0.95 }
            """,
            "a + b + c + d + e + f + g + h"));
        var again = ModelFile.Parse(ModelFile.Format(problem));
        static object Essence(StochasticSystem system) => new object[]
        {
            system.Confidence!, system.Disturbances[0].Range, system.Sources.Select(source => source.Variables),
            system.Randoms.Select(random => (random.Distribution.Support, random.Mean, random.Variance)),
        };

        Assert.Equal(Essence(problem.System), Essence(again.System));
        Assert.Equal((0.95, 6), (again.System.Confidence, again.System.Sources.Length));
    }

    [Fact]
    public void A_disturbance_is_held_for_the_period()
    {
        var problem = ModelFile.Parse("""
            state: { x: [-1, 1] }
            disturbances: { d: [0, 1], e: [0, 1] }
            continuous: { period: 0.5 }
            dynamics: { A: -2, E: [3, 0] }
            property: G<=2 domain
            """);
        var next = new Interval[1];
        new Tape(ModelFile.Parse(ModelFile.Format(problem)).System.Laws[0][0], 0, 0, 2).Enclose([0.2, 1, 1], 0, next, []);

        Assert.Equal((0.2 * Math.Exp(-1)) + (1.5 * (1 - Math.Exp(-1))), next[0].Middle, 1e-14);
    }

    [Fact]
    public void A_disturbance_that_acts_on_nothing_gets_a_warning() =>
        Assert.Contains("w cannot affect the state", Assert.Single(Sample.Warnings(Model("disturbances: { w: [0, 1] }", "x"))).Message);

    private static string Model(string declaration, string next) =>
        $"state: {{ x: [-1, 1] }}\n{declaration}\ndynamics: {{ next: {{ x: {next} }} }}\nproperty: G<=2 domain\n";
}

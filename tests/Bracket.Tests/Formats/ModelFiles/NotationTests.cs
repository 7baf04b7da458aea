using Bracket.Numerics;

namespace Bracket.Tests.Formats.ModelFiles;

/// <summary>Models as users of MATLAB, NumPy and YAML writers produce them.</summary>
public class NotationTests
{
    private const string Sorted = """
        dynamics:
          A: [[0.9, 0.1], [0, 0.9]]
          noise: { std: 0.1 }
        property: G<=5 domain
        ‸state:
          v: [-2, 2]
          x: [-2, 2]
        """;

    [Theory]
    [InlineData("eye(2)", 1, 0, 0, 1)]
    [InlineData("k * eye(2,2)", 0.5, 0, 0, 0.5)]
    [InlineData("zeros(2)", 0, 0, 0, 0)]
    [InlineData("ones(2, 2) / 4", 0.25, 0.25, 0.25, 0.25)]
    [InlineData("diag([1, 2])", 1, 0, 0, 2)]
    [InlineData("diag([1 k]).^2", 1, 0, 0, 0.25)]
    [InlineData("blkdiag(3, [4])", 3, 0, 0, 4)]
    [InlineData("[1 2; 3 4]'", 1, 3, 2, 4)]
    [InlineData("[1 2; 3 4].'", 1, 3, 2, 4)]
    [InlineData("\"[1 2; 3 4]'\"", 1, 3, 2, 4)]
    [InlineData("[1 2   # first\n      3 4] * 2  # doubled", 2, 4, 6, 8)]
    [InlineData("eye(2) + k*[0 1; 0 0]", 1, 0.5, 0, 1)]
    [InlineData("-[[1, 2], [3, 4]]", -1, -2, -3, -4)]
    [InlineData("[[1 2]\n      [3 4]]", 1, 2, 3, 4)]
    [InlineData("[[1 2]; [3 4]]", 1, 2, 3, 4)]
    [InlineData("[zeros(2, 1), [5 6]']", 0, 5, 0, 6)]
    [InlineData("[1:2; zeros(1, 2)]", 1, 2, 0, 0)]
    [InlineData("\n  - linspace(1, 2, 2)\n  - [3, 4]", 1, 2, 3, 4)]
    [InlineData("[1 2]' * [3 4]", 3, 4, 6, 8)]
    [InlineData("M", 1, 2, 3, 4)]
    [InlineData("M^2", 7, 10, 15, 22)]
    [InlineData("M .* M' ./ 2", 0.5, 3, 3, 8)]
    [InlineData("sqrt(M.^2) - min(M, 2)", 0, 0, 1, 2)]
    [InlineData("[2.*k k.^2; k .* 4 0.5./k]", 1, 0.25, 2, 1)]
    [InlineData("[&row [1, 2], *row]", 1, 2, 1, 2)]
    public void A_matrix_has_the_value_that_MATLAB_gives_it(string written, double a, double b, double c, double d)
    {
        string text = Sample.With("k: 0.5\n  M: [1 2; 3 4]", $"A: {written}");
        Assert.Equal(new[,] { { a, b }, { c, d } }, ModelFile.Parse(text).Linear().A);
        Assert.Empty(Sample.Warnings(text));
    }

    [Theory]
    [InlineData("{ values: linspace(-1, 1, 5) }", -1.0, -0.5, 0.0, 0.5, 1.0)]
    [InlineData("{ values: -12:6:12 }", -12.0, -6.0, 0.0, 6.0, 12.0)]
    [InlineData("{ values: [-12:12:12] }", -12.0, 0.0, 12.0)]
    [InlineData("{ values: 0.3:-0.3:-0.3 }", 0.3, 0.0, -0.3)]
    [InlineData("{ values: k * (1:3) }", 0.5, 1.0, 1.5)]
    [InlineData("{ values: [0, 2:3, 7] }", 0.0, 2.0, 3.0, 7.0)]
    [InlineData("{ values: [-1 0 1] }", -1.0, 0.0, 1.0)]
    [InlineData("{ values: [0 5] }", 0.0, 5.0)]
    [InlineData("{ values: [-1,0,1] }", -1.0, 0.0, 1.0)]
    [InlineData("{ values: [0,1] }", 0.0, 1.0)]
    [InlineData("{ values: [-2,2] }", -2.0, 2.0)]
    [InlineData("{ values: [-1, 1]' }", -1.0, 1.0)]
    [InlineData("[0, 1, 2]", 0.0, 1.0, 2.0)]
    [InlineData("linspace(0,1,3)", 0.0, 0.5, 1.0)]
    public void Values_are_read_without_a_warning(string written, params double[] values)
    {
        Assert.Equal(values, Sample.Read($"u: {written}").System.Inputs[0].Values);
        Assert.Empty(Sample.Warnings(Sample.With($"u: {written}")));
    }

    [Theory]
    [InlineData("B: [1 0]'")]
    [InlineData("B: eye(2, 1)")]
    [InlineData("B: &b [1 0]'")]
    [InlineData("x: 2 * [-1, 1]")]
    [InlineData("std: [1 k] / 2")]
    [InlineData("std: { y: 0.25, x: k }")]
    [InlineData("initial: { y: 0.5, x: 0 }")]
    [InlineData("initial:\n  - y: k\n    x: 0")]
    [InlineData("initial: [0 0.5]'")]
    [InlineData("x|- x: [-2, 2]", "y|- y: [-1, 1]")]
    [InlineData("x: { range: [-2, 2] }")]
    public void Another_spelling_is_the_same_model(params string[] changes) =>
        Assert.Equal(ModelFile.Format(Sample.Read()), ModelFile.Format(Sample.Read(changes)));

    [Theory]
    [InlineData("'a: [1]'", "a: [1]")]
    [InlineData("\"b: [1]' - diag([1, 2])\"", "b: [1]' - diag([1, 2])")]
    [InlineData("Tank [1], again - [2] x", "Tank [1], again - [2] x")]
    [InlineData(">-\n  note: [1 2]' and\n  - eye(2, 2)", "note: [1 2]' and - eye(2, 2)")]
    public void Text_that_looks_like_a_matrix_is_left_alone(string written, string name) =>
        Assert.Equal(name, ModelFile.Parse($"name: {written}\n{Sample.With("B: [1 0]'")}").Name);

    [Theory]
    [InlineData("G: [1, 2]", 1, 2, 4, 0, 0)]
    [InlineData("G: [1 2]'\n    std: 3", 9, 18, 36, 0, 0)]
    [InlineData("G: [1 1; 0 1]\n    variance: [2, 3]\n    mean: [1, 2]", 5, 3, 3, 3, 2)]
    [InlineData("std: 1\n    mean: [3, -1]", 1, 0, 1, 3, -1)]
    [InlineData("covariance: diag([2, 3])\n    mean: 1", 2, 0, 3, 1, 1)]
    public void Noise_has_its_covariance_and_mean(string noise, double xx, double xy, double yy, double x, double y)
    {
        var law = Sample.Read("std|" + noise).System.Laws[0][0];
        Assert.Equal(new[,] { { xx, xy }, { xy, yy } }, law.Covariance.Middle());
        Assert.Equal([x, y], law.Next.Select(next => next.WithInputs([0]).Evaluate([0, 0])));
    }

    [Theory]
    [InlineData("A is 3 × 3, but must be 2 × 2", "A: ‸eye(3)")]
    [InlineData("whole sizes", "A: ‸eye(-1)")]
    [InlineData("one list in brackets", "A: ‸diag(1, 2)")]
    [InlineData("eye(2) or of ones(2)", "A: 1 ‸+ [0 1; 0 0]")]
    [InlineData("cannot multiply", "A: [1 2] ‸* [3 4]")]
    [InlineData("do not make a matrix", "A: ‸[eye(2); 1]")]
    [InlineData("unknown name 'q'", "A: 2 * [1 ‸q; 0 1]")]
    [InlineData("continuous", "A: ‸expm([0 1; 0 0])")]
    [InlineData("one row", "A: [‸[1 2]', [3 4]']")]
    [InlineData("finite", "x: ‸[0 1] / 0")]
    [InlineData("decimal comma", "A: 2 * [0‸,5 1; 0 1]")]
    [InlineData("first:step:last", "u: { values: ‸0:-1:5 }")]
    [InlineData("linspace takes", "u: { values: ‸linspace(0, 1) }")]
    [InlineData("expected a number", "k: [1, 2]", "u: { range: [0, 1], points: ‸k }")]
    [InlineData("'k' is a matrix", "k: [1, 2]", "green: ‸k * x <= 1")]
    [InlineData("put this expression in quotes", "A|next: { x: ‸min(x, 1), y: y }", "B|")]
    [InlineData("put this expression in quotes", "A|next: { x: x, y: ‸2 * clip(y, -1, max(x, 1)) + 1 }", "B|")]
    [InlineData("put this expression in quotes", "green: [‸max(x, y) <= 1, x >= 2]")]
    [InlineData("each item holds one name", "x|- ‸{ x: [-2, 2], y: [-1, 1] }", "y|")]
    public void A_fault_has_its_cause_and_place(string cause, params string[] changes)
    {
        var faults = Sample.Faults(Sample.With(changes));
        Sample.AssertAtMarks(Sample.With(changes), faults);
        Assert.Contains(cause, faults[0].Message);
    }

    [Fact]
    public void A_range_in_Pythons_order_is_warned_of() =>
        Assert.Contains("stops at -1, short of 0.5", Assert.Single(Sample.Warnings(Sample.With("u: { values: -1:2:0.5 }"))).Message);

    [Theory]
    [InlineData(true, "0.9]]", "0.9]]")]
    [InlineData(true, "A: [[0.9, 0.1], [0, 0.9]]\n  noise: { std: 0.1 }", "next: { v: v, x: x + v }\n  noise: { std: [0.1, 0] }")]
    [InlineData(true, "[[0.9, 0.1], [0, 0.9]]\n  noise: { std: 0.1 }", "0.9\n  noise: { std: 0.1 }\ninitial: [1, 0]")]
    [InlineData(false, "[[0.9, 0.1], [0, 0.9]]\n  noise: { std: 0.1 }", "0.9\n  noise: { std: 0.1 }\ninitial: { v: 1, x: 0 }")]
    [InlineData(false, "[[0.9, 0.1], [0, 0.9]]\n  noise: { std: 0.1 }", "0.9\n  noise: { std: { v: 0.1, x: 0 } }")]
    [InlineData(false, "A: [[0.9, 0.1], [0, 0.9]]", "next: { v: v, x: x + v }")]
    [InlineData(false, "  v: [-2, 2]\n  x:", "- v: [-2, 2]\n- x:")]
    [InlineData(false, "  v:", "  y:")]
    public void Sorted_keys_are_warned_of_where_order_matters(bool warned, string from, string to)
    {
        string marked = Sorted.Replace(from, to);
        var warnings = Sample.Warnings(marked);
        Sample.AssertAtMarks(warned ? marked : "", warnings);
        Assert.All(warnings, warning => Assert.Contains("in the order v, x; give state as a list", warning.Message));
    }

    [Fact]
    public void Sorted_inputs_are_warned_of_where_B_tells_them_apart()
    {
        const string Marked = """
            dynamics: { A: 1, B: [1, 2], noise: { std: 1 } }
            ‸inputs: { brake: { values: [0, 1] }, throttle: { values: [0, 2] } }
            property: X domain
            state: { x: [0, 1] }
            """;
        Sample.AssertAtMarks(Marked, Sample.Warnings(Marked));
    }
}

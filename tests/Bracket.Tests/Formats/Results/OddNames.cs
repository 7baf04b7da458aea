namespace Bracket.Tests.Formats.Results;

/// <summary>A problem whose names would be code in HTML, Plotly's markup, C or a spreadsheet.</summary>
internal static class OddNames
{
    public const string Title = "</title></script><script>window.broken = 1</script> {{data}} */ #error ??/\n\\";
    public const string Across = "<b>θ</b> %{z} &amp;", Up = "lower", Region = "<a href='x'>in</a> */";

    public static readonly string[] Modes = ["=1+1", "-1 1", "\"a\",b;@c\\ ??/ \n*/ é"];

    private static readonly Lazy<Solution> Lazy = new(() =>
    {
        var moves = ModelFile.Parse("""
            state: { x: [-1, 1], y: [-1, 1] }
            modes:
              a: { A: 1, c: [0.3, 0], noise: { std: 0.2 } }
              b: { A: 1, c: [-0.3, 0.2], noise: { std: 0.2 } }
              c: { A: 1, c: [0, -0.3], noise: { std: 0.2 } }
            property: "true"
            """).System.Modes;
        var system = new StochasticSystem(
            [new(Across, -1, 1), new(Up, -1, 1)], moves.Select((mode, i) => new Mode(Modes[i], mode.Dynamics)));
        var regions = new Dictionary<string, Region> { [Region] = Bracket.Region.Box((Across, -0.3, 0.3), (Up, -0.3, 0.3)) };
        return Solver.Solve(new Problem(system, $"F<=3 \"{Region}\"", regions, name: Title), new() { Method = Method.Nested, Cells = [9] });
    });

    public static Solution Solution => Lazy.Value;
}

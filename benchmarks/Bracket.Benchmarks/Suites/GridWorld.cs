using System.Globalization;
using MathNet.Numerics.Distributions;

namespace Bracket.Benchmarks.Suites;

/// <summary>
/// A square of unit cells and a sink. Four actions move the mean 1.5 cells east, west, north or south, under Gaussian noise of 2.5
/// cells. A cell leads to those within 10 of it and to the sink. The goal is the square from 0.8 to 0.9 of the side, and absorbs.
/// </summary>
internal sealed class GridWorld(int side)
{
    private const int Radius = 10;
    private const double Drift = 1.5, Deviation = 2.5;

    // PRISM refuses a lower end of 0.
    private const double Floor = 1e-9;

    private static readonly Neighbour[][] Kernels = [Kernel(Drift, 0), Kernel(-Drift, 0), Kernel(0, Drift), Kernel(0, -Drift)];

    private int Sink => side * side;

    /// <summary>Writes PRISM's explicit files, and returns the path of the .tra.</summary>
    public string Write(string stem)
    {
        var states = Enumerable.Range(0, Sink + 1);
        var rows = states.SelectMany(state => Enumerable.Range(0, Absorbs(state) ? 1 : Kernels.Length).Select(action => (state, action)));
        var lines = rows.SelectMany(row =>
            Row(row.state, row.action).Select(to => $"{row.state} {row.action} {to.Target} {to.Text} a{row.action}"));
        File.WriteAllLines(
            stem + ".tra", lines.Prepend($"{Sink + 1} {rows.Count()} {rows.Sum(row => Row(row.state, row.action).Count())}"));
        File.WriteAllLines(stem + ".sta", states.Select(state => $"{state}:({state})").Prepend("(s)"));
        File.WriteAllLines(
            stem + ".lab", ["0=\"init\" 1=\"deadlock\" 2=\"reach\"", "0: 0", .. states.Where(IsGoal).Select(state => $"{state}: 2")]);
        return stem + ".tra";
    }

    private static double Mass(double offset) => Normal.CDF(0, Deviation, offset + 0.5) - Normal.CDF(0, Deviation, offset - 0.5);

    private static string Interval(double lower, double upper) =>
        string.Create(CultureInfo.InvariantCulture, $"[{Math.Max(lower, Floor):g9},{Math.Max(upper, Floor):g9}]");

    /// <summary>A cell's mass is least from the far corner of the source cell, and greatest from its nearest point.</summary>
    private static Neighbour[] Kernel(double east, double north) =>
    [
        .. from dy in Enumerable.Range(-Radius, (2 * Radius) + 1)
           from dx in Enumerable.Range(-Radius, (2 * Radius) + 1)
           where (dx * dx) + (dy * dy) <= Radius * Radius
           let x = Math.Abs(dx - east)
           let y = Math.Abs(dy - north)
           let text = Interval(Mass(x + 0.5) * Mass(y + 0.5), Mass(Math.Max(0, x - 0.5)) * Mass(Math.Max(0, y - 0.5)))
           select new Neighbour(dx, dy, Mass(x) * Mass(y), text),
    ];

    private bool IsGoal(int state) => new[] { state % side, state / side }.All(index => index >= side * 8 / 10 && index < side * 9 / 10);

    private bool Absorbs(int state) => state == Sink || IsGoal(state);

    private IEnumerable<(int Target, string Text)> Row(int state, int action)
    {
        if (Absorbs(state))
            return [(state, "[1,1]")];

        var inside = Array.FindAll(Kernels[action], to => (uint)((state % side) + to.X) < side && (uint)((state / side) + to.Y) < side);
        double lost = 1 - inside.Sum(to => to.FromCentre);
        return inside.Select(to => (state + (to.Y * side) + to.X, to.Text))
            .Append((Sink, Interval(0.8 * lost, Math.Min(1, (1.2 * lost) + 1e-6))));
    }

    private sealed record Neighbour(int X, int Y, double FromCentre, string Text);
}

using Bracket.Control;
using Bracket.Logic;
using Bracket.Models;
using Bracket.Numerics;

namespace Bracket.Reports;

/// <summary>One simulated run, for drawing.</summary>
/// <param name="Outcome">How it ended.</param>
/// <param name="States">Its first states.</param>
/// <param name="Actions">The actions between them, if its start has a figure of them.</param>
/// <param name="IsWhole">Whether those are all.</param>
internal sealed record Trajectory(PropertyStatus Outcome, double[][] States, ControlAction[] Actions, bool IsWhole);

/// <summary>What happened in simulations from one start.</summary>
/// <param name="Point">The start, with its bounds.</param>
/// <param name="Tube">The tube that serves its middle, if any.</param>
/// <param name="HasPath">Whether it has figures of its own, since no map shows what the controller does from it.</param>
/// <param name="Simulation">The outcome; null if simulation would say nothing.</param>
/// <param name="Runs">The first runs, whatever their outcome, so that they are a fair sample.</param>
internal sealed record Trial(PointBounds Point, Tube? Tube, bool HasPath, Simulation? Simulation, Trajectory[] Runs);

/// <summary>The starts that a report is about, and what happened in simulations from them.</summary>
/// <param name="Points">The starts, with their bounds.</param>
/// <param name="PointIsChosen">Whether none was given, so that one was chosen.</param>
/// <param name="Tried">The first starts.</param>
/// <param name="Doubt">Why some are not simulated, if so.</param>
/// <param name="Anchor">A state to slice through: one that leaves the property open, if such was found.</param>
/// <param name="LastStep">The last step that is drawn.</param>
internal sealed record Trials(
    IReadOnlyList<PointBounds> Points,
    bool PointIsChosen,
    Trial[] Tried,
    string? Doubt,
    IReadOnlyList<double> Anchor,
    int LastStep)
{
    public const int MostPointsDrawn = 6;

    private const int MostPointsSimulated = 24;
    private const int RunsDrawn = 36, RunsAlongAPath = 20, NumbersDrawn = 150_000;
    private const int UsualSteps = 300, FewestSteps = 20, MostSteps = 3000;

    // When the number of runs is left open, the work of them all, in the units of ClosedLoop.StepWork.
    private const double Work = 1.2e9;

    public static Trials Run(Solution solution, ReportOptions options, CancellationToken cancellation)
    {
        var controller = solution.Controller;
        IReadOnlyList<PointBounds> given = options.Points is { } asked ? [.. asked.Select(solution.At)] : solution.Points;
        double[] anchor = FindAnchor(solution, given);
        var points = given.Count > 0 ? given : [solution.At(anchor)];
        var starts = points.Take(MostPointsSimulated).Select(point => (Point: point, Index: IndexOf(point, solution))).ToArray();
        var tubes = Array.ConvertAll(starts, start => new ClosedLoop(controller, start.Index).TubeFrom(start.Point.Start));
        bool HasPath(int place) => tubes[place] is not null || !PageData.HasMaps(solution);
        bool IsDrawn(int place) => place < MostPointsDrawn || HasPath(place);

        int drawn = Enumerable.Range(0, starts.Length).Count(IsDrawn);
        int numbers = NumbersDrawn / drawn / (anchor.Length + controller.System.Inputs.Count);
        int lastStep = LastStepFor(controller.Requirement, tubes, numbers);
        string? firstDoubt = null;
        Trial Try(int place)
        {
            var (point, index) = starts[place];
            if (SimulationDoubt.Of(controller, point.Start, index) is { } doubt)
            {
                firstDoubt ??= doubt;
                return new Trial(point, tubes[place], HasPath(place), null, []);
            }

            var (loop, simulating) = (new ClosedLoop(controller, index), new SimulationOptions { Seed = options.Seed });
            int runs = options.Runs ?? Affordable(controller, loop, point.Start, simulating, Work / starts.Length);
            var simulation = Simulation.Run(controller, point.Start, index, simulating with { Runs = runs }, cancellation);

            List<Trajectory> sample = [];
            int most = Math.Min(runs, HasPath(place) ? RunsAlongAPath : IsDrawn(place) ? RunsDrawn / Math.Min(drawn, MostPointsDrawn) : 0);
            for (int room = numbers; sample.Count < most && room > 0; room -= sample[^1].States.Length)
            {
                cancellation.ThrowIfCancellationRequested();
                var random = new RandomStream(options.Seed, sample.Count);
                sample.Add(Record(loop, point.Start, random, lastStep, Simulation.StepLimit(controller, simulating), HasPath(place)));
            }

            return new Trial(point, tubes[place], HasPath(place), simulation, [.. sample]);
        }

        Trial[] tried = [.. Enumerable.Range(0, starts.Length).Select(Try)];
        return new Trials(points, PointIsChosen: given.Count == 0, tried, firstDoubt, anchor, lastStep);
    }

    /// <summary>Which of the problem's starts this is, if any. A controller may need to be told.</summary>
    private static int? IndexOf(PointBounds point, Solution solution) =>
        solution.Points.Index().Where(start => ReferenceEquals(start.Item, point)).Select(start => (int?)start.Index).FirstOrDefault();

    /// <summary>Whole plans are drawn, as far as the page has room for their steps and for the regions that move.</summary>
    private static int LastStepFor(Requirement requirement, Tube?[] tubes, int room)
    {
        int moving = requirement.Moves ? requirement.Landscape.Faces.Sum(face => face.Axis < 0 ? face.Normal.Length : 1) : 0;
        int wanted = Math.Clamp(tubes.Max(tube => tube?.Law.Steps ?? 0), UsualSteps, MostSteps);
        return Math.Max(FewestSteps, Math.Min(wanted, Math.Min(room / 2, NumbersDrawn / (1 + (2 * moving)))));
    }

    /// <summary>The runs that some work pays for, judged by the length of the first few, as a round number.</summary>
    private static int Affordable(Controller controller, ClosedLoop loop, Start start, SimulationOptions options, double work)
    {
        double affordableSteps = work / ClosedLoop.StepWork(controller), steps = 0;
        int tried = 0;
        for (; tried < RunsDrawn && steps < affordableSteps / 10; tried++, steps += 1 + loop.Inquest.Step)
            loop.Run(start, new RandomStream(options.Seed, tried), Simulation.StepLimit(controller, options));

        int runs = (int)Math.Clamp(affordableSteps * tried / steps, 1, options.Runs), unit = runs >= 100 ? 100 : runs >= 10 ? 10 : 1;
        return runs / unit * unit;
    }

    /// <summary>A run that outlasts the drawing is run again for its outcome, so that its later states need not be held.</summary>
    private static Trajectory Record(ClosedLoop loop, Start start, RandomStream random, int lastStep, int stepLimit, bool withActions)
    {
        List<double[]> states = [];
        List<ControlAction> actions = [];
        var outcome = loop.Run(start, random, lastStep, states, withActions ? actions : null);
        bool isWhole = outcome != PropertyStatus.Open;
        return new Trajectory(isWhole ? outcome : loop.Run(start, random, stepLimit), [.. states], [.. actions], isWhole);
    }

    /// <summary>Tries the given points, the middles of the domain and of its regions, and then points at random.</summary>
    private static double[] FindAnchor(Solution solution, IReadOnlyList<PointBounds> given)
    {
        var requirement = solution.Controller.Requirement;
        var box = Letters.FiniteBox(requirement.Landscape, stretch: 2);
        var boxes = requirement.Landscape.Regions.SelectMany(union => union).Select(polytope => polytope.Clip(box)).Prepend(box);
        var random = new RandomStream(0, 0);
        var candidates = given.Select(point => point.X.ToArray())
            .Concat(boxes.Select(sides => Array.ConvertAll(sides, side => side.Middle)))
            .Concat(Enumerable.Range(0, 200).Select(_ =>
                Array.ConvertAll(box, side => side.Low + (side.Width * Math.Round(random.Uniform(), 2)))));
        return candidates.FirstOrDefault(point => Automaton.IsOpen(requirement.StateAt(point))) ?? [.. box.Select(side => side.Middle)];
    }
}

using System.Runtime.CompilerServices;
using Bracket.Numerics;

namespace Bracket.Tubes;

/// <summary>
/// The flights near one, in the linear model, and their risk with its gradient by the adjoint recursion. The coordinates make the
/// risk about equally curved in every direction: a change of an input is absorbed by a regulator's feedback and scaled by its cost
/// to go, and a change of a gain is scaled by that and by the state's spread.
/// </summary>
internal sealed class Neighbourhood
{
    private readonly TubeScene scene;
    private readonly Flight flight;
    private readonly LinearModel model;
    private readonly Effort effort;
    private readonly Moments[] steps, slopes;
    private readonly Dense[] loops;
    private readonly Dense square, otherSquare, wide, otherWide;
    private readonly double[] drift;
    private readonly double work;
    private Regulator? regulator;
    private Dense[] whiteners = [], whitenersTransposed = [];

    public Neighbourhood(TubeScene scene, Flight flight, LinearModel model, Wall[][][] clauses, double blur, Effort effort)
    {
        (this.scene, this.flight, this.model, this.effort) = (scene, flight, model, effort);
        int states = scene.States, inputs = scene.Inputs;
        Moments[] Each() => [.. flight.States.Select(_ => new Moments(states, inputs, model.Corners.Rows))];
        (steps, slopes, loops) = (Each(), Each(), [.. flight.Modes.Select(_ => new Dense(states, states))]);
        (square, otherSquare, wide, otherWide) = (new(states, states), new(states, states), new(inputs, states), new(inputs, states));
        drift = new double[states];
        work = clauses.Sum(
            step => 300 + (states * (states + inputs) * (8 + (0.4 * states))) + (12.0 * step.Sum(clause => 2 + clause.Length)));
        Risks = new RiskModel(scene, model, clauses, blur);
        Risk = Forward(null);
    }

    public RiskModel Risks { get; }

    /// <summary>The logarithm of the flight's own risk.</summary>
    public double Risk { get; }

    public int Size => flight.Steps * scene.Inputs * (1 + scene.States);

    /// <summary>Sets up the coordinates.</summary>
    public Neighbourhood Scale()
    {
        regulator = new Regulator(model, flight.Steps, scene.States, scene.Inputs);
        double least = Risks.Terms.Min(term => term.Level), steepness = 1 + Math.Pow(Math.Max(least, 1), 2);
        foreach (var (i, term) in Risks.Terms.Index())
        {
            // A term that is small now may matter after one step.
            double weight = Risks.Share(i, Risk) + (1.0 / flight.Steps / Math.Pow(1 + (term.Level - least), 2));
            weight *= steepness / (term.Deviation * term.Deviation);
            if (term.Wall is null)
                regulator.InputCurvature[term.Step, term.Input] += weight;
            else
                term.Wall.AddSquareTo(regulator.StateCurvature[term.Step], weight);
        }

        regulator.Solve(effort);
        Dense[] spreads = [.. steps.Select(at => at.Covariance.Copy().Add(1 / steepness, at.Corners.Transposed() * at.Corners))];
        double[] widest = [.. Enumerable.Range(0, scene.States).Select(i => spreads.Max(spread => spread[i, i]))];
        whiteners = [.. spreads.Select(spread => spread.Add(1e-3, Dense.Diagonal(scene.States, i => widest[i])).InverseRoot())];
        whitenersTransposed = [.. whiteners.Select(whitener => whitener.Transposed())];
        effort.Spend(work);
        return this;
    }

    /// <summary>The flight at a point, on the true plant; null if that runs off.</summary>
    public Flight? At(double[] point)
    {
        Forward(point);
        var (states, inputs) = Flight.Roll(scene, flight.States[0], flight.Modes, (step, state) =>
        {
            double[] applied = [.. steps[step].Inputs], deviation = [.. state];
            deviation.AsSpan().AddScaled(-1, steps[step].Mean);
            regulator!.Gains[step].AddImage(deviation, applied);
            return applied;
        }, effort);
        return inputs.Length < flight.Steps ? null
            : flight with { States = states, Inputs = inputs, Gains = [.. steps.Take(flight.Steps).Select(at => at.Gain.Copy())] };
    }

    [MethodImpl(Lanes.Hot)]
    public double Evaluate(double[] point, double[] gradient)
    {
        double value = Forward(point);
        if (!double.IsFinite(value))
            return value;

        effort.Spend(work);
        foreach (var slope in slopes)
            slope.Clear();

        Array.Clear(gradient);
        Risks.AddSlopes(steps, value, slopes);
        for (int step = flight.Steps - 1; step >= 0; step--)
        {
            Moments at = steps[step], slope = slopes[step], later = slopes[step + 1];
            Dense b = model.B[step], loop = loops[step];
            square.Cleared().AddProduct(later.Covariance, loop);
            slope.Gain.Add(2, otherWide.Cleared().AddProduct(wide.Cleared().AddTransposedProduct(b, square), at.Covariance));
            slope.Covariance.AddTransposedProduct(loop, square);
            if (at.Corners.Rows > 0)
            {
                slope.Gain.AddTransposedProduct(b, square.Cleared().AddTransposedProduct(later.Corners, at.Corners));
                slope.Corners.AddProduct(later.Corners, loop);
            }

            b.AddRows(later.Mean, slope.Inputs);
            model.A[step].AddRows(later.Mean, slope.Mean);
            regulator!.Gains[step].AddRows(slope.Inputs, slope.Mean);
            regulator.Roots[step].AddImage(slope.Inputs, InputPart(gradient, step));
            wide.Cleared().AddProduct(regulator.Roots[step], otherWide.Cleared().AddProduct(slope.Gain, whitenersTransposed[step]));
            wide.Entries.CopyTo(GainPart(gradient, step));
        }

        return value;
    }

    private Span<double> InputPart(double[] point, int step) => point.AsSpan(step * scene.Inputs * (1 + scene.States), scene.Inputs);

    private Span<double> GainPart(double[] point, int step) =>
        point.AsSpan((step * scene.Inputs * (1 + scene.States)) + scene.Inputs, scene.Inputs * scene.States);

    [MethodImpl(Lanes.Hot)]
    private double Forward(double[]? point)
    {
        effort.Spend(work);
        Array.Clear(drift);
        flight.States[0].CopyTo(steps[0].Mean, 0);
        steps[0].Covariance.Set(model.Noise[0]);
        steps[0].Corners.Set(model.Corners);
        for (int step = 0; step < flight.Steps; step++)
        {
            Moments at = steps[step], next = steps[step + 1];
            at.Gain.Set(flight.Gains[step]);
            Array.Clear(at.Inputs);
            Array.Clear(next.Mean);
            if (point is not null)
            {
                regulator!.Gains[step].AddImage(drift, at.Inputs);
                regulator.Roots[step].AddRows(InputPart(point, step), at.Inputs);
                GainPart(point, step).CopyTo(wide.Entries);
                at.Gain.AddTransposedProduct(regulator.Roots[step], otherWide.Cleared().AddProduct(wide, whiteners[step]));
                model.A[step].AddImage(drift, next.Mean);
                model.B[step].AddImage(at.Inputs, next.Mean);
                next.Mean.CopyTo(drift, 0);
            }

            at.Inputs.AsSpan().AddScaled(1, flight.Inputs[step]);
            next.Mean.AsSpan().AddScaled(1, flight.States[step + 1]);
            var loop = loops[step].Set(model.A[step]).AddProduct(model.B[step], at.Gain);
            next.Covariance.Set(model.Noise[step + 1])
                .AddProduct(loop, otherSquare.SetTransposed(square.Cleared().AddProduct(loop, at.Covariance)));
            for (int corner = 0; corner < at.Corners.Rows; corner++)
            {
                next.Corners.Row(corner).Clear();
                loop.AddImage(at.Corners.Row(corner), next.Corners.Row(corner));
            }
        }

        return Risks.Value(steps);
    }
}

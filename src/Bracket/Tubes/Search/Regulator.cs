using Bracket.Numerics;

namespace Bracket.Tubes;

/// <summary>A linear-quadratic problem along a path, and its solution by Riccati's recursion. Each cost is ½ δᵀ H δ + gᵀ δ.</summary>
internal sealed class Regulator(LinearModel model, int steps, int states, int inputs)
{
    public Dense[] StateCurvature { get; } = [.. Enumerable.Range(0, steps + 1).Select(_ => new Dense(states, states))];

    public Dense StateSlope { get; } = new(steps + 1, states);

    /// <summary>A row for each step: the diagonal.</summary>
    public Dense InputCurvature { get; } = new(steps, inputs);

    public Dense InputSlope { get; } = new(steps, inputs);

    public Dense[] Gains { get; } = new Dense[steps];

    /// <summary>A row for each step: the change of the inputs where the state is on the path.</summary>
    public Dense Changes { get; } = new(steps, inputs);

    /// <summary>For each step, the <see cref="Dense.InverseRoot"/> of the curvature of the cost to go in the inputs.</summary>
    public Dense[] Roots { get; } = new Dense[steps];

    /// <param name="effort">Counts the work.</param>
    /// <param name="defects">A row for each step: where the dynamics lead, less the path's next state.</param>
    public Regulator Solve(Effort effort, Dense? defects = null)
    {
        var curvature = StateCurvature[steps];
        double[] slope = [.. StateSlope.Row(steps)];
        for (int step = steps - 1; step >= 0; step--)
        {
            effort.Spend(800 + (states * states * (10.0 + states + inputs)));
            Dense a = model.A[step], b = model.B[step];
            if (defects is not null)
                curvature.AddImage(defects.Row(step), slope);

            int at = step;
            var weighted = new Dense(inputs, states).AddTransposedProduct(b, curvature);
            var own = Dense.Diagonal(inputs, i => InputCurvature[at, i]);
            Roots[step] = (own + (weighted * b)).InverseRoot();
            var inverse = new Dense(inputs, inputs).AddTransposedProduct(Roots[step], Roots[step]);
            var descent = new Dense(inputs, inputs).Add(-1, inverse);
            var gain = Gains[step] = descent * (weighted * a);

            double[] inputSlope = [.. InputSlope.Row(step)], earlier = [.. StateSlope.Row(step)];
            b.AddRows(slope, inputSlope);
            Changes.Row(step).Clear();
            descent.AddImage(inputSlope, Changes.Row(step));
            a.AddRows(slope, earlier);
            gain.AddRows(inputSlope, earlier);
            slope = earlier;

            // This form is a sum of squares, so rounding cannot make it indefinite.
            curvature = (a + (b * gain)).Transposed().Around(curvature).Add(1, StateCurvature[step]).AddTransposedProduct(gain, own * gain);
        }

        return this;
    }
}

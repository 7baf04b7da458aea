using Bracket.Numerics;

namespace Bracket.Control;

/// <summary>
/// One step of a <see cref="TubeLaw"/>. What the controller sees is its observation less <paramref name="Reading"/>, followed by
/// its memory.
/// </summary>
/// <param name="Mode">The mode to apply.</param>
/// <param name="State">The planned state.</param>
/// <param name="Reading">The observation that the plan expects: the state itself, or its measurements.</param>
/// <param name="Inputs">The planned inputs.</param>
/// <param name="Gain">Turns what is seen into a correction of the inputs.</param>
/// <param name="Update">Turns what is seen into the next memory. It has no rows where the state is seen.</param>
internal sealed record Stage(int Mode, double[] State, double[] Reading, double[] Inputs, Dense Gain, Dense Update);

/// <summary>Affine feedback around a planned path. Past the end of the plan, the last stage goes on.</summary>
/// <param name="Stages">The stages, of which there is at least one.</param>
/// <param name="End">The planned state after the last.</param>
internal sealed record TubeLaw(Stage[] Stages, double[] End)
{
    public int Steps => Stages.Length;

    /// <summary>The numbers that the controller carries from one step to the next, which start at 0.</summary>
    public int Memory => Stages[0].Update.Rows;

    public double[] StateAt(int step) => step < Steps ? Stages[step].State : End;

    /// <summary>
    /// Sets the inputs, updates the memory and returns the mode. The exported C does the same arithmetic in the same order.
    /// </summary>
    public int Decide(int step, ReadOnlySpan<double> observation, Actuator[] actuators, Span<double> memory, Span<double> inputs)
    {
        var stage = Stages[Math.Min(step, Steps - 1)];
        Span<double> seen = stackalloc double[stage.Gain.Columns];
        for (int j = 0; j < observation.Length; j++)
            seen[j] = observation[j] - stage.Reading[j];

        memory[..Memory].CopyTo(seen[observation.Length..]);
        for (int i = 0; i < inputs.Length; i++)
            inputs[i] = actuators[i].Settle(Sum(stage.Inputs[i], stage.Gain.Row(i), seen));

        for (int i = 0; i < Memory; i++)
            memory[i] = Sum(0, stage.Update.Row(i), seen);

        return stage.Mode;
    }

    private static double Sum(double sum, ReadOnlySpan<double> weights, ReadOnlySpan<double> seen)
    {
        for (int j = 0; j < weights.Length; j++)
            sum += weights[j] == 0 ? 0 : weights[j] * seen[j];

        return sum;
    }
}

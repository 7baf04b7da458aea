namespace Bracket.Models;

/// <summary>
/// Numbers every combination of a mode and input values: the mode varies slowest, and the last input fastest. A continuous input has
/// evenly spaced levels, as many as the numbers leave room for. Saved tables depend on this rule.
/// </summary>
internal sealed class ActionSet
{
    private const int MostLevels = 4097;

    private readonly IReadOnlyList<double>[] values;
    private readonly int perMode;

    public ActionSet(int modeCount, IReadOnlyList<Input> inputs)
    {
        Continuous = [.. Enumerable.Range(0, inputs.Count).Where(input => inputs[input].IsContinuous)];
        double listed = inputs.Aggregate((double)modeCount, (product, input) => product * Math.Max(1, input.Values.Count));
        double CountWith(int levels) => Continuous.Aggregate(listed, (product, _) => product * levels);
        if (CountWith(2) > Limits.Actions)
        {
            string remedy = Continuous.Length == 0 ? "give the inputs fewer points" : "on a grid, a continuous one counts as two values";
            throw InputException.Because(
                $"the modes and inputs make {CountWith(2):G6} actions, but at most {Limits.Actions:N0} are allowed; {remedy}");
        }

        // An odd number of levels has the middle among them.
        int levels = MostLevels;
        while (CountWith(levels) > Limits.Actions)
            levels = Math.Max(2, levels - 2);

        values = [.. inputs.Select(input => (input.IsContinuous ? Input.Range(input.Name, input.Low, input.High, levels) : input).Values)];
        (Count, ListedCount) = ((int)CountWith(levels), (int)listed);
        perMode = Count / modeCount;
    }

    public int Count { get; }

    /// <summary>The combinations of a mode and the inputs that are not continuous.</summary>
    public int ListedCount { get; }

    /// <summary>The indices of the continuous inputs.</summary>
    public int[] Continuous { get; }

    /// <summary>The values that actions give an input.</summary>
    public IReadOnlyList<double> Values(int input) => values[input];

    public int Mode(int action) => action / perMode;

    public double[] Inputs(int action)
    {
        double[] inputs = new double[values.Length];
        Inputs(action, inputs);
        return inputs;
    }

    public void Inputs(int action, Span<double> inputs)
    {
        for (int input = values.Length - 1; input >= 0; input--)
        {
            (action, int index) = Math.DivRem(action, values[input].Count);
            inputs[input] = values[input][index];
        }
    }

    /// <summary>One of the <see cref="ListedCount"/> combinations, with every continuous input at its lowest.</summary>
    public int Listed(int combination)
    {
        int action = 0;
        for (int input = values.Length - 1, stride = 1; input >= 0; stride *= values[input--].Count)
        {
            (combination, int index) = Continuous.Contains(input) ? (combination, 0) : Math.DivRem(combination, values[input].Count);
            action += index * stride;
        }

        return action + (combination * perMode);
    }

    /// <summary>An action with its continuous inputs moved to the levels that are nearest to those among some inputs.</summary>
    public int Nearest(int action, ReadOnlySpan<double> inputs)
    {
        for (int input = values.Length - 1, stride = 1; input >= 0; stride *= values[input--].Count)
        {
            var levels = values[input];
            double share = Continuous.Contains(input) ? (inputs[input] - levels[0]) / (levels[^1] - levels[0]) : double.NaN;
            if (!double.IsNaN(share))
                action += stride * ((int)Math.Round(Math.Clamp(share, 0, 1) * (levels.Count - 1)) - (action / stride % levels.Count));
        }

        return action;
    }
}

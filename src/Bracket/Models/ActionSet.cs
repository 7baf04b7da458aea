namespace Bracket.Models;

/// <summary>Numbers every combination of a mode and input values: the mode varies slowest, and the last input fastest.</summary>
internal sealed class ActionSet
{
    private readonly IReadOnlyList<Input> inputs;
    private readonly int perMode;

    public ActionSet(int modeCount, IReadOnlyList<Input> inputs)
    {
        double count = inputs.Aggregate((double)modeCount, (product, input) => product * input.Values.Count);
        if (count > Limits.Actions)
        {
            throw InputException.Because(
                $"the modes and inputs make {count:G6} actions, but at most {Limits.Actions:N0} are allowed; give the inputs fewer points");
        }

        this.inputs = inputs;
        Count = (int)count;
        perMode = Count / modeCount;
    }

    public int Count { get; }

    public int Mode(int action) => action / perMode;

    public double[] Inputs(int action)
    {
        double[] values = new double[inputs.Count];
        for (int input = inputs.Count - 1; input >= 0; input--)
        {
            (action, int index) = Math.DivRem(action, inputs[input].Values.Count);
            values[input] = inputs[input].Values[index];
        }

        return values;
    }
}

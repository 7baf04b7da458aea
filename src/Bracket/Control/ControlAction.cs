using System.Globalization;

namespace Bracket;

/// <summary>What the controller applies for one step: a mode, and a value of every input.</summary>
public sealed class ControlAction
{
    private readonly StochasticSystem system;

    internal ControlAction(StochasticSystem system, int modeIndex, double[] inputs)
    {
        this.system = system;
        ModeIndex = modeIndex;
        Inputs = inputs;
    }

    /// <summary>The mode's name.</summary>
    public string Mode => system.Modes[ModeIndex].Name;

    /// <summary>The mode's index in <see cref="StochasticSystem.Modes"/>.</summary>
    public int ModeIndex { get; }

    /// <summary>The value of each of <see cref="StochasticSystem.Inputs"/>.</summary>
    public IReadOnlyList<double> Inputs { get; }

    /// <summary>The action in words, such as <c>a1</c>, <c>u=0.5</c> or <c>a1, u=0.5</c>.</summary>
    public override string ToString() => Words(continuousFormat: "G12");

    /// <summary>The same for a table. Listed values must be told apart, but further digits of a continuous one are only clutter.</summary>
    internal string ToShortString() => Words(continuousFormat: "G6");

    private string Words(string continuousFormat)
    {
        var settings = system.Inputs.Select((input, i) =>
            $"{input.Name}={Inputs[i].ToString(input.IsContinuous ? continuousFormat : "G12", CultureInfo.InvariantCulture)}");
        bool omitsMode = Mode == StochasticSystem.OnlyMode && system.Modes.Count == 1 && Inputs.Count > 0;
        return string.Join(", ", omitsMode ? settings : settings.Prepend(Mode));
    }
}

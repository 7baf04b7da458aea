using Bracket.Numerics;

namespace Bracket.Control;

/// <summary>Turns a command into a value that an input can take.</summary>
internal sealed class Actuator
{
    public Actuator(Input input)
    {
        Range = new(input.Low, input.High);
        Values = [.. input.Values.Distinct().Order()];
        Thresholds = [.. Values.Zip(Values.Skip(1), (low, high) => new Interval(low, high).Middle)];
        Coarseness = Values.Zip(Values.Skip(1), (low, high) => new Interval(low, high).Radius).DefaultIfEmpty().Max();
    }

    public Interval Range { get; }

    /// <summary>The values in increasing order; none if the input is continuous.</summary>
    public double[] Values { get; }

    /// <summary>A command takes the first value whose threshold it does not exceed, or else the last.</summary>
    public double[] Thresholds { get; }

    /// <summary>A command that is within this of the range is moved by at most this.</summary>
    public double Coarseness { get; }

    /// <summary>The nearest value. NaN gets the lowest.</summary>
    public double Settle(double command)
    {
        if (Values.Length == 0)
            return command > Range.High ? Range.High : command > Range.Low ? command : Range.Low;

        int low = 0, high = Thresholds.Length;
        while (low < high)
        {
            int middle = (low + high) / 2;
            (low, high) = command > Thresholds[middle] ? (middle + 1, high) : (low, middle);
        }

        return Values[low];
    }
}

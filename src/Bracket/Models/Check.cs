namespace Bracket.Models;

/// <summary>Checks shared by the parts of a model.</summary>
internal static class Check
{
    public static void Name(string name, string owner)
    {
        if (string.IsNullOrWhiteSpace(name))
            throw new InputException($"{owner} needs a name");
    }

    public static void Distinct(IEnumerable<string> names, string owners)
    {
        HashSet<string> seen = [];
        if (names.FirstOrDefault(name => !seen.Add(name)) is { } repeated)
            throw new InputException($"the name '{repeated}' is used twice among the {owners}");
    }

    public static void Numbers(IEnumerable<double> numbers, string owner)
    {
        foreach (double number in numbers)
        {
            if (!(Math.Abs(number) <= Limits.Magnitude))
                throw InputException.Because($"{owner} holds {number}, but numbers must be finite and at most {Limits.Magnitude:0e0} in size");
        }
    }

    public static void Shape(double[,] matrix, string name, int rows, int columns, string reason)
    {
        if (matrix.GetLength(0) != rows || matrix.GetLength(1) != columns)
            throw InputException.Because($"{name} is {matrix.GetLength(0)} × {matrix.GetLength(1)}, but must be {rows} × {columns}: {reason}");
    }
}

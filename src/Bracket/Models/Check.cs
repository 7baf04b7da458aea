namespace Bracket.Models;

/// <summary>Checks shared by the parts of a model.</summary>
internal static class Check
{
    public static void Name(string name, string owner)
    {
        if (string.IsNullOrWhiteSpace(name))
            throw new InputException($"{owner} needs a name");

        if (name.Length > Limits.NameLength)
            throw InputException.Because($"the name of {owner} may have at most {Limits.NameLength} characters");
    }

    public static void RegionName(string name)
    {
        Name(name, "a region");
        if (name is "true" or "false" or "domain")
            throw new InputException($"a region cannot be called '{name}', which has a meaning of its own in properties");
    }

    /// <summary>Refuses more modes and mixture components than their dense matrices leave room for.</summary>
    public static void Laws(long count, int variables, int inputs)
    {
        long most = Math.Min(Limits.Actions, Limits.MatrixEntries / (variables * ((2L * variables) + inputs)));
        if (count > most)
            throw InputException.Because($"with {variables:N0} state variables, at most {most:N0} modes and mixture components fit");
    }

    public static void Faces(long count, int variables)
    {
        int most = Limits.FaceEntries / Math.Max(100, variables);
        if (count > most)
            throw InputException.Because($"with {variables:N0} state variables, the regions may have at most {most:N0} faces in all");
    }

    public static void Sources(int columns)
    {
        if (columns > Limits.Dimension)
            throw InputException.Because($"G has {columns:N0} columns, but may have at most {Limits.Dimension:N0}");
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

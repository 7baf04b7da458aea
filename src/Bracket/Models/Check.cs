using Bracket.Numerics;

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

    /// <summary>Builds a part of a model, and names the part in any refusal.</summary>
    public static T Within<T>(string part, Func<T> build)
    {
        try
        {
            return build();
        }
        catch (InputException refusal)
        {
            throw new InputException([.. refusal.Diagnostics.Select(fault => fault with { Message = $"in {part}: {fault.Message}" })]);
        }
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
            throw InputException.Because($"in dimension {variables}, at most {most:N0} modes and mixture components fit");
    }

    public static void InputValues(IEnumerable<Input> inputs)
    {
        if (inputs.Sum(input => input.Values.Count) > Limits.InputValues)
            throw InputException.Because($"the inputs may have at most {Limits.InputValues:N0} values in all; give them fewer points");
    }

    public static void Samples(long count)
    {
        if (count > Limits.Samples)
            throw InputException.Because($"the random variables may have at most {Limits.Samples:N0} samples and values in all");
    }

    /// <summary>Refuses variables that are drawn together if they are too many, or have too few rows for a confidence.</summary>
    public static void Rows(string[] names, int rows, bool hasConfidence)
    {
        if (names.Length > Limits.JointVariables)
            throw InputException.Because($"at most {Limits.JointVariables} variables may be drawn from one table, not {names.Length}");

        if (hasConfidence && rows < 2 * names.Length)
            throw InputException.Because($"a confidence needs at least {2 * names.Length} samples of {Spelling.List(names)}, not {rows}");
    }

    public static void Confidence(double? confidence)
    {
        if (confidence is not (null or (> 0 and < 1)))
            throw InputException.Because($"the confidence is {confidence}, but must be above 0 and below 1, such as 0.99");
    }

    public static void Faces(long count, int variables)
    {
        int most = Limits.FaceEntries / Math.Max(100, variables);
        if (count > most)
            throw InputException.Because($"in dimension {variables}, the regions may have at most {most:N0} faces in all");
    }

    public static void Operations(long count, string when)
    {
        if (count > Limits.Operations)
            throw InputException.Because($"{when}, the expressions may have at most {Limits.Operations:N0} operations in all");
    }

    public static void MovingWork(long count)
    {
        if (count > Limits.MovingWork)
        {
            throw InputException.Because(
                $"over a property, moving regions may have at most {Limits.MovingWork:N0} operations and coefficients; shorten it");
        }
    }

    /// <summary>Refuses a name that no expression could use.</summary>
    public static void Word(string name, string owner)
    {
        Name(name, owner);
        if (Logic.Names.LengthAt(name, 0) < name.Length)
            throw new InputException($"{Spelling.Quote(name)} cannot name {owner}: use a letter, then letters, digits and _");
    }

    public static void Variances(Interval[,] covariance)
    {
        for (int i = 0; i < covariance.Rows(); i++)
        {
            if (covariance[i, i].Magnitude is > 0 and < 1 / (Limits.Magnitude * Limits.Magnitude))
                throw InputException.Because($"the noise on variable {i + 1} is too small to compute with; make it 0, or change units");

            if (!(covariance[i, i].Magnitude < Math.Pow(Limits.Magnitude, 4)))
                throw InputException.Because($"the noise on variable {i + 1} is too large to compute with; change units");
        }
    }

    /// <summary>Refuses NaN and huge numbers as the ends of a range, but not an end that is left open.</summary>
    public static void Ends(double low, double high, string variable) =>
        Numbers([double.IsNegativeInfinity(low) ? 0 : low, double.IsPositiveInfinity(high) ? 0 : high], $"the range of {variable}");

    public static string Unmeasurable(Variable folded) =>
        $"a measurement cannot go with {folded.Objection}, since the controller's filter is linear";

    /// <summary>Refuses a matrix whose products would be too large to form.</summary>
    public static void Size(int rows, int columns, string name)
    {
        if (Math.Max(rows, columns) > Limits.Dimension)
            throw InputException.Because($"{name} is {rows} × {columns}, but may have at most {Limits.Dimension:N0} rows and columns");
    }

    public static void Distinct(IEnumerable<string> names, string owners)
    {
        HashSet<string> seen = [];
        if (names.FirstOrDefault(name => !seen.Add(name)) is { } repeated)
            throw new InputException($"the name '{repeated}' is used twice among the {owners}");
    }

    public static void Count(int count, int least, int most, string parts)
    {
        if (count < least || count > most)
            throw InputException.Because($"a system has from {least} to {most:N0} {parts}, but this one has {count:N0}");
    }

    public static void Numbers(IEnumerable<double> numbers, string owner)
    {
        foreach (double number in numbers)
            Number(number, owner);
    }

    public static void Numbers(double[,] matrix, string owner)
    {
        foreach (double number in matrix)
            Number(number, owner);
    }

    public static void Shape(double[,] matrix, string name, int rows, int columns, string reason)
    {
        if (matrix.Rows() != rows || matrix.Columns() != columns)
            throw InputException.Because($"{name} is {matrix.Rows()} × {matrix.Columns()}, but must be {rows} × {columns}: {reason}");
    }

    private static void Number(double number, string owner)
    {
        if (!(Math.Abs(number) <= Limits.Magnitude))
            throw InputException.Because($"{owner} holds {number}, but numbers must be finite and at most {Limits.Magnitude:0e0} in size");
    }
}

namespace Bracket.Formats.Export;

/// <summary>The C that wraps, clips and snaps an observed state: the twin of <see cref="Variable.Admit"/>.</summary>
internal static class CBoundaries
{
    public const string Functions = """

        /* What is left of a size after whole periods. Each subtraction is exact, as its terms are within a factor of 2. */
        static double left_over(double size, double period)
        {
            double multiple = period;
            while (multiple <= size / 2)
                multiple *= 2;
            for (; multiple >= period; multiple /= 2) {
                if (size >= multiple)
                    size -= multiple;
            }
            return size;
        }

        /* Brings a variable into its range if it wraps or clips. A NaN or an infinity stays as it is. */
        static double admit(uint32_t variable, double value)
        {
            double low = box_low[variable], high = box_high[variable];
        %if finite
            uint32_t i;
            for (i = first_listed[variable]; i != first_listed[variable + 1]; i++) {
                if (value - listed_value[i] <= listed_tolerance[variable] && listed_value[i] - value <= listed_tolerance[variable])
                    return listed_value[i];
            }
            if (i != first_listed[variable])
                return DBL_MAX; /* not one of its values, so outside the domain */
        %end
            if (boundary[variable] == BOUNDARY_FAIL || !(-DBL_MAX <= value && value <= DBL_MAX))
                return value;
            if (boundary[variable] == BOUNDARY_WRAP && value < low) {
                double rest = left_over(low - value, high - low);
                value = rest > 0 ? high - rest : low;
            } else if (boundary[variable] == BOUNDARY_WRAP && value > high) {
                value = low + left_over(value - low, high - low);
            }
            return value < low ? low : value > high ? high : value;
        }

        """;

    public static void WriteData(StochasticSystem system, TextWriter writer)
    {
        writer.Heading("What becomes of each variable past an end of its range. One that neither fails nor wraps is clipped.");
        writer.Define("BOUNDARY_FAIL", (int)Boundary.Fail);
        writer.Define("BOUNDARY_WRAP", (int)Boundary.Wrap);
        writer.WriteIndices("boundary", [.. system.State.Select(variable => (int)variable.Boundary)]);
        if (!system.State.Any(variable => variable.IsListed))
            return;

        writer.Heading("The values of each finite variable, and how near to one an observation must be.");
        writer.WriteIndices("first_listed", CText.Starts(system.State.Select(variable => variable.Values.Count)));
        writer.WriteDoubles("listed_value", system.State.SelectMany(variable => variable.Values));
        writer.WriteDoubles("listed_tolerance", system.State.Select(variable => variable.List?.Tolerance ?? 0));
    }
}

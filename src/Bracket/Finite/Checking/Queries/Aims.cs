namespace Bracket.Finite.Checking;

/// <summary>Whether the controller and nature each raise a query's probability.</summary>
internal readonly record struct Aims(bool ControllerMaximises, bool NatureMaximises)
{
    /// <summary>Storm's flag for nature's aim, which its queries have no place for.</summary>
    public const string ResolutionFlag = "--uncertainty-resolution";

    private static readonly string[] Resolutions = ["robust", "cooperative", "min", "max", "minimize", "maximize"];

    public static void CheckResolution(string? resolution)
    {
        if (resolution is not null && !Resolutions.Contains(resolution))
            throw new InputException($"{ResolutionFlag} takes robust, cooperative, min or max, not {Spelling.Quote(resolution)}");
    }

    /// <param name="directions">What follows the P: none, one or two of min and max.</param>
    /// <param name="threshold">The query's threshold, which without directions must hold whatever the players do.</param>
    /// <param name="resolution">Nature's aim, for a query that does not give both.</param>
    /// <param name="table">The model's rows, which tell whose aim matters.</param>
    /// <exception cref="InputException">An aim that matters is left open.</exception>
    public static Aims Of(string directions, Threshold? threshold, string? resolution, TransitionTable table)
    {
        CheckResolution(resolution);
        bool? controller = directions != "" ? directions[2] == 'x' : !threshold?.IsFloor;
        bool? nature = directions.Length > 3 ? directions[^1] == 'x' : resolution switch
        {
            "robust" => !controller,
            "cooperative" => controller,
            not null => resolution[2] == 'x',
            null => directions == "" || !table.HasChoices ? controller : null,
        };
        bool choices = table.HasChoices, intervals = table.HasIntervals;
        if ((controller is not null || !choices) && (nature is not null || !intervals))
            return new(controller ?? true, nature ?? controller ?? false);

        string first = directions == "" ? "max" : directions;
        throw new InputException($"P{directions} is ambiguous, since the model has " + (choices && intervals
            ? $"both choices and intervals; write P{first}min or P{first}max, with the controller's aim first and nature's second, "
                + $"or write P{first} and give {ResolutionFlag} as in Storm"
            : $"{(choices ? "choices" : "intervals")}; write Pmin or Pmax"));
    }
}

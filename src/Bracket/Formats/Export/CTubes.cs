using Bracket.Control;
using Bracket.Formats.Results;
using Bracket.Numerics;

namespace Bracket.Formats.Export;

/// <summary>
/// The C that picks a tube and follows it: the twin of <see cref="Dispatch"/>, <see cref="TubeLaw.Decide"/> and
/// <see cref="Actuator.Settle"/>.
/// </summary>
internal sealed class CTubes(Controller controller, TextWriter writer)
{
    public const string Functions = """
        %if claims

        /* The tube of the first point or box that holds a state. */
        static uint32_t find_holder(const double *state)
        {
            uint32_t claim, i;
            for (claim = 0; claim != CLAIM_TOTAL; claim++) {
                const double *low = claim_low + claim * $_STATES, *high = claim_high + claim * $_STATES;
                for (i = 0; i != $_STATES && low[i] <= state[i] && state[i] <= high[i];)
                    i++;
                if (i == $_STATES)
                    return tube_of_claim[claim];
            }
            return NO_TUBE;
        }
        %end
        %if nearest

        /* The first of the tubes whose plans begin nearest. */
        static uint32_t find_nearest(const double *~)
        {
            uint32_t tube, i, nearest = 0;
            double least = DBL_MAX;
            int found = 0;
            for (tube = 0; tube != NO_TUBE; tube++) {
                const double *reading = plan_reading + (uint32_t)first_row[tube] * $_OBSERVED;
                double distance = 0;
                for (i = 0; i != $_OBSERVED; i++)
                    distance = add_product(distance, ~[i] - reading[i], ~[i] - reading[i]);
                if (found ? distance < least : distance <= DBL_MAX) {
                    nearest = tube;
                    least = distance;
                    found = 1;
                }
            }
            return nearest;
        }
        %end
        %if inputs

        /* A weight of zero adds zero, even where what is seen has overflowed. */
        static double add_row(double sum, const double *weights, const double *seen)
        {
            uint32_t j;
            for (j = 0; j != SEEN_TOTAL; j++)
                sum = weights[j] < 0 || weights[j] > 0 ? add_product(sum, weights[j], seen[j]) : add_product(sum, 0, 0);
            return sum;
        }

        /* The nearest value that an input can take. NaN gets the lowest. */
        static double settle(uint32_t input, double command)
        {
        %if levels
            uint32_t low = first_level[input], high = first_level[input + 1];
            while (high - low > 1) {
                uint32_t middle = low + (high - low) / 2;
                if (command > level_threshold[middle])
                    low = middle;
                else
                    high = middle;
            }
        %if ranges
            if (low != high)
                return level_value[low];
        %else
            return level_value[low];
        %end
        %end
        %if ranges
            return command > range_high[input] ? range_high[input] : command > range_low[input] ? command : range_low[input];
        %end
        }
        %end

        /* Past the end of the plan, its last row goes on. */
        static void follow_tube(@_run *run, const double *~, @_action *action)
        {
            uint32_t first = first_row[run->tube], last = (uint32_t)first_row[run->tube + 1] - 1;
            uint32_t row = run->step < last - first ? first + run->step : last;
        %if inputs
            const double *gain = gain_entries + (uint32_t)gain_of_row[row] * $_INPUTS * SEEN_TOTAL;
        %if memory
            const double *update = update_entries + (uint32_t)update_of_row[row] * $_STATES * SEEN_TOTAL;
        %end
            double seen[SEEN_TOTAL];
            uint32_t i;
            for (i = 0; i != $_OBSERVED; i++)
                seen[i] = ~[i] - plan_reading[row * $_OBSERVED + i];
        %if memory
            for (i = 0; i != $_STATES; i++)
                seen[$_OBSERVED + i] = run->memory[i];
            for (i = 0; i != $_STATES; i++)
                run->memory[i] = add_row(0, update + i * SEEN_TOTAL, seen);
        %end
            for (i = 0; i != $_INPUTS; i++)
                action->inputs[i] = settle(i, add_row(plan_input[row * $_INPUTS + i], gain + i * SEEN_TOTAL, seen));
        %else
            (void)~;
        %end
            action->mode = plan_mode[row];
        }

        """;

    private readonly Dispatch dispatch = controller.Dispatch;
    private readonly Dictionary<string, bool> needs = Conditions(controller);

    /// <summary>Which parts of the C a controller's tubes need.</summary>
    public static Dictionary<string, bool> Conditions(Controller controller)
    {
        var actuators = controller.Actuators;
        return new()
        {
            ["named"] = controller.NeedsStart,
            ["claims"] = Claims(controller).Length > 0,
            ["nearest"] = controller.Parts.Count == 0 && controller.Dispatch.Tubes.Count > 1,
            ["inputs"] = actuators.Length > 0,
            ["memory"] = actuators.Length > 0 && controller.System.Measurement is not null,
            ["levels"] = actuators.Any(actuator => actuator.Values.Length > 0),
            ["ranges"] = actuators.Any(actuator => actuator.Values.Length == 0),
        };
    }

    public void WriteData()
    {
        Stage[] stages = [.. dispatch.Tubes.SelectMany(tube => tube.Law.Stages)];
        writer.Heading("The plans, one after another, with a row for each step. The number after the last tube's stands for none.");
        writer.Define("NO_TUBE", dispatch.Tubes.Count);
        writer.WriteIndices("first_row", CText.Starts(dispatch.Tubes.Select(tube => tube.Law.Steps)));
        writer.WriteIndices("plan_mode", [.. stages.Select(stage => stage.Mode)]);
        if (needs["inputs"] || needs["nearest"])
            writer.WriteDoubles("plan_reading", stages.SelectMany(stage => stage.Reading));

        if (needs["inputs"])
            WriteFeedback(stages);

        WriteActuators(controller.Actuators);
        WriteDispatch();
    }

    /// <summary>The points and boxes, in their precedence, as far as any of them can lead to a tube that would not serve anyway.</summary>
    private static int[] Claims(Controller controller)
    {
        var dispatch = controller.Dispatch;
        if (controller.System.Measurement is not null || (controller.Parts.Count == 0 && dispatch.Tubes.Count == 1))
            return [];

        HashSet<int> served = [.. dispatch.Tubes.Select(tube => tube.Start)];
        int[] boxes = Array.FindAll(dispatch.Precedence, start => dispatch.Starts[start].Kind != StartKind.Gaussian);
        return boxes[..(Array.FindLastIndex(boxes, served.Contains) + 1)];
    }

    private void WriteFeedback(Stage[] stages)
    {
        void WriteMatrices(string name, Func<Stage, Dense> matrix)
        {
            var (distinct, indexOf) = SharedMatrices.Of(stages.Select(matrix));
            writer.WriteIndices($"{name}_of_row", indexOf);
            writer.WriteDoubles($"{name}_entries", distinct.SelectMany(entries => entries));
        }

        writer.WriteDoubles("plan_input", stages.SelectMany(stage => stage.Inputs));
        writer.Heading("The feedback. What is seen is the observation less the planned reading, and then any memory.");
        writer.Define("SEEN_TOTAL", stages[0].Gain.Columns);
        WriteMatrices("gain", stage => stage.Gain);
        if (needs["memory"])
            WriteMatrices("update", stage => stage.Update);
    }

    private void WriteActuators(Actuator[] actuators)
    {
        if (needs["levels"])
        {
            writer.Heading("The listed values of each input. A command takes the last whose threshold it exceeds, or else the first.");
            writer.WriteIndices("first_level", CText.Starts(actuators.Select(actuator => actuator.Values.Length)));
            writer.WriteDoubles("level_value", actuators.SelectMany(actuator => actuator.Values));
            writer.WriteDoubles("level_threshold", actuators.SelectMany(actuator => actuator.Values.Take(1).Concat(actuator.Thresholds)));
        }

        if (needs["ranges"])
        {
            writer.Heading("The range of each input.");
            writer.WriteDoubles("range_low", actuators.Select(actuator => actuator.Range.Low));
            writer.WriteDoubles("range_high", actuators.Select(actuator => actuator.Range.High));
        }
    }

    private void WriteDispatch()
    {
        var tubeOf = dispatch.Tubes.Index().ToDictionary(tube => tube.Item.Start, tube => tube.Index);
        int TubeOf(int start) => tubeOf.GetValueOrDefault(start, dispatch.Tubes.Count);
        if (needs["named"])
        {
            writer.Heading("The tube for a run that is told its start.");
            writer.WriteIndices("tube_of_start", [.. Enumerable.Range(0, dispatch.Starts.Count).Select(TubeOf)]);
        }

        if (Claims(controller) is [_, ..] claims)
        {
            Interval[] sides = [.. claims.SelectMany(start => dispatch.Starts[start].Box)];
            writer.Heading("The starts that are points or boxes. The first that holds the initial state decides which tube serves it.");
            writer.Define("CLAIM_TOTAL", claims.Length);
            writer.WriteDoubles("claim_low", sides.Select(side => side.Low));
            writer.WriteDoubles("claim_high", sides.Select(side => side.High));
            writer.WriteIndices("tube_of_claim", [.. claims.Select(TubeOf)]);
        }
    }
}

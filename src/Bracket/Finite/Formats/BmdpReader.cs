using System.Globalization;
using System.Runtime.CompilerServices;
using Bracket.Numerics;

namespace Bracket.Finite.Formats;

/// <summary>Reads bmdp-tool's text. As in that tool, a terminal state stays where it is, whatever transitions are listed for it.</summary>
internal static class BmdpReader
{
    public const string GoalLabel = "goal";

    public static IntervalMdp Read(TextInput input)
    {
        long lines = input.CountLines();
        input.Next(out var line);
        int states = NextWhole(input, ref line, "the number of states"), actions = NextWhole(input, ref line, "the number of actions");
        int terminalCount = NextWhole(input, ref line, "the number of terminal states");
        if (actions > Limits.Actions)
            throw input.Refusal($"a model may have at most {Limits.Actions:N0} actions, not {actions:N0}");

        if (terminalCount > Math.Min(states, input.Length))
            throw input.Refusal($"{terminalCount:N0} terminal states are declared, more than the model or the file can hold");

        var builder = new IntervalMdpBuilder(states, lines + terminalCount, input) { SkipsChoices = true };
        bool[] terminal = new bool[states];
        builder.Label(IntervalMdp.InitialLabel, 0);
        builder.Label(GoalLabel);
        for (int i = 0; i < terminalCount; i++)
        {
            int state = builder.CheckState(NextWhole(input, ref line, "a terminal state"), input);
            if (!terminal[state])
                builder.Add(state, 0, state, 1, 1);

            terminal[state] = true;
            builder.Label(GoalLabel, state);
        }

        if (!line.AtEnd)
            throw line.Expected("the end of the header; a PRISM file's name must end in .tra");

        ReadTransitions(input, builder, terminal, actions);
        return builder.Build();
    }

    /// <summary>The numbers of the header may share lines or not.</summary>
    private static int NextWhole(TextInput input, ref Scanner line, string what)
    {
        if (line.AtEnd)
            input.Next(out line);

        return line.Whole(what);
    }

    [MethodImpl(Lanes.Hot)]
    private static void ReadTransitions(TextInput input, IntervalMdpBuilder builder, bool[] terminal, int actions)
    {
        string?[] names = new string?[actions];
        while (input.Next(out var line))
        {
            int state = builder.CheckState(line.Whole("a state"), input), action = line.Whole("an action");
            int target = line.Whole("a target state");
            double lower = line.Number(), upper = line.Number();
            line.ExpectEnd();
            if (action >= actions)
                throw input.Refusal($"there is no action {action}: the model has {actions:N0}, numbered from 0");

            if (!terminal[state] && builder.Add(state, action, target, lower, upper))
                builder.NameChoice(names[action] ??= action.ToString(CultureInfo.InvariantCulture));
        }
    }
}

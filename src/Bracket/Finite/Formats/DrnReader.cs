using System.Runtime.CompilerServices;
using Bracket.Numerics;

namespace Bracket.Finite.Formats;

/// <summary>Reads Storm's direct encoding. Rewards and state valuations are passed over.</summary>
internal sealed class DrnReader(TextInput input)
{
    private static readonly string[] Sections =
        ["@type", "@value_type", "@parameters", "@placeholders", "@reward_models", "@nr_states", "@nr_choices", "@model"];

    private readonly Dictionary<string, Interval> placeholders = [];
    private readonly ActionNames names = new();
    private (int Count, int Line)? states, choices;
    private bool? isChain;
    private int state = -1, choice, choiceCount;

    // The line of an action that has had no transition yet.
    private int emptyAction;
    private string? action;

    // The last state whose transitions came with no 'action' line.
    private int unannounced = -1;

    public IntervalMdp Read()
    {
        ReadHeader();
        if (isChain is null || states is not var (stateCount, statesLine))
            throw input.Refusal($"{(isChain is null ? "@type" : "@nr_states")} must come before @model");

        long lines = input.CountLines();
        if (stateCount > lines)
            throw input.Refusal($"{stateCount:N0} states are declared, but the file has only {lines:N0} lines", statesLine);

        var builder = new IntervalMdpBuilder(stateCount, lines, input);
        ReadBody(builder);
        if (state + 1 != stateCount)
            throw input.Refusal($"{stateCount:N0} states are declared, but there are {state + 1:N0}", statesLine);

        if (choices is var (declared, choicesLine) && declared != choiceCount)
            throw input.Refusal($"{declared:N0} choices are declared, but there are {choiceCount:N0}", choicesLine);

        return builder.Build();
    }

    [MethodImpl(Lanes.Inline)]
    private bool Next(out Scanner line)
    {
        while (input.Next(out line))
        {
            if (line.Peek != '/' || !line.Rest.StartsWith("//"u8))
                return true;
        }

        return false;
    }

    /// <summary>The next line, unless it starts another section.</summary>
    private bool NextInSection(out Scanner line)
    {
        if (!Next(out line))
            return false;

        if (line.Peek == '@')
            input.Unread();

        return line.Peek != '@';
    }

    private void ReadHeader()
    {
        HashSet<string> seen = [];
        while (Next(out var line))
        {
            string[] parts = Scanner.Decode(line.Rest).Split([':', ' ', '\t'], 2, StringSplitOptions.TrimEntries);
            string section = parts[0].ToLowerInvariant(), value = parts is [_, var rest] ? rest.TrimStart(':', ' ') : "";
            if (!Sections.Contains(section))
                throw input.Refusal($"{Spelling.Quote(parts[0])} is not a section of a DRN header{Spelling.Hint(section, Sections)}");

            if (!seen.Add(section))
                throw input.Refusal($"{section} is given twice");

            if (section == "@model")
                return;

            ReadSection(section, value);
        }

        throw input.Refusal($"the file ends before @model");
    }

    private void ReadSection(string section, string value)
    {
        Scanner line;
        switch (section)
        {
            case "@type":
                isChain = value.ToUpperInvariant() switch
                {
                    "DTMC" or "IDTMC" => true,
                    "MDP" or "IMDP" => false,
                    _ => throw input.Refusal($"models of type {Spelling.Quote(value)} are not supported, only DTMC and MDP"),
                };
                break;
            case "@parameters" when NextInSection(out _):
            case "@value_type" when value.StartsWith("parametric", StringComparison.OrdinalIgnoreCase):
                throw input.Refusal($"parametric models are not supported");
            case "@reward_models":
                NextInSection(out _);
                break;
            case "@nr_states" or "@nr_choices":
                Next(out line);
                (section == "@nr_states" ? ref states : ref choices) =
                    (line.Whole($"the count of {section} on a line of its own"), input.Line);
                line.ExpectEnd();
                break;
            case "@placeholders":
                while (NextInSection(out line))
                {
                    line.Expect('$');
                    string name = Scanner.Decode(line.Word()).TrimEnd(':');
                    line.Accept(':');
                    if (!placeholders.TryAdd(name, line.Probability()))
                        throw input.Refusal($"the placeholder {Spelling.Quote(name)} is defined twice");

                    line.ExpectEnd();
                }

                break;
        }
    }

    [MethodImpl(Lanes.Hot)]
    private void ReadBody(IntervalMdpBuilder builder)
    {
        while (Next(out var line))
        {
            if (!char.IsAsciiDigit(line.Peek))
            {
                ReadStateOrAction(line, builder);
                continue;
            }

            if (state < 0)
                throw input.Refusal($"a transition must follow a 'state' line");

            // A state with one choice need not announce it.
            if (choice < 0)
                (choice, choiceCount, action, unannounced) = (0, choiceCount + 1, null, state);

            int target = line.Whole("a target state");
            line.Expect(':');
            var (lower, upper) = line.Accept('$') ? Placeholder(Scanner.Decode(line.Word())) : line.Probability();
            line.ExpectEnd();
            if (builder.Add(state, choice, target, lower, upper) && action is not null)
                builder.NameChoice(action);

            emptyAction = 0;
        }

        EndAction();
    }

    private void ReadStateOrAction(Scanner line, IntervalMdpBuilder builder)
    {
        EndAction();
        if (state >= 0 && line.Accept("action"u8))
        {
            if (unannounced == state)
                throw input.Refusal($"state {state} has transitions before its first 'action' line");

            if (isChain == true && choice >= 0)
                throw input.Refusal($"state {state} has a second action, but the model is a DTMC");

            action = line.AtEnd || line.Peek == '[' || line.Accept("__NOLABEL__"u8) ? null : names.Of(line.Word());
            (choice, choiceCount, emptyAction) = (choice + 1, choiceCount + 1, input.Line);
            return;
        }

        if (!line.Accept("state"u8))
            throw line.Expected(state < 0 ? "'state'" : "'state', 'action' or a transition");

        if (builder.CheckState(line.Whole("the state's number"), input) != ++state)
            throw input.Refusal($"states come in order, so this should be state {state}");

        for (choice = -1; !line.AtEnd && !line.Rest.StartsWith("//"u8);)
        {
            if (line.Peek == '[')
                line.SkipBrackets();
            else
                builder.Label(Scanner.Decode(line.Word()), state);
        }
    }

    private void EndAction()
    {
        if (emptyAction > 0)
            throw input.Refusal($"this action has no transitions", emptyAction);
    }

    private Interval Placeholder(string name) =>
        placeholders.TryGetValue(name, out var value) ? value : throw input.Refusal($"there is no placeholder {Spelling.Quote(name)}");
}

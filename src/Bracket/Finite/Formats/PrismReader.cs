using System.Runtime.CompilerServices;
using Bracket.Numerics;

namespace Bracket.Finite.Formats;

/// <summary>
/// Reads PRISM's explicit files: a .tra with the .lab and .sta beside it, or the same as the sections of a .pexp. Storm's explicit
/// files differ only in their first line and their labels.
/// </summary>
internal sealed class PrismReader
{
    // "0 0 1" and a line end.
    private const int ShortestTransition = 6;

    private readonly IntervalMdpBuilder builder;
    private readonly int? declaredChoices, declaredTransitions;
    private readonly int headerLine;
    private readonly bool chooses;
    private bool hasLabels, hasStates;

    private PrismReader(TextInput input)
    {
        Scanner line;
        string? type = null;
        while (input.Next(out line) && line.Accept('#'))
            type = TypeIn(line) ?? type;

        headerLine = input.Line;
        (long States, long Transitions) size;
        if (NamesItsType(line))
        {
            chooses = line.Accept("mdp"u8);
            if (!chooses && !line.Accept("dtmc"u8))
                throw line.Refusal($"models of type {Spelling.Quote(Scanner.Decode(line.Rest))} are not supported, only dtmc and mdp");

            line.ExpectEnd();
            size = Survey(input);
        }
        else
        {
            int states = line.Whole("the number of states"), second = line.Whole("the number of choices or transitions");
            chooses = !line.AtEnd;
            (declaredChoices, declaredTransitions) = chooses ? (second, line.Whole("the number of transitions")) : (default(int?), second);
            line.ExpectEnd();
            size = (states, declaredTransitions.Value);
            CheckCounts(input, type);
        }

        builder = new IntervalMdpBuilder(size.States, size.Transitions, input) { NamesTransitions = !chooses, HasFloors = true };
    }

    /// <summary>The files beside a .tra that belong to it, whether they exist or not.</summary>
    public static string[] Companions(string path) => [Companion(path, ".lab"), Companion(path, ".sta")];

    /// <summary>Whether a first line is Storm's, which gives a type of model in place of the counts.</summary>
    public static bool NamesItsType(Scanner line) =>
        line.Accept("dtmc"u8) || line.Accept("mdp"u8) || line.Accept("ctmc"u8) || line.Accept("ctmdp"u8) || line.Accept("ma"u8);

    public static IntervalMdp Read(TextInput input, Action<Diagnostic>? warn)
    {
        var reader = new PrismReader(input);
        reader.ReadTransitions(input);
        while (input.Next(out var line))
        {
            if (!line.Accept('#'))
                continue;

            // Every other section holds rewards, which no query here needs.
            if (line.Accept("Labels"u8))
                reader.ReadLabels(input);
            else if (line.Accept("States"u8))
                reader.ReadStates(input);
            else if (line.Accept("Transitions"u8))
                throw input.Refusal($"there is a second section of transitions");
        }

        reader.ReadCompanions(input, warn);
        var model = reader.builder.Build();
        return reader.declaredChoices is not { } choices || choices == reader.builder.ChoiceCount ? model
            : throw input.Refusal($"{choices:N0} choices are declared, but there are {reader.builder.ChoiceCount:N0}", reader.headerLine);
    }

    /// <summary>The next line of this section, past any comments.</summary>
    [MethodImpl(Lanes.Inline)]
    public static bool NextInSection(TextInput input, out Scanner line)
    {
        while (input.Next(out line))
        {
            if (line.Peek != '#')
                return true;

            if (StartsSection(line))
            {
                input.Unread();
                break;
            }
        }

        return false;
    }

    /// <summary>A companion may be packed or not, whatever the model is. Where both exist, the one that is like the model counts.</summary>
    private static string Companion(string path, string extension)
    {
        string model = Gzip.PlainName(path);
        string plain = Path.ChangeExtension(model, Path.GetExtension(model) == ".TRA" ? extension.ToUpperInvariant() : extension);
        return File.Exists(plain + Gzip.Extension) && (model != path || !File.Exists(plain)) ? plain + Gzip.Extension : plain;
    }

    /// <summary>The type of model that a comment before the counts declares, if any.</summary>
    private static string? TypeIn(Scanner line)
    {
        if (line.Accept("Labels"u8) || line.Accept("States"u8) || line.Accept("Reward structure"u8))
            throw line.Refusal($"the transitions must come first; name the model's .tra or .pexp file");

        string? type = line.Accept("Transitions"u8) && line.Accept('(') ? Scanner.Decode(line.Rest).TrimEnd(')') : null;
        if (type is not null && type.ToUpperInvariant() is not ("DTMC" or "MDP" or "IDTMC" or "IMDP"))
            throw line.Refusal($"models of type {Spelling.Quote(type)} are not supported, only DTMC, MDP, IDTMC and IMDP");

        return type?.ToUpperInvariant();
    }

    private static bool StartsSection(Scanner line) => line.Accept('#')
        && (line.Accept("Reward structure"u8) || line.Accept("State rewards"u8) || line.Accept("Transition rewards"u8)
            || ((line.Accept("Labels"u8) || line.Accept("States"u8) || line.Accept("Transitions"u8)) && line.Peek is '(' or '\0'));

    /// <summary>The first line of a section, past its heading if it has one.</summary>
    private static Scanner Heading(TextInput input)
    {
        Scanner line;
        while (input.Next(out line) && line.Peek == '#')
            continue;

        return line;
    }

    private void CheckCounts(TextInput input, string? type)
    {
        if (type is "MDP" or "IMDP" && !chooses)
            throw input.Refusal($"the heading says {type}, so expected three counts: states, choices and transitions");

        if (type is "DTMC" or "IDTMC" && chooses)
            throw input.Refusal($"the heading says {type}, so expected two counts: states and transitions");

        if (declaredTransitions > (input.Length / ShortestTransition) + 1)
            throw input.Refusal($"{declaredTransitions:N0} transitions are declared, but the file has only {input.Length:N0} bytes");
    }

    /// <summary>Finds the counts that the header leaves out, by a first reading.</summary>
    [MethodImpl(Lanes.Hot)]
    private (long States, long Transitions) Survey(TextInput input)
    {
        long last = -1, count = 0;
        for (; NextInSection(input, out var line); count++)
        {
            last = Math.Max(last, line.Whole("a state"));
            if (chooses)
                line.Whole("a choice");

            last = Math.Max(last, line.Whole("a target state"));
        }

        input.ReturnTo(headerLine);
        return count > 0 ? (last + 1, count) : throw input.Refusal($"no transitions follow this line");
    }

    [MethodImpl(Lanes.Hot)]
    private void ReadTransitions(TextInput input)
    {
        var names = new ActionNames();

        // The current choice's name, as bytes, so that no line but its first is decoded.
        byte[] spelling = [];
        int named = 0;
        while (NextInSection(input, out var line))
        {
            int state = line.Whole("a state"), choice = chooses ? line.Whole("a choice") : 0, target = line.Whole("a target state");
            bool bare = line.Peek is not ('[' or '(');
            var (lower, upper) = line.Probability();

            // A column too many must not pass for an action's name.
            if (!line.AtEnd && !char.IsAsciiLetter(line.Peek) && (line.Peek is ',' or '[' or '.' || line.Rest.ContainsAny(" \t."u8)))
                throw line.Expected("an action's name or the end of the line");

            if (bare && char.IsAsciiDigit(line.Peek) && (!chooses || upper == 0))
            {
                throw chooses ? line.Refusal($"a number follows a probability of 0; write an interval in brackets, as in [0,1]")
                    : line.Refusal($"there is a column too many: in a Markov chain, a row is state, target and probability");
            }

            var name = line.AtEnd ? default : line.Word();
            line.ExpectEnd();
            if (builder.Add(state, choice, target, lower, upper) || named == 0)
            {
                named = name.Length;
                spelling = named > spelling.Length ? new byte[2 * named] : spelling;
                name.CopyTo(spelling);
                if (named > 0)
                    builder.NameChoice(names.Of(name));
            }
            else if (chooses && !name.IsEmpty && !name.SequenceEqual(spelling.AsSpan(0, named)))
            {
                throw builder.TwoNames(state, choice, Scanner.Decode(spelling.AsSpan(0, named)), Scanner.Decode(name), input.Line);
            }
        }

        if (declaredTransitions is not null && builder.TransitionCount != declaredTransitions)
            throw input.Refusal(
                $"{declaredTransitions:N0} transitions are declared, but there are {builder.TransitionCount:N0}", headerLine);
    }

    private void ReadCompanions(TextInput input, Action<Diagnostic>? warn)
    {
        string labels = Companion(input.File!, ".lab"), states = Companion(input.File!, ".sta");
        if (!hasLabels && File.Exists(labels))
        {
            using var companion = new TextInput(labels, warn);
            companion.First();
            ReadLabels(companion);
        }

        if (!hasStates && File.Exists(states))
        {
            using var companion = new TextInput(states, warn);
            companion.First();
            ReadStates(companion);
        }

        if (!hasLabels)
        {
            input.Warn($"the label file {Path.GetFileName(labels)} is missing, so there are no labels and state 0 is the initial state");
            builder.Label(IntervalMdp.InitialLabel, 0);
        }
    }

    private void ReadLabels(TextInput input)
    {
        hasLabels = !hasLabels ? true : throw input.Refusal($"there is a second section of labels");
        LabelReader.Read(input, builder);
    }

    private void ReadStates(TextInput input)
    {
        hasStates = !hasStates ? true : throw input.Refusal($"there is a second section of states");
        var line = Heading(input);
        line.Expect('(');
        string[] names =
            Scanner.Decode(line.Rest).TrimEnd(')').Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);
        if (2L * names.Length * builder.StateCount > input.Length)
            throw input.Refusal($"this file is too short to describe all {builder.StateCount:N0} states");

        double[][] columns = [.. names.Select(_ => new double[builder.StateCount])];
        if (!names.Zip(columns).All(variable => builder.Variables.TryAdd(variable.First, variable.Second)))
            throw input.Refusal($"a variable is declared twice");

        bool[] described = new bool[builder.StateCount];
        while (NextInSection(input, out line))
        {
            int state = builder.CheckState(line.Whole("a state"), input);
            described[state] = !described[state] ? true : throw input.Refusal($"state {state} is described twice");
            line.Expect(':');
            line.Expect('(');
            for (int i = 0; i < columns.Length; i++)
            {
                if (i > 0)
                    line.Expect(',');

                columns[i][state] = line.Accept("true"u8) ? 1 : line.Accept("false"u8) ? 0 : line.Number();
            }

            // Julia and Python write a tuple of one value as (0,).
            line.Accept(',');
            line.Expect(')');
            line.ExpectEnd();
        }

        if (Array.IndexOf(described, false) is >= 0 and int missing)
            throw input.Refusal($"state {missing} is not described");
    }
}

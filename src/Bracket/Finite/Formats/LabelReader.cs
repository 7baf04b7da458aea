namespace Bracket.Finite.Formats;

/// <summary>Reads the labels of explicit files: PRISM's, which are numbered, or Storm's, which are declared by name.</summary>
internal static class LabelReader
{
    public static void Read(TextInput input, IntervalMdpBuilder builder)
    {
        Scanner line;
        while (input.Next(out line) && line.Accept('#'))
        {
            if (line.Rest.StartsWith("DECLARATION"u8) && line.Accept("DECLARATION"u8))
            {
                ReadNamed(input, builder, line);
                return;
            }
        }

        ReadNumbered(input, builder, line);
    }

    private static void ReadNumbered(TextInput input, IntervalMdpBuilder builder, Scanner line)
    {
        var (names, declared) = (new Dictionary<int, string>(), new HashSet<string>());
        do
        {
            int number = line.Whole("a declaration such as 0=\"init\"");
            line.Expect('=');
            string name = Scanner.Decode(line.Word());
            if (!names.TryAdd(number, name) || !declared.Add(name))
                throw input.Refusal($"the label {number}={Spelling.Quote(name)} repeats a number or a name");

            builder.Label(name);
        }
        while (!line.AtEnd);

        while (PrismReader.NextInSection(input, out line))
        {
            int state = builder.CheckState(line.Whole("a state"), input);
            for (line.Expect(':'); !line.AtEnd;)
            {
                int number = line.Whole("a label's number");
                builder.Label(
                    names.GetValueOrDefault(number) ?? throw input.Refusal($"no label is declared with the number {number}"), state);
            }
        }
    }

    private static void ReadNamed(TextInput input, IntervalMdpBuilder builder, Scanner line)
    {
        HashSet<string> declared = [];
        while (!line.Accept("#END"u8))
        {
            if (!line.AtEnd)
                declared.Add(Scanner.Decode(line.Word()));
            else if (!input.Next(out line))
                throw input.Refusal($"the file ends before the #END of its declarations");
        }

        line.ExpectEnd();
        foreach (string name in declared)
            builder.Label(name);

        while (PrismReader.NextInSection(input, out line))
        {
            for (int state = builder.CheckState(line.Whole("a state"), input); !line.AtEnd;)
            {
                string name = Scanner.Decode(line.Word());
                if (!declared.Contains(name))
                    throw input.Refusal($"the label {Spelling.Quote(name)} is not declared{Spelling.Hint(name, declared)}");

                builder.Label(name, state);
            }
        }
    }
}

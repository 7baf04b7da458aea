using System.CommandLine;

namespace Bracket.Cli.Commands;

/// <summary><c>bracket example</c>. The models are the files of examples/, embedded at build time.</summary>
internal sealed class ExampleCommand(Shell shell)
{
    private const string Folder = "examples/";

    private readonly Argument<string?> name = new("NAME") { Description = "The model to print.", Arity = ArgumentArity.ZeroOrOne };

    public Command Declare()
    {
        var command = new Command("example", "List the bundled models, or print one to start from.") { name };
        command.SetAction(Run);
        return command;
    }

    private static string Read(string example)
    {
        using var reader = new StreamReader(typeof(ExampleCommand).Assembly.GetManifestResourceStream(Folder + example)!);
        return reader.ReadToEnd();
    }

    private static string[] Row(string example)
    {
        var problem = ModelFile.Parse(Read(example));
        return [example, $"{problem.System.State.Count}", problem.Name ?? "", problem.Property];
    }

    private int Run(ParseResult parsed)
    {
        string[] examples =
        [
            .. typeof(ExampleCommand).Assembly.GetManifestResourceNames()
                .Where(resource => resource.StartsWith(Folder, StringComparison.Ordinal))
                .Select(resource => resource[Folder.Length..]).Order(StringComparer.Ordinal),
        ];
        if (parsed.GetValue(name) is not { } asked)
        {
            Text.Table(shell.Output, [["name", "variables", "title", "property"], .. examples.Select(Row)]);
            shell.Error.WriteLine("To start from one: bracket example switched-2d > model.yaml");
            return ExitCode.Done;
        }

        string wanted = asked.ToLowerInvariant().Replace(".yaml", "", StringComparison.Ordinal);
        if (!examples.Contains(wanted))
        {
            string hint = Spelling.Hint(wanted, examples) is { Length: > 0 } near ? near : "; 'bracket example' lists them";
            throw new InputException($"there is no example {Spelling.Quote(asked)}{hint}");
        }

        shell.Output.Write(Read(wanted));
        return ExitCode.Done;
    }
}

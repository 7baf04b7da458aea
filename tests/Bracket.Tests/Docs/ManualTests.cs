using System.Diagnostics;
using System.Text.RegularExpressions;

namespace Bracket.Tests.Docs;

/// <summary>The README and the manual say what the product does. .ci/run also runs the README's own commands and its program.</summary>
public partial class ManualTests
{
    public static TheoryData<string> Pages { get; } =
    [
        "README.md",
        .. Directory.GetFiles(InCheckout("docs"), "*.md", SearchOption.AllDirectories)
            .Select(path => Path.GetRelativePath(Repository.Root, path).Replace('\\', '/')),
    ];

    [Fact]
    public void The_readme_shows_what_its_command_prints()
    {
        var blocks = Blocks("README.md");
        string[] words = blocks.First(block => block.Language == "sh").Lines[0].Split(" -- ")[1].Split(' ');
        string printed = CliRun.Succeeds(words[0], InCheckout(words[1])).Output;
        ShownOutput.AssertMatches(blocks.First(block => block.Language == "text").Lines, printed);
    }

    [Theory]
    [InlineData("README.md", "pilot.c")]
    [InlineData("docs/tutorial.md", "tanks.html")]
    [InlineData("docs/uncertainty.md", "room.yaml")]
    public void A_guide_runs_as_written(string page, string fileLeft)
    {
        using var folder = new ScratchFolder();
        foreach (var (language, lines, saveAs) in Blocks(page))
        {
            if (saveAs != "")
                folder.Write(saveAs, string.Join('\n', lines) + "\n");

            for (int line = 0; language == "console" && line < lines.Length; line++)
            {
                string[] words = [.. Word().Matches(lines[line][2..]).Select(word => word.Value.Trim('\''))];
                string[] shown = [.. lines.Skip(line + 1).TakeWhile(next => !next.StartsWith('$'))];
                string printed = Run(words, folder.Path);
                if (shown.Length > 0)
                    ShownOutput.AssertMatches(shown, printed);

                line += shown.Length;
            }
        }

        Assert.True(File.Exists(folder[fileLeft]));
    }

    [Fact]
    public void The_gallery_has_a_measured_row_for_every_example()
    {
        string[] rows = File.ReadAllLines(InCheckout("docs/gallery.md"));
        Assert.All(Directory.GetFiles(InCheckout("examples"), "*.yaml").Select(Path.GetFileNameWithoutExtension), name =>
            Assert.Contains(rows, row => row.StartsWith($"| [{name}](../examples/{name}.yaml)", StringComparison.Ordinal)
                && row.Split('|')[2..8].All(cell => cell.Trim() != "")));
    }

    [Fact]
    public void The_library_page_shows_code_that_is_run()
    {
        static string Unindented(string[] lines) => string.Join('\n', lines.Select(line => line.Trim()));
        string source = Unindented(File.ReadAllLines(InCheckout("tests/Bracket.Tests/Docs/LibrarySnippets.cs")));
        Assert.All(Blocks("docs/library.md"), block => Assert.Contains(Unindented(block.Lines), source));
    }

    [Theory]
    [InlineData("solve", "docs/commands.md")]
    [InlineData("simulate", "docs/commands.md")]
    [InlineData("report", "docs/reports.md")]
    [InlineData("export", "docs/results.md")]
    [InlineData("check", "docs/interval-mdps.md")]
    public void Every_flag_is_in_the_manual(string command, string page)
    {
        string text = File.ReadAllText(InCheckout(page));
        var flags = Flag().Matches(CliRun.Succeeds(command, "--help").Output).Where(flag => flag.Value != "--help");
        Assert.All(flags, flag => Assert.Contains(flag.Value, text));
    }

    [Theory]
    [MemberData(nameof(Pages))]
    public void Links_lead_to_a_file_and_a_heading(string page)
    {
        string path = InCheckout(page);
        foreach (Match link in Link().Matches(File.ReadAllText(path)))
        {
            string target = link.Groups[1].Value == "" ? path : Path.Combine(Path.GetDirectoryName(path)!, link.Groups[1].Value);
            Assert.True(Path.Exists(target), link.Value);
            if (link.Groups[2].Success)
                Assert.Contains(link.Groups[2].Value, File.ReadLines(target).Where(line => line.StartsWith('#')).Select(Anchor));
        }
    }

    [Fact]
    public void Every_page_is_in_a_table_of_contents()
    {
        string readme = File.ReadAllText(InCheckout("README.md")), theory = File.ReadAllText(InCheckout("docs/theory/README.md"));
        Assert.All(Directory.GetFiles(InCheckout("docs"), "*.md"), page => Assert.Contains($"(docs/{Path.GetFileName(page)})", readme));
        Assert.All(Directory.GetFiles(InCheckout("docs/theory"), "*.md").Select(Path.GetFileName).Except(["README.md"]), page =>
            Assert.Contains($"({page})", theory));
    }

    private static string InCheckout(string path) => Path.Combine(Repository.Root, path);

    private static bool IsInstalled(string program) =>
        Environment.GetEnvironmentVariable("PATH")!.Split(Path.PathSeparator).Any(bin => File.Exists(Path.Combine(bin, program)));

    private static string Anchor(string heading)
    {
        string title = heading.TrimStart('#', ' ').ToLowerInvariant();
        return string.Concat(title.Where(c => char.IsLetterOrDigit(c) || c is ' ' or '-')).Replace(' ', '-');
    }

    private static string Run(string[] words, string folder)
    {
        Assert.SkipWhen(words[0] == "cc" && !IsInstalled("cc"), "There is no C compiler.");
        string[] command = words[0] switch
        {
            "bracket" => ["dotnet", Path.Combine(AppContext.BaseDirectory, "Bracket.Cli.dll"), .. words[1..]],
            ['.', '/', ..] => [Path.Combine(folder, words[0])],
            _ => words,
        };
        using var process = Process.Start(new ProcessStartInfo(command[0], command[1..])
        {
            WorkingDirectory = folder,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        })!;
        var error = process.StandardError.ReadToEndAsync();
        string output = process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        Assert.True(process.ExitCode == 0, $"{string.Join(' ', words)}: {error.Result}");
        return output;
    }

    private static (string Language, string[] Lines, string SaveAs)[] Blocks(string page) =>
    [
        .. Block().Matches(File.ReadAllText(InCheckout(page)))
            .Select(block => (block.Groups[2].Value, block.Groups[3].Value.Split('\n'), block.Groups[1].Value)),
    ];

    [GeneratedRegex(@"(?:Save this as `([^`]+)`:\n\n)?```(\w+)\n(.*?)\n```", RegexOptions.Singleline)]
    private static partial Regex Block();

    [GeneratedRegex(@"'[^']*'|\S+")]
    private static partial Regex Word();

    [GeneratedRegex(@"--[a-z-]+")]
    private static partial Regex Flag();

    [GeneratedRegex(@"\]\(([\w./-]*)(?:#([\w-]+))?\)")]
    private static partial Regex Link();
}

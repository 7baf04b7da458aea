using System.Text;
using System.Text.RegularExpressions;
using Bracket.Formats.ModelFiles;

namespace Bracket.Finite.Checking;

/// <summary>A query or a declaration.</summary>
/// <param name="Text">Its text, without comments.</param>
/// <param name="Line">Its first line, from 1.</param>
/// <param name="Resolution">The word for nature's aim that a comment beside it gives.</param>
internal sealed record Statement(string Text, int Line, string? Resolution = null)
{
    public bool IsDeclaration => Declaration.Starts(Text);
}

/// <summary>Splits a file of queries into statements, which end at a semicolon or where a line's end leaves them whole.</summary>
internal sealed partial class QueryFile
{
    public static readonly string[] Extensions = [".props", ".pctl"];

    private readonly List<Statement> statements = [];
    private readonly StringBuilder open = new();
    private int depth, firstLine;
    private string? resolution;

    public static List<Statement> Read(string path, Action<Diagnostic>? warn) => Split(ModelText.Read(path, warn));

    public static List<Statement> Split(string text)
    {
        var file = new QueryFile();
        foreach (var (index, line) in text.ReplaceLineEndings("\n").Split('\n').Index())
            file.Add(line.Trim(), index + 1);

        file.End();
        return file.statements;
    }

    [GeneratedRegex(Aims.ResolutionFlag + @"[\s=]+(\S+)")]
    private static partial Regex ResolutionComment();

    private void Add(string line, int number)
    {
        if (line == "" || line.StartsWith("//", StringComparison.Ordinal))
            return;

        // An operator joins two lines, and a name or "P=?" may stand on the line before its brackets.
        if (open.Length > 0 && depth <= 0 && !":?&|+-*/=<>!".Contains(open[^1]) && !"[&|+-*/=<>".Contains(line[0]))
            End();

        open.Append(open.Length > 0 ? " " : "");
        int length = 0, earlier = statements.Count;
        for (bool quoted = false; length < line.Length && (quoted || !line.AsSpan(length).StartsWith("//")); length++)
        {
            char next = line[length];
            quoted ^= next is '"' or '“' or '”';
            depth += quoted ? 0 : next is '[' or '(' ? 1 : next is ']' or ')' ? -1 : 0;
            firstLine = open.Length == 0 ? number : firstLine;
            if (next == ';' && !quoted)
                End();
            else if (open.Length > 0 || !char.IsWhiteSpace(next))
                open.Append(next);
        }

        while (open.Length > 0 && char.IsWhiteSpace(open[^1]))
            open.Length--;

        if (ResolutionComment().Match(line, length) is not { Success: true } comment)
            return;

        if (open.Length > 0)
            resolution = comment.Groups[1].Value;
        else if (statements.Count > earlier)
            statements[^1] = statements[^1] with { Resolution = comment.Groups[1].Value };
    }

    private void End()
    {
        if (open.Length > 0)
            statements.Add(new Statement(open.ToString().TrimEnd(), firstLine, resolution));

        (depth, resolution) = (0, null);
        open.Clear();
    }
}

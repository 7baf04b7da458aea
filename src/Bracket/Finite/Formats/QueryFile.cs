using System.Text;
using Bracket.Formats.ModelFiles;

namespace Bracket.Finite.Formats;

/// <summary>
/// Splits a PRISM properties file into its statements, which end at a semicolon or at the end of a line outside brackets.
/// </summary>
internal static class QueryFile
{
    public static readonly string[] Extensions = [".props", ".pctl"];

    public static List<(string Text, int Line)> Read(string path, Action<Diagnostic>? warn)
    {
        List<(string, int)> statements = [];
        var statement = new StringBuilder();
        int depth = 0, firstLine = 0;
        void End()
        {
            if (statement.ToString().Trim() is { Length: > 0 } text)
                statements.Add((text, firstLine));

            (firstLine, depth) = (0, 0);
            statement.Clear();
        }

        foreach (var (index, line) in ModelText.Read(path, warn).ReplaceLineEndings("\n").Split('\n').Index())
        {
            bool quoted = false;
            for (int i = 0; i < line.Length && (quoted || !line.AsSpan(i).StartsWith("//")); i++)
            {
                quoted ^= line[i] == '"';
                depth += quoted ? 0 : line[i] is '[' or '(' ? 1 : line[i] is ']' or ')' ? -1 : 0;
                firstLine = firstLine == 0 && !char.IsWhiteSpace(line[i]) ? index + 1 : firstLine;
                if (line[i] == ';' && !quoted)
                    End();
                else
                    statement.Append(line[i]);
            }

            // A name, or "P=?", may stand on the line before its brackets.
            if (depth <= 0 && line.TrimEnd() is not [.., ':' or '?'])
                End();
            else
                statement.Append(' ');
        }

        End();
        return statements.Count > 0 ? statements : throw new InputException([new Diagnostic("this file holds no query", path)]);
    }
}

using System.Text.RegularExpressions;

namespace Bracket.Finite.Checking;

/// <summary>A constant, a formula or a label that is declared beside the queries.</summary>
/// <param name="Keyword"><c>const</c>, <c>formula</c> or <c>label</c>.</param>
/// <param name="Type">A constant's type, or nothing.</param>
/// <param name="Name">The name, without quotation marks.</param>
/// <param name="Value">The expression; null for a constant that is left open.</param>
internal sealed partial record Declaration(string Keyword, string Type, string Name, string? Value)
{
    public bool IsLabel => Keyword == "label";

    public bool IsConstant => Keyword == "const";

    public static bool Starts(string statement) => Start().IsMatch(statement);

    public static Declaration Parse(string statement)
    {
        var match = Shape().Match(statement);
        string Part(string name) => match.Groups[name].Value;
        if (statement.Length > Limits.FormulaLength)
            throw InputException.Because($"a declaration may have at most {Limits.FormulaLength:N0} characters");

        return match.Success && (match.Groups["value"].Success || Part("keyword") == "const")
            ? new(Part("keyword"), Part("type"), Part("name"), match.Groups["value"].Success ? Part("value") : null)
            : throw new InputException($"{Spelling.Quote(statement)} is not a declaration such as const int k = 3 or label \"end\" = s=7");
    }

    public override string ToString() => $"the {(IsConstant ? "constant" : Keyword)} {Spelling.Quote(Name)}";

    [GeneratedRegex(@"^(const|formula|label)\b")]
    private static partial Regex Start();

    [GeneratedRegex("""
        ^( (?<keyword>const) \s+ ((?<type>int|double|bool)\s+)? (?<name>[\p{L}_]\w*)
         | (?<keyword>formula) \s+ (?<name>[\p{L}_]\w*)
         | (?<keyword>label) \s* ["“](?<name>[^"”]+)["”]
         ) \s* (=(?<value>.*))?$
        """, RegexOptions.IgnorePatternWhitespace | RegexOptions.ExplicitCapture | RegexOptions.Singleline)]
    private static partial Regex Shape();
}

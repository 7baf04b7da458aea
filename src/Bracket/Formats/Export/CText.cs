using System.Globalization;
using System.Text;

namespace Bracket.Formats.Export;

/// <summary>Spells names and numbers in C. All that comes out is printable ASCII, and no name can end the token that holds it.</summary>
internal static class CText
{
    private const int LongestIdentifier = 24;
    private const int LongestComment = 400;
    private const int LineWidth = 116;

    /// <summary>An #include has no escapes, so a name that would need one is refused.</summary>
    public static void CheckFileName(string name)
    {
        if (name == "" || !name.All(c => char.IsLetterOrDigit(c) || c is ' ' or '_' or '-' or '+' or '.'))
            throw new InputException($"the name of a C file may hold only letters, digits, spaces and _-+. unlike {Spelling.Quote(name)}");
    }

    /// <summary>A name's ASCII letters and digits, with underscores between their runs. It may be empty or start with a digit.</summary>
    public static string Word(string name)
    {
        string spaced = string.Concat(name.Select(c => char.IsAsciiLetterOrDigit(c) ? c : ' '));
        string joined = string.Join('_', spaced.Split(' ', StringSplitOptions.RemoveEmptyEntries));
        return joined[..Math.Min(joined.Length, LongestIdentifier)].TrimEnd('_');
    }

    /// <summary>A distinct upper-case word for each name. Where that would be empty or taken, the name's index is added.</summary>
    public static string[] DistinctWords(IEnumerable<string> names)
    {
        HashSet<string> taken = [""];
        return [.. names.Select((name, index) =>
        {
            string word = Word(name).ToUpperInvariant();
            while (!taken.Add(word))
                word = string.Create(CultureInfo.InvariantCulture, $"{word}_{index}").TrimStart('_');

            return word;
        })];
    }

    /// <summary>A string literal of a text's UTF-8. A question mark is escaped because two of them start a trigraph.</summary>
    public static string Literal(string text) => '"' + string.Concat(Encoding.UTF8.GetBytes(text).Select(unit =>
        (char)unit is < ' ' or > '~' or '"' or '\\' or '?' ? $"\\{unit >> 6}{(unit >> 3) & 7}{unit & 7}" : $"{(char)unit}")) + '"';

    /// <summary>Text for the inside of a comment, on one line.</summary>
    public static string Comment(string text) => string.Concat(text.Trim().Take(LongestComment).Select(c => c switch
    {
        '\n' or '\r' or '\t' => " ",
        '*' or '\\' or '?' or < ' ' or > '~' => $"<U+{(int)c:X4}>",
        _ => $"{c}",
    })) + (text.Trim().Length > LongestComment ? "..." : "");

    /// <summary>A hexadecimal constant, which C must read exactly, as it need not a decimal one.</summary>
    public static string Exact(double number)
    {
        long bits = BitConverter.DoubleToInt64Bits(Math.Abs(number)), exponent = bits >> 52;
        string fraction = (bits & ((1L << 52) - 1)).ToString("x13", CultureInfo.InvariantCulture).TrimEnd('0');
        string digits = $"{(exponent == 0 ? '0' : '1')}.{fraction}".TrimEnd('.');
        long power = number == 0 ? 0 : Math.Max(exponent, 1) - 1023;
        return string.Create(CultureInfo.InvariantCulture, $"{(double.IsNegative(number) ? "-" : "")}0x{digits}p{power}");
    }

    /// <summary>The initialiser of a struct whose members are counts and doubles.</summary>
    public static string Struct(params IEnumerable<object> members) =>
        $"{{{string.Join(", ", members.Select(member => member is double real ? Exact(real) : member))}}}";

    /// <summary>Where each of several runs starts when they are laid end to end, and then their total.</summary>
    public static int[] Starts(IEnumerable<int> lengths)
    {
        int total = 0;
        return [0, .. lengths.Select(length => total = checked(total + length))];
    }

    public static void Heading(this TextWriter writer, string text) => writer.Write($"\n/* {text} */\n");

    public static void Define(this TextWriter writer, string name, int value) =>
        writer.Write(string.Create(CultureInfo.InvariantCulture, $"#define {name} {value}u\n"));

    /// <summary>Defines an array. C has no empty ones, so one without items gets a zero that is never read.</summary>
    public static void WriteArray(this TextWriter writer, string declaration, IEnumerable<string> items)
    {
        writer.Write($"{declaration}[] = {{");
        int column = LineWidth;
        foreach (string item in items.DefaultIfEmpty(declaration.Contains("struct", StringComparison.Ordinal) ? "{0}" : "0"))
        {
            bool breaks = column + item.Length > LineWidth;
            writer.Write($"{(breaks ? "\n    " : " ")}{item},");
            column = (breaks ? 3 : column) + item.Length + 2;
        }

        writer.Write("\n};\n");
    }

    /// <summary>Defines a private array of the narrowest type that holds the numbers.</summary>
    public static void WriteIndices(this TextWriter writer, string name, IReadOnlyCollection<int> numbers) => writer.WriteArray(
        $"static const {numbers.DefaultIfEmpty().Max() switch { < 1 << 8 => "uint8_t", < 1 << 16 => "uint16_t", _ => "uint32_t" }} {name}",
        numbers.Select(number => number.ToString(CultureInfo.InvariantCulture)));

    public static void WriteWords(this TextWriter writer, string name, IEnumerable<uint> words) =>
        writer.WriteArray($"static const uint32_t {name}", words.Select(word => $"0x{word:x}"));

    public static void WriteDoubles(this TextWriter writer, string name, IEnumerable<double> numbers) =>
        writer.WriteArray($"static const double {name}", numbers.Select(Exact));

    public static void WriteStructs(this TextWriter writer, string type, string name, IEnumerable<string> initialisers) =>
        writer.WriteArray($"static const struct {type} {name}", initialisers);
}

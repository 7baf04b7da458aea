using System.Buffers;
using System.Globalization;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text;
using System.Text.Unicode;
using Bracket.Numerics;

namespace Bracket.Finite.Formats;

/// <summary>Reads the fields of one line. It always stands at the start of a field, past any blanks.</summary>
internal ref struct Scanner
{
    /// <summary>The bytes past the end of a line that may be read.</summary>
    public const int Padding = 8;

    private static readonly SearchValues<byte> NumberEnds = SearchValues.Create(" \t,]/)"u8);

    private readonly ReadOnlySpan<byte> text;
    private readonly Origin origin;
    private int position;

    /// <param name="line">The line, within a buffer where something that is no digit follows it, and then <see cref="Padding"/>.</param>
    /// <param name="origin">Where the line is.</param>
    [MethodImpl(Lanes.Inline)]
    public Scanner(ReadOnlySpan<byte> line, Origin origin)
    {
        text = line;
        this.origin = origin;
        MoveTo(0);
    }

    public readonly bool AtEnd => position == text.Length;

    /// <summary>The next character, or NUL at the end.</summary>
    public readonly char Peek => (char)At(position);

    public readonly ReadOnlySpan<byte> Rest => text[position..].TrimEnd(" \t"u8);

    // The powers of ten that are doubles.
    private static ReadOnlySpan<double> Powers =>
        [1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22];

    /// <summary>Text that is not UTF-8 is taken to be Windows-1252.</summary>
    public static string Decode(ReadOnlySpan<byte> bytes) => (Utf8.IsValid(bytes) ? Encoding.UTF8 : Windows1252()).GetString(bytes);

    [MethodImpl(Lanes.Inline)]
    public bool Accept(char symbol)
    {
        if (Peek != symbol)
            return false;

        MoveTo(position + 1);
        return true;
    }

    /// <summary>Accepts a keyword in any letter case, unless it only starts a longer word.</summary>
    public bool Accept(ReadOnlySpan<byte> keyword)
    {
        int after = position + keyword.Length;
        if (after > text.Length || !Ascii.EqualsIgnoreCase(text[position..after], keyword) || char.IsAsciiLetterOrDigit((char)At(after)))
            return false;

        MoveTo(after);
        return true;
    }

    [MethodImpl(Lanes.Inline)]
    public void Expect(char symbol)
    {
        if (!Accept(symbol))
            throw Expected($"'{symbol}'");
    }

    public readonly void ExpectEnd()
    {
        if (!AtEnd)
            throw Expected("the end of the line");
    }

    /// <summary>A count or an index.</summary>
    [MethodImpl(Lanes.Inline)]
    public int Whole(string what)
    {
        int at = position;
        ulong value = Digits(ref at, 0);
        if (at == position || at - position > 10 || value > int.MaxValue || !Separates(At(at)))
            throw Expected(at - position >= 10 ? $"{what} of at most 2,147,483,647" : what);

        MoveTo(at);
        return (int)value;
    }

    /// <summary>A probability, or an interval of them. An open end is read as closed, since nature can come as near as it likes.</summary>
    [MethodImpl(Lanes.Hot)]
    public Interval Probability()
    {
        bool closed = Accept('[');
        if (!closed && !Accept('('))
            return Number();

        double lower = Number();
        Expect(',');
        double upper = Number();
        if (!Accept(']'))
            closed = Accept(')') ? false : throw Expected("']'");

        return closed || lower != upper ? new(lower, upper) : throw Refusal($"this interval has an open end and no width, so it is empty");
    }

    /// <summary>A decimal, as the nearest double, or a fraction of two.</summary>
    [MethodImpl(Lanes.Inline)]
    public double Number()
    {
        double number = Decimal();
        return Peek == '/' && At(position + 1) != '/' ? Divide(number) : number;
    }

    /// <summary>The characters up to the next blank, or between double quotes.</summary>
    public ReadOnlySpan<byte> Word()
    {
        bool quoted = Peek == '"';
        var rest = text[(position + (quoted ? 1 : 0))..];
        int length = quoted ? rest.IndexOf((byte)'"') : rest.IndexOfAny(" \t"u8);
        if (quoted && length < 0)
            throw Refusal($"this quotation mark is never closed");

        length = length < 0 ? rest.Length : length;
        MoveTo(position + length + (quoted ? 2 : 0));
        return rest[..length];
    }

    /// <summary>Passes over a group in brackets, which may hold others.</summary>
    public void SkipBrackets()
    {
        int at = position;
        for (int depth = 0; at == position || depth > 0; at++)
            depth += at == text.Length ? throw Refusal($"this '[' is never closed") : text[at] == '[' ? 1 : text[at] == ']' ? -1 : 0;

        MoveTo(at);
    }

    public readonly InputException Refusal(FormattableString cause) =>
        origin.Refusal(cause, origin.Line, Decode(text[..position]).Length + 1);

    public readonly InputException Expected(string what)
    {
        bool comma = Peek == ',' && position > 0 && char.IsAsciiDigit((char)text[position - 1])
            && char.IsAsciiDigit((char)At(position + 1));
        string found = AtEnd ? "the end of the line" : Spelling.Quote(Decode(Rest[..Math.Min(Rest.Length, 40)]));
        return Refusal($"expected {what}, but found {found}{(comma ? "; if this is a decimal comma, write a point" : "")}");
    }

    // Apart, so that the code pages' assembly loads only when it is needed.
    private static Encoding Windows1252() => CodePagesEncodingProvider.Instance.GetEncoding(1252)!;

    [MethodImpl(Lanes.Inline)]
    private static bool Separates(byte next) => next <= ' ' || next == ',' || next == ']' || (char)next is ':' or '/' or '=' or ')' or '[';

    [MethodImpl(Lanes.Inline)]
    private readonly byte At(int index) =>
        (uint)index < (uint)text.Length ? Unsafe.Add(ref MemoryMarshal.GetReference(text), index) : default;

    [MethodImpl(Lanes.Inline)]
    private void MoveTo(int index)
    {
        while ((char)At(index) is ' ' or '\t')
            index++;

        position = index;
    }

    /// <summary>Appends the digits at a position to a value, which may overflow.</summary>
    [MethodImpl(Lanes.Inline)]
    private readonly ulong Digits(ref int at, ulong value)
    {
        ref byte first = ref MemoryMarshal.GetReference(text);
        for (uint digit; (digit = (uint)(Unsafe.Add(ref first, at) - '0')) <= 9; at++)
            value = (10 * value) + digit;

        return value;
    }

    /// <summary>Like <see cref="Digits"/>, but takes the first eight at once if there are so many, as after a decimal point.</summary>
    [MethodImpl(Lanes.Inline)]
    private readonly ulong ManyDigits(ref int at, ulong value)
    {
        ulong eight = Unsafe.ReadUnaligned<ulong>(ref Unsafe.Add(ref MemoryMarshal.GetReference(text), at)) ^ 0x3030303030303030;
        if (!BitConverter.IsLittleEndian || ((eight | (eight + 0x0606060606060606)) & 0xF0F0F0F0F0F0F0F0) != 0)
            return Digits(ref at, value);

        // Neighbours join into numbers of two, four and eight digits.
        eight = ((eight * 10) + (eight >> 8)) & 0x00FF00FF00FF00FF;
        eight = ((eight * 100) + (eight >> 16)) & 0x0000FFFF0000FFFF;
        at += 8;
        return Digits(ref at, (value * 100_000_000) + (uint)((eight * 10_000) + (eight >> 32)));
    }

    /// <summary>Where the digits and the power of ten are both doubles, one division rounds correctly.</summary>
    [MethodImpl(Lanes.Hot)]
    private double Decimal()
    {
        int at = position, decimals = 0;
        ulong digits = Digits(ref at, 0);
        int length = at - position;
        if (At(at) == '.')
        {
            int point = ++at;
            digits = ManyDigits(ref at, digits);
            length += decimals = at - point;
        }

        if ((At(at) | 0x20) == 'e' && At(at + 1) == '-')
        {
            int first = at += 2;
            ulong exponent = Digits(ref at, 0);
            decimals += at - first is 1 or 2 ? (int)exponent : Powers.Length;
        }

        if (length is 0 or > 19 || digits > 1UL << 53 || decimals >= Powers.Length || !Separates(At(at)))
            return AnyDecimal();

        MoveTo(at);
        return (long)digits / Powers[decimals];
    }

    private double AnyDecimal()
    {
        int length = text[position..].IndexOfAny(NumberEnds);
        var token = length < 0 ? text[position..] : text.Slice(position, length);
        if (!(double.TryParse(token, NumberStyles.Float, CultureInfo.InvariantCulture, out double number)
            || double.TryParse(Decode(token).Replace('−', '-'), NumberStyles.Float, CultureInfo.InvariantCulture, out number))
            || !double.IsFinite(number))
            throw Expected("a number");

        // A positive number too small for a double must stay positive, since whether a transition exists can decide the answer.
        int exponent = token.IndexOfAny("eE"u8);
        bool vanished = number == 0 && (exponent < 0 ? token : token[..exponent]).ContainsAnyInRange((byte)'1', (byte)'9');
        MoveTo(position + token.Length);
        return vanished ? Math.CopySign(double.Epsilon, number) : number + 0.0;
    }

    private double Divide(double numerator)
    {
        Expect('/');
        double denominator = Decimal(), quotient = numerator / denominator;
        return !(denominator >= 1 && double.IsFinite(quotient)) ? throw Refusal($"the denominator of a fraction must be at least 1")
            : quotient == 0 && numerator != 0 ? Math.CopySign(double.Epsilon, numerator)
            : quotient;
    }
}

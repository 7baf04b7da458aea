using System.Globalization;
using Bracket.Models;
using Bracket.Numerics;

namespace Bracket.Formats.ModelFiles;

/// <summary>Reads numbers, ranges, vectors and matrices. Each gives null after noting a fault.</summary>
internal sealed class NumberReader
{
    private readonly Findings findings;
    private readonly Dictionary<string, double> constants = [];
    private readonly MatrixReader matrices;
    private readonly Scope scope;

    public NumberReader(Findings findings)
    {
        (this.findings, scope) = (findings, new Scope([], [], constants));
        matrices = new MatrixReader(findings, constants, node => Number(node));
    }

    /// <summary>The constants that are numbers.</summary>
    public IReadOnlyDictionary<string, double> Constants => constants;

    /// <summary>Reads a constant: a number or a matrix. One that is refused still has a value, for the sake of its uses.</summary>
    public void Define(Entry constant)
    {
        var matrix = constant.Value is Mapping || IsSingle(constant.Value) ? MatrixAlgebra.Single(Number(constant) ?? 1)
            : Matrix(constant, constant.Name, null, null, "every row is as long as the first");
        if (matrix is { Length: > 1 })
            matrices.Define(constant.Name, matrix);
        else
            constants[constant.Name] = matrix?[0, 0] ?? 1;
    }

    public bool IsMatrix(string constant) => matrices.IsDefined(constant);

    /// <summary>A number, or arithmetic on numbers and constants, done in doubles.</summary>
    public double? Number(Node node, bool mayBeInfinite = false)
    {
        if ((node is Computed computed ? computed.Value : Evaluate(node)) is not double value)
            return null;

        if (Math.Abs(value) <= Limits.Magnitude || (mayBeInfinite && double.IsInfinity(value)))
            return value;

        findings.Refuse(node, $"found {node.Description}, but a number must be finite and at most {Limits.Magnitude:0e0} in size");
        return null;
    }

    public double? Number(Entry entry) => Number(entry.Value.IsNull ? new Scalar(entry.Key.Start, entry.Key.End, "", true) : entry.Value);

    public (double Low, double High)? Range(Entry entry, string variable, bool mayBeInfinite = false) =>
        Ends(entry, variable) is var (low, high) && (Number(low, mayBeInfinite), Number(high, mayBeInfinite)) is (double from, double to)
            ? (from, to)
            : null;

    /// <summary>The two ends of a range, unread.</summary>
    public (Node Low, Node High)? Ends(Entry entry, string variable)
    {
        if (Rows(entry.Value) is not { } rows)
            return null;

        if (Flat(rows) is [var low, var high])
            return (low, high);

        findings.Refuse(entry.Place, $"the range of {variable} must be [low, high], but is {Shape(entry.Value, rows)}");
        return null;
    }

    /// <summary>A row or a column of numbers, of any length if <paramref name="length"/> is null.</summary>
    public double[]? Vector(Node node, Node place, string name, int? length, string reason = "")
    {
        if (Rows(node) is not { } rows)
            return null;

        if (Flat(rows) is { } entries && (length ?? entries.Count) == entries.Count)
            return Numbers(entries);

        string expected = length is int count ? $"{Counted(count, "number")}: {reason}" : "a list of numbers";
        findings.Refuse(place, $"{name} is {Shape(node, rows)}, but must be {expected}");
        return null;
    }

    /// <summary>Whether a value is written as one number, and not as a list or a matrix.</summary>
    public bool IsSingle(Node node) => node is Scalar or Computed && !matrices.IsMatrix(node);

    /// <summary>
    /// A matrix, of any height or width where that is null. A number is that multiple of the identity, and a flat list is a column
    /// where only a column fits.
    /// </summary>
    public double[,]? Matrix(Entry entry, string name, int? wantedHeight, int? width, string reason)
    {
        if (IsSingle(entry.Value) && (wantedHeight ?? width) is int size && (width ?? size) == size)
            return Number(entry.Value) is double factor ? Matrices.Create(size, size, (i, j) => i == j ? factor : 0) : null;

        if (Rows(entry.Value) is not { } rows)
            return null;

        if (rows is [var only] && only.Count > 0 && (wantedHeight is null ? width == 1 : (width ?? 1) == 1 && only.Count == wantedHeight))
            rows = only.ConvertAll(number => new List<Node> { number });

        int height = wantedHeight ?? rows.Count;
        int columns = width ?? rows[0].Count;
        if ((columns == 0 && wantedHeight is null) || rows.Count != height || rows.Exists(row => row.Count != columns))
        {
            var odd = rows.Exists(row => row.Count != rows[0].Count) ? rows.Find(row => row.Count != columns) : null;
            string found = odd is null ? Shape(entry.Value, rows)
                : $"ragged (row {rows.IndexOf(odd) + 1} has {Counted(odd.Count, "number")})";
            string expected = width is null ? $"have {Counted(height, "row")} of one length"
                : wantedHeight is null ? $"have {Counted(columns, "column")}"
                : $"be {height} × {width}";
            findings.Refuse(odd is [var first, ..] ? first : entry.Place, $"{name} is {found}, but must {expected}: {reason}");
            return null;
        }

        double[]?[] numbers = [.. rows.Select(Numbers)];
        return numbers.Contains(null) ? null : Matrices.Create(height, columns, (i, j) => numbers[i]![j]);
    }

    /// <summary>Warns of <c>[0,5]</c> where a shorter list would do as well, so that the shape does not settle what the comma is.</summary>
    public void WarnOfCommas(Node node)
    {
        if (!findings.WantsWarnings || findings.Source.IsJson || matrices.IsMatrix(node) || Rows(node) is not { } rows)
            return;

        // Nobody parts numbers with the comma that is also within them, or means 0.1 or -1.1 by [0,1] or [-1,1].
        static bool IsDoubtful(List<Node> row) =>
            row is [Scalar first, Scalar second] && (first.Text, second.Text) != ("0", "1") && first.Text != "-" + second.Text;
        bool usesPoints = rows.Exists(row => row.Exists(entry => entry is Scalar number && number.Text.Contains('.')));
        if (!usesPoints && CommaInNumber(rows.FindAll(IsDoubtful)) is var (whole, fraction))
            findings.Warn(whole, $"'{whole.Text},{fraction.Text}' is read as two numbers; write a point, or a space after the comma");
    }

    /// <summary>The entries of a number, a list or a list of lists, as one or more rows.</summary>
    public List<List<Node>>? Rows(Node node)
    {
        if (Brackets(node) is var (open, close))
        {
            var entries = new BracketedNumbers(findings).Split(open + 1, close);
            bool hasBlocks = entries is not null && entries.Exists(row => row.Exists(matrices.IsMatrix));
            return hasBlocks ? matrices.AsRows(node, matrices.Join(node, entries!)) : entries;
        }

        if (matrices.IsMatrix(node))
            return matrices.AsRows(node, matrices.Read((Scalar)node));

        if (node is not Sequence list)
            return [[node]];

        if (!list.Items.Any(item => item is Sequence || matrices.IsMatrix(item)))
            return [[.. list.Items]];

        List<Node>?[] rows = [.. list.Items.Select(Row)];
        return rows.Contains(null) ? null : [.. rows.OfType<List<Node>>()];
    }

    public double[]? Numbers(List<Node> entries)
    {
        int before = findings.Count;
        double[] numbers = new double[entries.Count];
        for (int i = 0; i < numbers.Length; i++)
            numbers[i] = Number(entries[i]) ?? 0;

        return findings.Count == before ? numbers : null;
    }

    public static string Counted(int count, string noun) => FormattableString.Invariant($"{count} {noun}{(count == 1 ? "" : "s")}");

    private static List<Node>? Flat(List<List<Node>> rows) =>
        rows.Count == 1 ? rows[0] : rows.TrueForAll(row => row.Count == 1) ? rows.ConvertAll(row => row[0]) : null;

    private (Scalar Whole, Scalar Fraction)? CommaInNumber(List<List<Node>> rows)
    {
        foreach (var (first, second) in rows.SelectMany(row => row.Zip(row.Skip(1))))
        {
            if (first is Scalar whole && second is Scalar fraction && BracketedNumbers.MayBeOneNumber(whole, fraction)
                && findings.Source.Text[whole.End] == ',')
            {
                return (whole, fraction);
            }
        }

        return null;
    }

    private string Shape(Node node, List<List<Node>> rows)
    {
        string shape = rows is [[var only]] && only == node ? node.Description
            : rows.Count == 1 ? $"a list of {Counted(rows[0].Count, "number")}"
            : rows.TrueForAll(row => row.Count == rows[0].Count) ? $"{rows.Count} × {rows[0].Count}"
            : $"a list of {rows.Count} lists";
        return CommaInNumber(rows) is not null ? $"{shape} (a comma separates numbers; write decimals with a point)" : shape;
    }

    // MATLAB would read [[1; 2], [3; 4]] as two columns, and YAML as two rows.
    private List<Node>? Row(Node item)
    {
        var rows = item is Sequence { IsBare: false } list ? [[.. list.Items]] : Rows(item);
        if (rows is { Count: > 1 })
            findings.Refuse(item, $"expected one row of numbers, but found {rows.Count} rows");

        return rows is [var row] ? row : null;
    }

    /// <summary>The offsets of the brackets of a bare list, or of one in quotes, as JSON needs MATLAB's notation.</summary>
    private (int Open, int Close)? Brackets(Node node) => node switch
    {
        Sequence { IsBare: true } => (node.Start, node.End - 1),
        Scalar { Text: ['[', .. var inner, ']'] } when !inner.AsSpan().ContainsAny('[', ']')
            && findings.Source.Text.AsSpan(node.Start..node.End) is ['"' or '\'', '[', .., ']', _] => (node.Start + 1, node.End - 2),
        _ => null,
    };

    private double? Evaluate(Node node)
    {
        if (node is not Scalar scalar || node.IsNull)
        {
            findings.Refuse(node, $"expected a number, but found {node.Description}");
            return null;
        }

        // A constant may be called nan or infinity, so only finite numbers take the short way.
        if (double.TryParse(scalar.Text, NumberStyles.Float, CultureInfo.InvariantCulture, out double plain) && double.IsFinite(plain))
            return plain;

        if (matrices.IsMatrix(scalar))
        {
            var matrix = matrices.Read(scalar);
            if (matrix is { Length: > 1 })
                findings.Refuse(node, $"expected a number, but {node.Description} is {MatrixAlgebra.Shape(matrix)}");

            return matrix is not { Length: 1 } ? null : double.IsFinite(matrix[0, 0]) ? matrix[0, 0] : double.NaN;
        }

        string text = scalar.Text.Trim(), word = text.TrimStart('+', '-', '−', '–');
        string special = constants.ContainsKey(word) ? "" : word.ToUpperInvariant();
        if (special is "INF" or ".INF" or "INFINITY" or "∞" && text.Length <= word.Length + 1)
            return text == word || text[0] == '+' ? double.PositiveInfinity : double.NegativeInfinity;

        if (special is "NAN" or ".NAN")
            return double.NaN;

        // Arithmetic that overflows or divides by 0 is a fault even where an end may be infinite.
        double? value = findings.Try(scalar, () => ExpressionParser.Parse(scalar.Text, scope))?.Evaluate([]);
        return value is double.PositiveInfinity or double.NegativeInfinity ? double.NaN : value;
    }
}

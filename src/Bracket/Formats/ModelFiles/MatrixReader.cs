using Bracket.Logic;
using Bracket.Numerics;

namespace Bracket.Formats.ModelFiles;

/// <summary>Reads the values of a file that are in MATLAB's notation, and keeps the constants that are matrices.</summary>
/// <param name="findings">Where faults go.</param>
/// <param name="constants">The constants that are numbers.</param>
/// <param name="number">Reads an entry that is a number, or gives null after noting a fault.</param>
internal sealed class MatrixReader(Findings findings, IReadOnlyDictionary<string, double> constants, Func<Node, double?> number)
{
    private readonly Dictionary<string, double[,]> matrices = [];
    private readonly Dictionary<Node, double[,]?> known = [];
    private readonly MatrixAlgebra algebra = new();

    public void Define(string name, double[,] matrix) => matrices[name] = matrix;

    public bool IsDefined(string name) => matrices.ContainsKey(name);

    /// <summary>Whether a value is text that stands for a matrix, and not for one number.</summary>
    public bool IsMatrix(Node node) => node is Scalar { Text: var text }
        && (text.AsSpan().ContainsAny("[:'") || MatrixParser.CallsBuilder(text) || (matrices.Count > 0 && Names.In(text).Any(IsDefined)));

    /// <summary>The matrix that a text stands for; null after noting a fault.</summary>
    public double[,]? Read(Scalar scalar) => known.TryGetValue(scalar, out var matrix) ? matrix : known[scalar] = Read(scalar, depth: 0);

    /// <summary>The matrix that entries make, each a number or a block; null after noting a fault.</summary>
    public double[,]? Join(Node place, List<List<Node>> rows, int depth = 0)
    {
        int before = findings.Count;
        var blocks = rows.ConvertAll(row => row.ConvertAll(entry =>
            IsMatrix(entry) ? Read((Scalar)entry, depth)! : MatrixAlgebra.Single(number(entry) ?? 0)));
        if (findings.Count > before)
            return null;

        // Lists within a list are rows, as in YAML. MATLAB would put them side by side, so columns there are ambiguous.
        if (rows is [{ Count: > 1 } lists] && lists.TrueForAll(entry => entry is Scalar { Text: ['[', ..] }))
        {
            if (blocks[0].FindIndex(block => block.Rows() > 1) is >= 0 and int tall)
            {
                findings.Refuse(lists[tall], $"expected one row of numbers, but found {blocks[0][tall].Rows()} rows");
                return null;
            }

            blocks = blocks[0].ConvertAll(block => new List<double[,]> { block });
        }

        return Stopping(findings.Try(place, () => algebra.Join(blocks)));
    }

    /// <summary>A matrix as rows of numbers that all stand at one place.</summary>
    public List<List<Node>>? AsRows(Node place, double[,]? matrix)
    {
        if (matrix is null || Stopping(findings.Passes(place, () => algebra.Charge(matrix.Length)) ? matrix : null) is null)
            return null;

        // Arithmetic that overflows is a fault even where an end may be infinite.
        List<Node> Row(int i) =>
            [.. matrix.Row(i).Select(value => new Computed(place.Start, place.End, double.IsFinite(value) ? value : double.NaN))];
        return [.. Enumerable.Range(0, matrix.Rows()).Select(Row)];
    }

    private double[,]? Read(Scalar scalar, int depth)
    {
        var (start, end) = Extent(scalar);
        double[,]? Find(string name) =>
            constants.TryGetValue(name, out double value) ? MatrixAlgebra.Single(value) : matrices.GetValueOrDefault(name);

        // A fault between brackets is noted there, and an empty refusal then ends the parse.
        double[,] Bracketed(int open, int close, int nesting) =>
            (new BracketedNumbers(findings).Split(start + open + 1, start + close) is { } rows
                ? Join(new Stretch(start + open, start + close), rows, nesting)
                : null) ?? throw new InputException([]);

        var parser = new MatrixParser(findings.Source.Text[start..end], algebra, Find, Bracketed, depth);
        try
        {
            var matrix = parser.Parse();
            if (parser.Warning is { } warning)
                findings.Warn(scalar, warning);

            return matrix;
        }
        catch (InputException refusal) when (refusal.Diagnostics.All(fault => fault is { Line: 0, Column: > 0 }))
        {
            foreach (var fault in refusal.Diagnostics)
                findings.Refuse(findings.Source.At(start + fault.Column - 1, fault.Message));

            return Stopping(null);
        }
    }

    /// <summary>Where a text stands in the file, without its quotes. Line ends count there, as they do not in its folded value.</summary>
    private (int Start, int End) Extent(Scalar scalar)
    {
        string text = findings.Source.Text;
        int end = Math.Min(scalar.End, text.Length);
        return scalar.IsPlain ? (scalar.Start, end)
            : text[scalar.Start] is '|' or '>' ? (Math.Clamp(text.IndexOf('\n', scalar.Start), scalar.Start, end), end)
            : (scalar.Start + 1, end - 1);
    }

    private double[,]? Stopping(double[,]? matrix) => algebra.IsSpent ? throw findings.Refusal() : matrix;
}

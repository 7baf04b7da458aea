using YamlDotNet.Core;
using YamlDotNet.Core.Tokens;
using Tokens = YamlDotNet.Core.Tokens;

namespace Bracket.Formats.ModelFiles;

/// <summary>
/// Builds nodes from YamlDotNet's tokens, within limits on their depth and on their number once aliases are expanded. Its parser is not
/// used, because it compiles regular expressions when it starts, which takes longer than reading a model.
/// </summary>
internal sealed class YamlTree
{
    private readonly Source source;
    private readonly Scanner scanner;

    // The values that were hidden from the scanner, and those of them that it then gave back whole.
    private readonly Dictionary<int, int> hidden;
    private readonly Dictionary<int, int> restored = [];
    private readonly Dictionary<string, (Node Node, long Size, int Height)> anchors = [];
    private readonly Stack<int> openBrackets = [];
    private Token token = new StreamStart();
    private int lastEnd;
    private long size;
    private int deepest;

    private YamlTree(Source source, Dictionary<int, int> hidden)
    {
        (this.source, this.hidden) = (source, hidden);
        scanner = new(new StringReader(UnquotedMatrices.Mask(UnquotedProperty.Mask(source.Text), hidden)));
    }

    private static string TooManyValues =>
        FormattableString.Invariant($"a model file may hold at most {Limits.YamlValues:N0} values or lines, with aliases expanded");

    private int Here => (int)token.Start.Index;

    public static Node Read(Source source)
    {
        // Scanning takes a microsecond a value, so a text with far too many is refused by its separators.
        if (Math.Max(source.Text.AsSpan().Count(','), source.Text.AsSpan().Count('\n')) > Limits.YamlValues)
            throw new InputException([source.Anywhere(TooManyValues)]);

        // What looked like a matrix may have been a part of some other text, which must be left as it is.
        var tree = new YamlTree(source, source.IsJson ? [] : UnquotedMatrices.Find(source.Text));
        var root = tree.Document();
        return tree.restored.Count == tree.hidden.Count ? root : new YamlTree(source, tree.restored).Document();
    }

    private Node Document()
    {
        SkipMarkers();
        if (token is StreamEnd)
            throw new InputException([source.Anywhere("the file is empty, but a model needs state, dynamics and property")]);

        var root = Value(0);
        bool ended = token is DocumentStart or DocumentEnd;
        SkipMarkers();
        return token is StreamEnd ? root
            : throw Malformed(Here, ended ? "a second YAML document starts here, but a file holds one model" : "expected nothing more");
    }

    private void SkipMarkers()
    {
        while (token is StreamStart or VersionDirective or DocumentStart or DocumentEnd)
            Advance();
    }

    private Node Value(int depth, bool followsKey = false)
    {
        if (token is AnchorAlias alias)
            return Alias(alias.Value.Value, depth);

        string? anchor = null;
        for (; token is Anchor or Tag; Advance())
        {
            if (token is Anchor named)
                anchor = named.Value.Value;
            else if (token is not Tag { Handle: "!!", Suffix: "str" or "int" or "float" or "seq" or "map" })
                throw Refusal(Here, "YAML reads a value that starts with '!' as a tag; put the value in quotes");
        }

        (long sizeBefore, int deepestBefore, deepest) = (size, deepest, 0);

        // A long text counts as several values, since it may be a whole matrix.
        Count(token is Tokens.Scalar text ? Math.Max(1, text.Value.Length / 16) : 1, depth);
        Node node = token switch
        {
            Tokens.Scalar scalar => Text(scalar),
            FlowSequenceStart => BracketedList(depth),
            FlowMappingStart => BracedMapping(depth),
            BlockSequenceStart => IndentedList(depth),
            BlockEntry when followsKey => IndentedList(depth),
            BlockMappingStart => IndentedMapping(depth),
            _ => Nothing(),
        };
        if (anchor is not null)
            anchors[anchor] = (node, size - sizeBefore, deepest - depth);

        deepest = Math.Max(deepest, deepestBefore);
        return node;
    }

    private Node Alias(string name, int depth)
    {
        if (!anchors.TryGetValue(name, out var named))
            throw Refusal(Here, $"'*' starts an alias, but no value above is marked {Spelling.Quote("&" + name)}");

        Count(named.Size, depth + named.Height);
        Advance();
        return named.Node;
    }

    private Scalar Nothing() => new(lastEnd, lastEnd, "", isPlain: true);

    private Scalar Text(Tokens.Scalar scalar)
    {
        int start = Here;
        bool plain = scalar.Style == ScalarStyle.Plain;
        Advance();
        if (plain && hidden.GetValueOrDefault(start) == lastEnd)
        {
            restored[start] = lastEnd;
            var lines = source.Text[start..lastEnd].Split('\n', StringSplitOptions.TrimEntries);
            return new Scalar(start, lastEnd, string.Join(' ', lines), isPlain: true);
        }

        return new Scalar(start, lastEnd, plain ? UnquotedProperty.Unmask(scalar.Value, source.Text, start) : scalar.Value, plain);
    }

    private Sequence BracketedList(int depth)
    {
        int start = Open();
        bool bare = true;
        List<Node> items = [];
        for (; token is not FlowSequenceEnd; Separator<FlowSequenceEnd>(']'))
        {
            // YAML would make [x: [0, 1], y: [0, 1]] a union of two slabs, where a box is meant.
            if (token is Key or FlowEntry)
                throw Malformed(Here, token is Key ? "keys and values go between { and }, not [ and ]" : "a value is missing before ','");

            bare &= token is Tokens.Scalar { Style: ScalarStyle.Plain };
            items.Add(Value(depth + 1));
        }

        return new Sequence(start, Close(), items, bare);
    }

    private Mapping BracedMapping(int depth)
    {
        int start = Open();
        List<Entry> entries = [];
        for (; token is not FlowMappingEnd; Separator<FlowMappingEnd>('}'))
        {
            AddEntry(entries, depth);
            if (source.CutAtComma(entries[^1].Value) is { } cut)
                throw new InputException([cut]);
        }

        return Mapping.Merged(start, Close(), entries);
    }

    // The dashes of a list may stand as far left as its key, and then no token opens or closes it.
    private Sequence IndentedList(int depth)
    {
        int start = Here;
        bool opened = Accept<BlockSequenceStart>();
        List<Node> items = [];
        while (Accept<BlockEntry>())
            items.Add(Value(depth + 1));

        return !opened || Accept<BlockEnd>()
            ? new Sequence(start, items[^1].End, items, isBare: false)
            : throw Malformed(Here, "expected the list's next '-' on a new line, indented like the one before");
    }

    private Mapping IndentedMapping(int depth)
    {
        int start = Here;
        Advance();
        List<Entry> entries = [];
        while (token is Key)
            AddEntry(entries, depth);

        return Accept<BlockEnd>()
            ? Mapping.Merged(start, lastEnd, entries)
            : throw Malformed(Here, "expected 'key: value' on a new line, indented like the key before");
    }

    private void AddEntry(List<Entry> entries, int depth)
    {
        if (entries.Count == Limits.YamlKeys)
            throw Refusal(Here, FormattableString.Invariant($"a section may have at most {Limits.YamlKeys:N0} keys"));

        Accept<Key>();
        var key = Value(depth + 1);
        if (key is not Scalar name || key.Start == key.End)
            throw Malformed(key.Start, $"expected a key, but found {key.Description}");

        entries.Add(new Entry(name, Accept<Tokens.Value>() ? Value(depth + 1, followsKey: true) : Nothing()));
    }

    private int Open()
    {
        openBrackets.Push(Here);
        Advance();
        return openBrackets.Peek();
    }

    private int Close()
    {
        int end = Here + 1;
        openBrackets.Pop();
        Advance();
        return end;
    }

    private void Separator<TClosing>(char closing)
    {
        if (!Accept<FlowEntry>() && token is not TClosing)
            throw Malformed(Here, $"expected ',' or '{closing}'");
    }

    private bool Accept<TToken>()
    {
        if (token is not TToken)
            return false;

        Advance();
        return true;
    }

    private void Advance()
    {
        lastEnd = (int)token.End.Index;
        try
        {
            token = scanner.MoveNext() ? scanner.Current! : new StreamEnd(token.End, token.End);
        }
        catch (YamlException fault)
        {
            throw NotYaml(fault.Start, fault.Message);
        }
        catch (Exception fault) when (fault is InvalidOperationException or ArgumentException)
        {
            // The scanner's own checks miss some malformed texts.
            throw NotYaml(scanner.CurrentPosition, "Unexpected text");
        }

        if (token is Error error)
            throw NotYaml(error.Start, error.Value);
    }

    private void Count(long values, int depth)
    {
        (size, deepest) = (size + values, Math.Max(deepest, depth));
        if (depth > Limits.YamlNesting)
            throw Refusal(Here, FormattableString.Invariant($"lists and keys may be nested at most {Limits.YamlNesting} deep"));

        if (size > Limits.YamlValues)
            throw Refusal(Here, TooManyValues);
    }

    private InputException Refusal(int offset, string message) => new([source.At(offset, message)]);

    private InputException NotYaml(Mark place, string cause) =>
        Malformed((int)place.Index, $"this is not valid YAML; check the indentation, colons and quotes ({cause.TrimEnd('.')})");

    /// <summary>Blames an unclosed bracket if there is one, since that is noticed only lines later.</summary>
    private InputException Malformed(int offset, string message)
    {
        foreach (int bracket in openBrackets)
        {
            var rest = source.Text.AsSpan(bracket);
            if (rest.Count(rest[0]) > rest.Count(rest[0] == '[' ? ']' : '}'))
                return Refusal(bracket, $"this '{rest[0]}' is never closed");
        }

        return Refusal(offset, message);
    }
}

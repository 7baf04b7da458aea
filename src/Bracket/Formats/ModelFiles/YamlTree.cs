using YamlDotNet.Core;
using Events = YamlDotNet.Core.Events;

namespace Bracket.Formats.ModelFiles;

/// <summary>Builds nodes from YamlDotNet's events, within limits on their depth and on their number once aliases are expanded.</summary>
internal sealed class YamlTree
{
    private readonly Source source;
    private readonly Parser parser;
    private readonly Dictionary<string, (Node Node, long Size, int Height)> anchors = [];
    private readonly Stack<int> openBrackets = [];
    private long size;
    private int deepest;
    private int reached;

    private YamlTree(Source source) => (this.source, parser) = (source, new Parser(new StringReader(UnquotedProperty.Mask(source.Text))));

    private Events.ParsingEvent Current => parser.Current!;

    public static (Source Source, Node Root) Read(string text, string? fileName)
    {
        if (text.Length > Limits.ModelBytes)
            throw ModelText.TooLarge(fileName);

        // YAML forbids indenting with tabs. Where they are mixed with spaces, only the editor's own tab width lines the keys up.
        Diagnostic? first = null;
        for (int tabWidth = 2; ; tabWidth *= 2)
        {
            var tree = new YamlTree(new Source(text, fileName, tabWidth));
            try
            {
                return (tree.source, tree.Document());
            }
            catch (Exception fault) when (fault is YamlException or InvalidOperationException or ArgumentException)
            {
                first ??= tree.Explain(fault);
                if (tabWidth == 8 || !tree.source.IsIndentedWithTabs || text.Length > Limits.ModelBytes / 64)
                    throw new InputException([first]);
            }
        }
    }

    private Node Document()
    {
        Node? root = null;
        while (parser.MoveNext())
        {
            if (Current is not Events.DocumentStart)
                continue;

            Advance();
            var node = Value(0);
            if (!node.IsNull)
                root = root is null ? node : throw Refusal(node.Start, "a second YAML document starts here, but a file holds one model");
        }

        return root ?? throw new InputException([source.Anywhere("the file is empty, but a model needs state, dynamics and property")]);
    }

    /// <summary>Reads the value that starts at the current event, and stops on its last event.</summary>
    private Node Value(int depth)
    {
        int start = (int)Current.Start.Index;
        if (Current is Events.AnchorAlias alias)
        {
            if (!anchors.TryGetValue(alias.Value.Value, out var named))
                throw Refusal(start, $"'*' starts an alias, but no value above is marked {Spelling.Quote("&" + alias.Value.Value)}");

            Count(start, named.Size, depth + named.Height);
            return named.Node;
        }

        var opening = Current as Events.NodeEvent ?? throw new InvalidOperationException("A value is missing.");
        if (!opening.Tag.IsEmpty && !opening.Tag.Value.StartsWith("tag:yaml.org,2002:", StringComparison.Ordinal))
            throw Refusal(start, "YAML reads a value that starts with '!' as a tag; put the value in quotes");

        (long sizeBefore, int deepestBefore) = (size, deepest);
        deepest = 0;
        Count(start, opening is Events.Scalar text ? Math.Max(1, text.Value.Length / 32) : 1, depth);
        Node node = opening switch
        {
            Events.Scalar scalar => Text(scalar),
            Events.SequenceStart sequence => Items(sequence, depth),
            _ => Entries((Events.MappingStart)opening, depth),
        };
        if (!opening.Anchor.IsEmpty)
            anchors[opening.Anchor.Value] = (node, size - sizeBefore, deepest - depth);

        deepest = Math.Max(deepest, deepestBefore);
        return node;
    }

    private Scalar Text(Events.Scalar scalar)
    {
        bool plain = scalar.Style == ScalarStyle.Plain;
        int start = (int)scalar.Start.Index;
        string text = plain ? UnquotedProperty.Unmask(scalar.Value, source.Text, start) : scalar.Value;
        return new Scalar(start, (int)scalar.End.Index, text, plain);
    }

    private Sequence Items(Events.SequenceStart opening, int depth)
    {
        bool flow = opening.Style == Events.SequenceStyle.Flow, bare = flow;
        int start = flow ? source.Text.IndexOf('[', (int)opening.Start.Index) : (int)opening.Start.Index;
        if (flow)
            openBrackets.Push(start);

        List<Node> items = [];
        while (Advance() is not Events.SequenceEnd)
        {
            bare &= Current is Events.Scalar { Style: ScalarStyle.Plain, Anchor.IsEmpty: true, Tag.IsEmpty: true };
            items.Add(Value(depth + 1));
        }

        if (flow)
            openBrackets.Pop();

        return new Sequence(start, (int)Current.Start.Index + (flow ? 1 : 0), items, bare);
    }

    private Mapping Entries(Events.MappingStart opening, int depth)
    {
        int start = (int)opening.Start.Index;
        bool braced = start < source.Text.Length && source.Text[start] == '{';
        if (braced)
            openBrackets.Push(start);

        List<Entry> entries = [], inherited = [];
        while (Advance() is not Events.MappingEnd)
        {
            var key = Value(depth + 1);
            Advance();
            var entry = new Entry(key as Scalar ?? throw Refusal(key.Start, $"expected a key, but found {key.Description}"), Value(depth + 1));
            if (entry is { Key: { IsPlain: true, Text: "<<" }, Value: Mapping merged })
                inherited.AddRange(merged.Entries);
            else
                entries.Add(entry);
        }

        if (braced)
            openBrackets.Pop();

        if (inherited.Count > 0)
            entries = [.. inherited.ExceptBy(entries.Select(entry => entry.Name), entry => entry.Name), .. entries];

        return new Mapping(start, (int)Current.End.Index, entries);
    }

    private Events.ParsingEvent Advance()
    {
        if (!parser.MoveNext())
            throw new InvalidOperationException("The text ends too soon.");

        reached = (int)Current.End.Index;
        return Current;
    }

    private void Count(int start, long values, int depth)
    {
        (size, deepest) = (size + values, Math.Max(deepest, depth));
        if (depth > Limits.YamlNesting)
            throw Refusal(start, FormattableString.Invariant($"lists and keys may be nested at most {Limits.YamlNesting} deep"));

        if (size > Limits.YamlValues)
            throw Refusal(start, FormattableString.Invariant($"a model file may hold at most {Limits.YamlValues:N0} values, with aliases expanded"));
    }

    private InputException Refusal(int offset, string message) => new([source.At(offset, message)]);

    /// <summary>The parser notices an unclosed bracket only lines later, and sometimes gives no place at all.</summary>
    private Diagnostic Explain(Exception fault)
    {
        string text = source.Text;
        foreach (int bracket in openBrackets)
        {
            char opening = text[bracket], closing = opening == '[' ? ']' : '}';
            if (text.AsSpan(bracket).Count(opening) > text.AsSpan(bracket).Count(closing))
                return source.At(bracket, $"this '{opening}' is never closed");
        }

        if (fault is not YamlException yaml)
            return source.At(reached, "this is not valid YAML; check the brackets, quotes and indentation from here on");

        string cause = yaml.Message.TrimEnd('.');
        int place = (int)(cause.Contains("quoted scalar", StringComparison.Ordinal) ? yaml.Start.Index : yaml.End.Index);
        return source.At(place, $"this is not valid YAML ({cause[..1].ToLowerInvariant()}{cause[1..]}); check the indentation, colons and quotes");
    }
}

namespace Bracket.Formats.ModelFiles;

/// <summary>Gathers a file's faults, so that all are reported at once, and its warnings.</summary>
internal sealed class Findings(Source source, bool keepsWarnings)
{
    private const int Most = 50;

    private readonly List<Diagnostic> faults = [];
    private readonly List<Diagnostic> warnings = [];

    public Source Source => source;

    /// <summary>What was read by the order of the variables or of the inputs.</summary>
    public KeyOrder Order { get; } = new();

    /// <summary>How often something was refused. A part that leaves this unchanged was read whole.</summary>
    public int Count { get; private set; }

    public IReadOnlyList<Diagnostic> Warnings => warnings;

    public bool WantsWarnings => keepsWarnings && warnings.Count < Most;

    public void Warn(Node place, FormattableString message)
    {
        if (WantsWarnings)
            warnings.Add(source.At(place.Start, FormattableString.Invariant(message)));
    }

    public void Refuse(Node place, FormattableString message) => Refuse(place.Start, message);

    public void Refuse(int offset, FormattableString message) => Refuse(source.At(offset, FormattableString.Invariant(message)));

    public void Refuse(Diagnostic fault)
    {
        // A value that aliases repeat is reported once.
        if (!faults.Contains(fault))
            faults.Add(fault);

        if (++Count == Most)
            throw new InputException([.. Sorted(), source.Anywhere("reading stopped here; there may be more faults")]);
    }

    /// <summary>Builds a part of the model. If that is refused, notes why at the place, or within it if the fault has a column.</summary>
    public T? Try<T>(Node place, Func<T> build)
        where T : class => Try(() => place, build);

    /// <summary>The same, where the place is known only once the part is refused.</summary>
    public T? Try<T>(Func<Node> locate, Func<T> build)
        where T : class
    {
        try
        {
            return build();
        }
        catch (InputException refusal)
        {
            var place = locate();
            foreach (var fault in refusal.Diagnostics)
            {
                int offset = place is Scalar scalar && fault.Column > 0 ? source.OffsetIn(scalar, fault.Column - 1) : place.Start;
                Refuse(source.At(offset, fault.Message));
            }

            return null;
        }
    }

    /// <summary>Runs a check as <c>Try</c> does, and says whether it passed.</summary>
    public bool Passes(Node place, Action check) => Try(place, () =>
    {
        check();
        return place;
    }) is not null;

    /// <summary>The items of a list of expressions; none, after noting a fault, if YAML has cut one at a comma.</summary>
    public IReadOnlyList<Node> Whole(Sequence list)
    {
        if (list.Items.Select(source.CutAtComma).FirstOrDefault(fault => fault is not null) is not { } cut)
            return list.Items;

        Refuse(cut);
        return [];
    }

    /// <summary>The refusal for a fault past which reading cannot go on.</summary>
    public InputException Stop(Node place, FormattableString message)
    {
        Refuse(place, message);
        return Refusal();
    }

    public InputException Refusal() => new(Sorted());

    private Diagnostic[] Sorted() =>
        [.. faults.OrderBy(fault => fault.Line == 0 ? int.MaxValue : fault.Line).ThenBy(fault => fault.Column)];
}

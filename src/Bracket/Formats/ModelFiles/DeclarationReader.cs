namespace Bracket.Formats.ModelFiles;

/// <summary>Reads one state variable, input, disturbance or period. Each gives null after noting a fault.</summary>
internal sealed class DeclarationReader(Findings findings, NumberReader numbers)
{
    public static readonly string[] VariableKeys = ["range", "boundary", "values"];
    public static readonly string[] InputKeys = ["range", "points", "values"];
    public static readonly string[] SamplingKeys = ["period", "substeps"];

    public Variable? Variable(Entry entry)
    {
        var range = entry;
        Boundary? boundary = Boundary.Fail;
        if (entry.Value is Mapping)
        {
            var fields = Fields.Read(findings, entry.Value, entry.Key, "a state variable", VariableKeys)!;
            fields.Exclude("values", "range", "boundary");
            if (fields["values"] is { } list)
            {
                if (numbers.Vector(list.Value, list.Place, "values", null) is not { } values)
                    return null;

                numbers.WarnOfCommas(list.Value);
                return findings.Try(list.Place, () => Bracket.Variable.Listed(entry.Name, values));
            }

            if (fields.IsBlank("boundary"))
                fields.Missing("boundary needs one of fail, wrap and clip", "boundary");

            boundary = fields["boundary"] is { } rule ? BoundaryOf(rule) : boundary;
            if ((range = fields["range"]) is null)
            {
                fields.Missing($"the variable {entry.Name} needs a range, such as [-1, 1], or values", "range", "values");
                return null;
            }
        }

        return numbers.Range(range, entry.Name, mayBeInfinite: true) is var (low, high) && boundary is { } known
            ? findings.Try(range.Place, () => new Variable(entry.Name, low, high, known))
            : null;
    }

    public Input? Input(Entry entry)
    {
        if (entry.Value is not Mapping && !entry.Value.IsNull)
            return BareInput(entry);

        if (Fields.Read(findings, entry.Value, entry.Key, "an input", InputKeys) is not { } fields)
            return null;

        fields.Exclude("values", "range", "points");
        if (fields["values"] is { } list)
        {
            if (numbers.Vector(list.Value, list.Place, "values", null) is not { } values)
                return null;

            numbers.WarnOfCommas(list.Value);
            return findings.Try(list.Place, () => new Input(entry.Name, values));
        }

        if (fields["range"] is not { } range)
        {
            fields.Missing($"the input {entry.Name} needs a range, or values", "range", "values");
            return null;
        }

        var ends = numbers.Range(range, entry.Name);
        if (fields["points"] is { } points)
        {
            return (ends, Count(points, Limits.Actions)) is (var (low, high), int count)
                ? findings.Try(range.Place, () => Bracket.Input.Range(entry.Name, low, high, count))
                : null;
        }

        // An empty key is more likely unfinished than a wish for every value.
        if (fields.IsBlank("points"))
            fields.Missing("points needs a number; leave it out for a continuous input", "points");

        return ends is var (from, to) ? findings.Try(range.Place, () => Bracket.Input.Continuous(entry.Name, from, to)) : null;
    }

    public Disturbance? Disturbance(Entry entry)
    {
        var range = entry.Value is Mapping { Entries: [{ Name: "range" } only] } ? only : entry;
        return numbers.Range(range, entry.Name) is var (low, high)
            ? findings.Try(range.Place, () => new Disturbance(entry.Name, low, high))
            : null;
    }

    public Sampling? Sampling(Entry section)
    {
        if (section.Value is not Mapping)
        {
            findings.Refuse(section.Place, $"continuous holds the time between steps, as in 'continuous: {{ period: 0.1 }}'");
            return null;
        }

        var fields = Fields.Read(findings, section.Value, section.Key, "continuous", SamplingKeys)!;
        int? substeps = fields["substeps"] is { } steps ? Count(steps, Limits.Substeps) : Bracket.Sampling.DefaultSubsteps;
        if (fields["period"] is not { } period)
            fields.Missing("continuous needs a period: the time between steps", "period");
        else if ((numbers.Number(period), substeps) is (double time, int count))
            return findings.Try(period.Place, () => new Sampling(time, count));

        return null;
    }

    private Boundary? BoundaryOf(Entry entry)
    {
        foreach (var boundary in Enum.GetValues<Boundary>())
        {
            if (entry.Value is Scalar word && word.Text.Equals(boundary.ToString(), StringComparison.OrdinalIgnoreCase))
                return boundary;
        }

        findings.Refuse(entry.Value, $"boundary is {entry.Value.Description}, but must be fail, wrap or clip");
        return null;
    }

    /// <summary>A list stands for its values, unless it could as well be a range, with or without a number of points.</summary>
    private Input? BareInput(Entry entry)
    {
        if (numbers.Vector(entry.Value, entry.Place, $"the input {entry.Name}", null) is not { } values)
            return null;

        string written = findings.Source.Excerpt(entry.Value);
        if (values is [_])
        {
            findings.Refuse(entry.Place, $"an input is {{ values: [...] }}, {{ range: [a, b] }} or {{ range: [a, b], points: n }}");
        }
        else if (values is [_, _])
        {
            string ways = $"{{ values: {written} }} for those two values, {{ range: {written} }} for every value between them, "
                + $"or {{ range: {written}, points: 5 }} for evenly spaced ones";
            findings.Refuse(entry.Place, $"{written} could be a list or a range; write {ways}");
        }
        else if (entry.Value is Sequence && values is [var low, var high, >= 2 and var last] && low < high && double.IsInteger(last)
            && last - high != high - low)
        {
            findings.Refuse(
                entry.Place,
                $"this could be a list or a range; write {{ values: {written} }} or {{ range: [{low}, {high}], points: {last} }}");
        }
        else
        {
            return findings.Try(entry.Place, () => new Input(entry.Name, values));
        }

        return null;
    }

    private int? Count(Entry entry, int most)
    {
        if (numbers.Number(entry) is not double count)
            return null;

        if (double.IsInteger(count) && count >= 1 && count <= most)
            return (int)count;

        findings.Refuse(entry.Value, $"{entry.Name} is {entry.Value.Description}, but must be a whole number from 1 to {most:N0}");
        return null;
    }
}

using System.Globalization;
using Bracket.Geometry;
using Bracket.Logic;
using Bracket.Models;

namespace Bracket.Formats.ModelFiles;

/// <summary>Reads regions: boxes, inequalities and unions. Each gives null after noting a fault.</summary>
internal sealed class RegionReader(Findings findings, NumberReader numbers, Scope scope)
{
    private readonly Shape.Tally tally = new(scope);

    /// <summary>Whether a region provably has no point in the domain.</summary>
    public static bool Misses(Polytope[] region, StochasticSystem system) => Array.TrueForAll(region, part =>
    {
        var box = part.Clip(system.Cut.Clip(system.Box));
        var faces = part.Faces.Concat(system.Cut.Faces).Where(face => face.Axis < 0);
        Constraint[] oblique = [.. faces.Select(face => new Constraint([.. face.Normal], face.Offset))];
        return Array.Exists(box, side => side.Low > side.High) || (oblique.Length > 0 && Separation.IsEmpty(box, oblique));
    });

    /// <summary>Whether a short list of single inequalities covers the domain, as when it was meant as their intersection.</summary>
    public static bool IsUnionOfEverything(Polytope[] region, StochasticSystem system)
    {
        if (region.Length is < 2 or > 8 || Array.Exists(region, part => part.Faces.Count != 1 || part.Curves.Length > 0))
            return false;

        var outside = new Polytope(region.Select(part => part.Faces[0]).Select(face => face.Opposite));
        return Misses([outside], system);
    }

    /// <summary>A region that is read at each step up to <paramref name="lastStep"/>.</summary>
    public Region? Read(Entry entry, int lastStep) =>
        findings.Passes(entry.Key, () => Check.RegionName(entry.Name)) ? Read(entry.Value, entry.Key, lastStep) : null;

    private Region? Read(Node node, Scalar name, int lastStep)
    {
        switch (node)
        {
            case Mapping box:
                return Box(box) is { } region ? Checked(region, new Stretch(name.Start, name.End), name, lastStep) : null;
            case Sequence union:
                Region?[] parts = [.. findings.Whole(union).Select(item => Read(item, name, lastStep))];
                return parts.Contains(null) ? null : Region.Union(parts!);
            case Scalar text when !text.IsNull && !double.TryParse(text.Text, CultureInfo.InvariantCulture, out _):
                return Checked(Region.Where(text.Text), text, name, lastStep);
            default:
                string x = scope.Variables[0];
                findings.Refuse(name, $"a region is a box such as {{ {x}: [0, 1] }}, inequalities such as '{x} >= 1', or a list of these");
                return null;
        }
    }

    private Region? Checked(Region part, Node at, Scalar name, int lastStep)
    {
        var shape = findings.Try(at, () => Shape.Of(part, scope, tally));
        bool holds = shape is not null && (!shape.Moves || findings.Passes(at, () => shape.Through(lastStep, name.Text, tally)));
        return holds ? part : tally.IsSpent ? throw findings.Refusal() : null;
    }

    /// <summary>A box. One that uses the clock or a defined name is kept as inequalities.</summary>
    private Region? Box(Mapping box)
    {
        int before = findings.Count;
        var entries = Fields.Named(findings, box);
        foreach (var side in entries.Where(side => scope.IndexOf(side.Name) < 0 && !Varies(side.Name)))
            findings.Refuse(side.Key, $"{scope.UnknownVariable(side.Name)}");

        if (entries.Exists(side => Varies(side.Name) || Varies(findings.Source.Text[side.Value.Start..side.Value.End])))
        {
            string[] inequalities = [.. entries.SelectMany(Inequalities)];
            return findings.Count > before ? null
                : inequalities.Length == 0 ? Region.Box()
                : Region.Where(string.Join(" & ", inequalities));
        }

        var sides = entries.ConvertAll(Side);
        return findings.Count == before ? Region.Box(sides.Select(side => side!.Value)) : null;
    }

    private (string, double, double)? Side(Entry side) =>
        numbers.Range(side, side.Name, mayBeInfinite: true) is var (low, high)
        && findings.Passes(side.Place, () => Region.Box((side.Name, low, high)))
            ? (side.Name, low, high)
            : null;

    private IEnumerable<string> Inequalities(Entry side)
    {
        if (!findings.Passes(side.Key, () => Check.Word(side.Name, "a side of a box that uses the clock or a defined name"))
            || numbers.Ends(side, side.Name) is not var (low, high))
        {
            yield break;
        }

        bool IsFixed(Node end) => end is not Scalar text || !Varies(text.Text);
        if (IsFixed(low) && IsFixed(high) && Side(side) is null)
            yield break;

        foreach (var (end, sign, open) in new[] { (low, ">=", double.NegativeInfinity), (high, "<=", double.PositiveInfinity) })
        {
            if (end is Scalar text && Varies(text.Text))
            {
                if (findings.Passes(text, () => ExpressionParser.Parse(text.Text, scope)))
                    yield return $"{side.Name} {sign} {text.Text}";
            }
            else if (numbers.Number(end, mayBeInfinite: true) is double number && number != open
                && findings.Passes(end, () => Check.Numbers([number], $"the range of {side.Name}")))
            {
                yield return FormattableString.Invariant($"{side.Name} {sign} {number:R}");
            }
        }
    }

    private bool Varies(string text) => Names.In(text).Any(word => word == scope.Clock || scope.IsDefinition(word));
}

using System.Globalization;
using Bracket.Geometry;
using Bracket.Models;

namespace Bracket.Formats.ModelFiles;

/// <summary>Reads regions: boxes, inequalities and unions. Each gives null after noting a fault.</summary>
internal sealed class RegionReader(Findings findings, NumberReader numbers, Scope scope)
{
    private long faces;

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
        if (region.Length is < 2 or > 8 || Array.Exists(region, part => part.Faces.Count != 1))
            return false;

        var outside = new Polytope(region.Select(part => part.Faces[0]).Select(face => face.Opposite));
        return Misses([outside], system);
    }

    public Region? Read(Entry entry) =>
        findings.Passes(entry.Key, () => Check.RegionName(entry.Name)) ? Read(entry.Value, entry.Key) : null;

    private Region? Read(Node node, Scalar name)
    {
        switch (node)
        {
            case Mapping box:
                Charge(name, 2 * box.Entries.Count);
                return Box(new Entry(name, box));
            case Sequence union:
                Region?[] parts = [.. union.Items.Select(item => Read(item, name))];
                return parts.Contains(null) ? null : Region.Union(parts!);
            case Scalar text when !text.IsNull && !double.TryParse(text.Text, CultureInfo.InvariantCulture, out _):
                var polytope = findings.Try(text, () => ExpressionParser.ParseInequalities(text.Text, scope));
                Charge(name, polytope?.Faces.Count ?? 0);
                return polytope is null ? null : Region.Where(text.Text);
            default:
                string x = scope.Variables[0];
                findings.Refuse(name, $"a region is a box such as {{ {x}: [0, 1] }}, inequalities such as '{x} >= 1', or a list of these");
                return null;
        }
    }

    private Region? Box(Entry box)
    {
        int before = findings.Count;
        List<(string, double, double)> sides = [];
        foreach (var side in Fields.Named(findings, box, ""))
        {
            if (scope.Find(side.Name) is not { Operation: Operation.State })
                findings.Refuse(side.Key, $"{scope.UnknownVariable(side.Name)}");

            if (numbers.Range(side, side.Name, mayBeInfinite: true) is var (low, high)
                && findings.Passes(side.Place, () => Region.Box((side.Name, low, high))))
            {
                sides.Add((side.Name, low, high));
            }
        }

        return findings.Count == before ? Region.Box(sides) : null;
    }

    private void Charge(Scalar name, int more)
    {
        if (!findings.Passes(name, () => Check.Faces(faces += Math.Max(1, more), scope.Variables.Count)))
            throw findings.Refusal();
    }
}

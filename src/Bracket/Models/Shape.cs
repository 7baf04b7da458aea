using Bracket.Geometry;

namespace Bracket.Models;

/// <summary>A region resolved against a system's names: a union of polytopes at each step.</summary>
internal sealed class Shape
{
    private readonly Polytope[] still;
    private readonly Inequalities[] moving;
    private readonly Scope scope;

    private Shape(Polytope[] still, Inequalities[] moving, Scope scope) => (this.still, this.moving, this.scope) = (still, moving, scope);

    /// <summary>Whether it uses the clock.</summary>
    public bool Moves => moving.Length > 0;

    /// <summary>The nodes of the expressions that are worked out again at each step.</summary>
    public long MovingSize => moving.Sum(part => part.Size);

    public static Shape Of(Region region, Scope scope, Tally tally)
    {
        List<Polytope> still = [];
        List<Inequalities> moving = [];
        foreach (var part in region.Parts)
        {
            if (part is not PolytopeRegion { Inequalities: var text })
            {
                still.AddRange(tally.Count(Arcs.Of([((BoxRegion)part).Resolve(scope)], scope)));
                continue;
            }

            var inequalities = ExpressionParser.ParseInequalities(text, scope);
            tally.Count(inequalities.Size);
            var first = tally.Count(Arcs.Of(inequalities.At(0), scope));
            if (inequalities.Moves)
                moving.Add(inequalities);
            else
                still.AddRange(first);
        }

        return new Shape([.. still], [.. moving], scope);
    }

    public Polytope[] At(int step) => Moves ? [.. still, .. moving.SelectMany(part => Arcs.Of(part.At(step), scope))] : still;

    /// <summary>The region at every step up to a last one.</summary>
    public Polytope[][] Through(int lastStep, string name, Tally tally)
    {
        tally.CountMoving(MovingSize * (lastStep + 1));
        var steps = new Polytope[lastStep + 1][];
        for (int step = 0; step <= lastStep; step++)
        {
            try
            {
                steps[step] = At(step);
            }
            catch (InputException fault)
            {
                throw InputException.Because($"in the region {Spelling.Quote(name)} at step {step}: {fault.Diagnostics[0].Message}");
            }

            if (Moves)
                tally.CountMoving(steps[step].Skip(still.Length));
        }

        return steps;
    }

    /// <summary>Holds all the regions of a problem to the limits, as they are resolved.</summary>
    internal sealed class Tally(Scope scope)
    {
        private const int CostOfCurve = 500;

        private long faces;
        private long operations;
        private long movingWork;

        /// <summary>Whether a limit was passed, so that every further region would be refused too.</summary>
        public bool IsSpent { get; private set; }

        public Polytope[] Count(Polytope[] parts)
        {
            Guard(() => Check.Faces(faces += parts.Sum(part => Math.Max(1, part.Faces.Count)), scope.Variables.Count));
            return parts;
        }

        public void Count(long size) => Guard(() => scope.CheckExpansion(operations += size));

        public void CountMoving(IEnumerable<Polytope> parts) =>
            CountMoving(parts.Sum(part => ((long)part.Faces.Count * scope.Variables.Count) + (CostOfCurve * part.Curves.Length)));

        public void CountMoving(long work) => Guard(() => Check.MovingWork(movingWork += work));

        private void Guard(Action check)
        {
            IsSpent = true;
            check();
            IsSpent = false;
        }
    }
}

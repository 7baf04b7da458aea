using Bracket.Logic;
using Bracket.Models;

namespace Bracket.Reports;

/// <summary>The property's regions as the figures of a path show them: step by step, and as goals or obstacles.</summary>
internal static class Scenery
{
    public static object Describe(Problem problem, Requirement requirement, int lastStep)
    {
        var signs = Signs(problem.Formula.Root, positive: true).Distinct()
            .ToLookup(use => problem.Formula.Atoms[use.Atom], use => use.Positive);
        int Steps(string name) => problem.MovingRegions.Contains(name) ? 1 + Math.Min(lastStep, requirement.Horizon ?? 0) : 1;
        return requirement.Atoms.Select((name, atom) => new
        {
            Name = name,
            Role = signs[name].ToArray() switch { [true] => "goal", [false] => "obstacle", _ => "other" },
            Steps = Enumerable.Range(0, Steps(name)).Select(step => requirement.LandscapeAt(step).Regions[atom].Select(PageData.Describe)),
        });
    }

    /// <summary>Each use of an atom, and whether being in its region can only help there.</summary>
    private static IEnumerable<(int Atom, bool Positive)> Signs(Formula formula, bool positive) => formula.Connective == Connective.Atom
        ? [(formula.Atom, positive)]
        : formula.Operands.SelectMany((operand, place) =>
            Signs(operand, positive != (formula.Connective == Connective.Not || (formula.Connective == Connective.Implies && place == 0))));
}

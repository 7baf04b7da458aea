using Bracket.Geometry;
using Bracket.Logic;
using Bracket.Numerics;

namespace Bracket.Grids;

/// <summary>Finds the cells in which initial states are located, by the automaton state that their labels lead to.</summary>
internal sealed class InitialStates(Scene scene, CellLetters letters, Budget budget)
{
    private const int Samples = 64;

    // The weight of a cell whose states have next to no volume, so that a mean exists even if no cell has more.
    private const double LeastShare = 1e-9;

    private const int CellsPerBudgetCheck = 1 << 20;

    // An initial state may lie exactly on a face, whatever the noise.
    private readonly CellLetters contact = letters.WithContact;
    private readonly Automaton automaton = scene.Requirement.Automaton;
    private readonly IReadOnlyList<double[]> listed = scene.Landscape.Listed;
    private readonly double[][] samples = SamplePoints(scene.Dimension);

    /// <summary>
    /// Every cell that holds a state whose labels lead to an automaton state, with roughly the share of the grid that such states fill
    /// there. The grid is that of the letters, or that with more splits.
    /// </summary>
    public IEnumerable<(int Cell, double Volume)> Cells(int state, Grid grid)
    {
        bool Leads(int letter) => automaton.Next(automaton.Initial, letter) == state;
        bool[] touches = [.. contact.Sets.Select(set => set.Any(Leads))], fills = [.. letters.Sets.Select(set => set.All(Leads))];
        double[] scales = [.. Enumerable.Range(0, grid.Dimension).Select(axis => 1 / grid.Extent(axis).Width)];
        var box = new Interval[grid.Dimension];
        for (int cell = 0; cell < grid.Count; cell++)
        {
            if ((cell + 1) % CellsPerBudgetCheck == 0)
                budget.ThrowIfSpent();

            int lettered = cell < letters.SetOf.Length ? cell : grid.Ancestor(cell);
            if (!touches[contact.SetOf[lettered]])
                continue;

            grid.Box(cell, box);
            if (!Pin(box))
                continue;

            double volume = 1;
            if (!fills[letters.SetOf[lettered]])
            {
                budget.ThrowIfSpent();
                var faces = contact.FacesIn(box);
                volume = Share(faces, box, Leads);
                if (volume == 0 && !contact.LettersOf(box, faces).Any(Leads))
                    continue;
            }

            volume = Math.Max(LeastShare, volume);
            for (int axis = 0; axis < box.Length; axis++)
                volume *= listed[axis].Length > 0 ? 1.0 / listed[axis].Length : box[axis].Width * scales[axis];

            yield return (cell, volume);
        }
    }

    /// <summary>Roughly the share of the domain whose labels lead to an automaton state.</summary>
    public double ShareOfDomain(int state)
    {
        var faces = new Arrangement(scene.Landscape, null, null);
        double ShareOf(Func<int, bool> counts) => Share(faces, [.. scene.Landscape.Box], counts);
        double inside = ShareOf(letter => letter != Alphabet.Outside);
        return inside > 0 ? ShareOf(letter => automaton.Next(automaton.Initial, letter) == state) / inside : 0;
    }

    /// <summary>A lattice in the unit cube that has one point in each of its slices along every axis.</summary>
    private static double[][] SamplePoints(int dimension)
    {
        // An odd stride visits every slice, since their number is a power of two.
        static int Slice(int sample, int axis) => sample * ((26 * axis) + 1) % Samples;
        double[] Point(int sample) => [.. Enumerable.Range(0, dimension).Select(axis => (Slice(sample, axis) + 0.5) / Samples)];
        return [.. Enumerable.Range(0, Samples).Select(Point)];
    }

    /// <summary>Narrows a cell to the values of its finite variables; false if it holds none.</summary>
    private bool Pin(Interval[] box)
    {
        for (int axis = 0; axis < box.Length; axis++)
        {
            if ((box[axis] = scene.Landscape.Pin(axis, box[axis])).Width < 0)
                return false;
        }

        return true;
    }

    /// <summary>The share of a box that has some letters. It weights a mean, and is no part of any bound.</summary>
    private double Share(Arrangement faces, Interval[] box, Func<int, bool> counts)
    {
        double[] point = new double[box.Length];
        bool[] labels = new bool[faces.RegionCount];
        int count = 0;
        foreach (double[] sample in samples)
        {
            for (int axis = 0; axis < box.Length; axis++)
            {
                point[axis] = listed[axis].Length > 0 && box[axis].Width > 0
                    ? listed[axis][(int)(sample[axis] * listed[axis].Length)]
                    : box[axis].Low + (sample[axis] * box[axis].Width);
            }

            count += counts(letters.LetterOf(faces.Label(point, labels) ? labels : null)) ? 1 : 0;
        }

        return count / (double)Samples;
    }
}

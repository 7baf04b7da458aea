using Bracket.Geometry;
using Bracket.Models;
using Bracket.Numerics;

namespace Bracket.Formats.Export;

/// <summary>The C that follows the property: the twin of <see cref="Requirement.LetterAt"/> and of the automaton's step.</summary>
internal sealed class CRegions(Requirement requirement, TextWriter writer)
{
    public const string Functions = """

        static uint32_t in_polytope(uint32_t polytope, const double *state)
        {
            uint32_t face, term;
        %if curves
            uint32_t curve;
        %end
            for (face = first_face[polytope]; face != first_face[polytope + 1]; face++) {
                double sum = 0;
                for (term = first_term[face]; term != first_term[face + 1]; term++)
                    sum = add_product(sum, term_factor[term], state[term_variable[term]]);
                if (!(sum <= face_offset[face]))
                    return 0;
            }
        %if curves
            for (curve = first_curve[polytope]; curve != first_curve[polytope + 1]; curve++) {
                if (!in_curve(curve, state))
                    return 0;
            }
        %end
            return 1;
        }

        /* The automaton's state after it has read the regions that hold at a state. */
        static uint32_t advance(const @_run *run, const double *state)
        {
            uint32_t i, polytope, node = LETTER_ROOT;
        %if moves
            uint32_t first = (run->step < LAST_MOVE ? run->step : LAST_MOVE) * REGION_TOTAL;
        %end
            for (i = 0; i != $_STATES; i++) {
                if (!(box_low[i] <= state[i] && state[i] <= box_high[i]))
                    return VERDICT_FAILURE;
            }
            if (!in_polytope(0, state))
                return VERDICT_FAILURE;
            for (i = 0; i != REGION_TOTAL; i++) {
        %if moves
                uint32_t inside = 0, shape = region_shape[first + i];
        %else
                uint32_t inside = 0, shape = region_shape[i];
        %end
                for (polytope = first_polytope[shape]; polytope != first_polytope[shape + 1]; polytope++)
                    inside |= in_polytope(polytope, state);
                node = letter_tree[2 * node + inside];
            }
            return node == 0 ? VERDICT_FAILURE : successors[run->automaton * LETTER_TOTAL + node - 1];
        }

        """;

    /// <summary>Whether a region is curved at any step.</summary>
    public static bool HasCurves(Requirement requirement) =>
        Enumerable.Range(0, 1 + (requirement.Moves ? requirement.Horizon ?? 0 : 0)).Any(step => requirement.LandscapeAt(step).HasCurves);

    public void WriteData()
    {
        WriteRegions();
        WriteAutomaton();
    }

    private void WriteRegions()
    {
        // A region that stands still is one array at every step, and is written once.
        var (landscape, shapes) = (requirement.Landscape, new Numbering<Polytope[]>());
        int lastStep = requirement.Moves ? requirement.Horizon ?? 0 : 0;
        int[] shapeOf = [.. Enumerable.Range(0, lastStep + 1).SelectMany(step => requirement.LandscapeAt(step).Regions).Select(shapes.Add)];
        Polytope[] polytopes = [landscape.Cut, .. shapes.Items.SelectMany(union => union)];
        HalfSpace[] faces = [.. polytopes.SelectMany(polytope => polytope.Faces)];

        // A zero coefficient adds nothing to the sum for a state in the box, so leaving it out changes no test.
        var terms = Array.ConvertAll(faces, face => face.Normal.ToArray().Index().Where(term => term.Item != 0).ToArray());

        writer.Heading("The domain is the box and polytope 0. An end at the greatest double is infinite.");
        writer.WriteDoubles("box_low", landscape.Box.Select(side => Math.Max(side.Low, double.MinValue)));
        writer.WriteDoubles("box_high", landscape.Box.Select(side => Math.Min(side.High, double.MaxValue)));
        writer.WriteIndices("first_face", CText.Starts(polytopes.Select(polytope => polytope.Faces.Count)));
        writer.WriteDoubles("face_offset", faces.Select(face => face.Offset));
        writer.WriteIndices("first_term", CText.Starts(terms.Select(face => face.Length)));
        writer.WriteIndices("term_variable", [.. terms.SelectMany(face => face).Select(term => term.Index)]);
        writer.WriteDoubles("term_factor", terms.SelectMany(face => face).Select(term => term.Item));

        if (Array.Exists(polytopes, polytope => polytope.Curves.Length > 0))
            new CCurves(polytopes, writer).Write();

        writer.Heading("Each region's shape, step after step if any moves. A shape is the union of its run of polytopes.");
        writer.Define("REGION_TOTAL", landscape.Regions.Count);
        if (requirement.Moves)
            writer.Define("LAST_MOVE", lastStep);

        writer.WriteIndices("region_shape", shapeOf);
        writer.WriteIndices("first_polytope", [.. CText.Starts(shapes.Items.Select(union => union.Length)).Select(start => start + 1)]);
    }

    private void WriteAutomaton()
    {
        var (automaton, alphabet) = (requirement.Automaton, requirement.Automaton.Alphabet);

        // Node n is entries 2n and 2n + 1. Node 0 leads only to itself, and entry 2 holds the root.
        List<int> tree = [0, 0, 0, 0];
        int NodeAt(int entry)
        {
            if (tree[entry] == 0)
            {
                tree[entry] = tree.Count / 2;
                tree.AddRange([0, 0]);
            }

            return tree[entry];
        }

        for (int letter = 0; letter < alphabet.Count; letter++)
        {
            int leaf = Enumerable.Range(0, requirement.Atoms.Count)
                .Aggregate(2, (entry, atom) => (2 * NodeAt(entry)) + (alphabet.Holds(letter, atom) ? 1 : 0));
            tree[leaf] = letter + 1;
        }

        writer.Heading("Each region in turn leads from a node to another, and the last to a letter + 1, or to 0 if there is none.");
        writer.Define("LETTER_ROOT", tree[2]);
        writer.WriteIndices("letter_tree", tree);

        writer.Heading("The automaton: each state's successor under each letter.");
        writer.Define("LETTER_TOTAL", alphabet.Count);
        writer.WriteIndices("successors", automaton.Transitions.ToArray());
    }
}

using Bracket.Geometry;
using Bracket.Ranks;

namespace Bracket.Grids.Taylor;

/// <summary>
/// How ranks share a <see cref="CellConvolution"/>. Cells and lattice are both cut across the first axis, so the pass along that axis
/// needs another cut: for it, each rank takes some whole lines. Every sum thus stays on one rank, and has the order that one process gives
/// it. The lattice is made in slabs, and in each round every rank makes one of its own.
/// </summary>
internal sealed class ConvolutionShares
{
    private readonly int planes, lines;

    public ConvolutionShares(Grid grid, LatticeAxis[] lattice, Team team)
    {
        (Team, planes, lines) = (team, lattice[0].Count, grid.Count / grid.Counts[0]);
        PlaneLength = LatticeAxis.Points(lattice[1..]);
        (Cells, Points) = (new Division(team, grid.Count), new Division(team, (long)planes * PlaneLength, PlaneLength));
        int most = Enumerable.Range(0, team.Size).Max(rank => PlanesOf(rank).Count);
        Thickness = (int)CellConvolution.Thickness([.. grid.Counts.Select(count => (double)count)], lattice, most, team.Size);
        Rounds = (most + Thickness - 1) / Thickness;
    }

    public Team Team { get; }

    public Division Cells { get; }

    /// <summary>The lattice, in whole planes across its first axis.</summary>
    public Division Points { get; }

    public int PlaneLength { get; }

    /// <summary>The planes of a slab.</summary>
    public int Thickness { get; }

    public int Rounds { get; }

    /// <summary>The lines along the first axis that this rank convolves.</summary>
    public int Lines => LinesOf(Team.Rank).Count;

    /// <summary>The first plane of a rank's slab. The last slab overlaps the one before, or another rank's planes.</summary>
    public int SlabOf(int rank, int round)
    {
        var own = PlanesOf(rank);
        return Math.Min(own.First + Math.Min(round * Thickness, Math.Max(0, own.Count - Thickness)), planes - Thickness);
    }

    /// <summary>From each rank's cells of some fields to each rank's lines of them.</summary>
    public Route ToLines(int fields) => new(Team, (sender, receiver) =>
    {
        var (wanted, sides) = (LinesOf(receiver), (int)(Cells.Total / lines));
        return from field in Enumerable.Range(0, fields)
               from index in Enumerable.Range(0, sides)
               let run = Cells.Overlap(sender, ((long)index * lines) + wanted.First, wanted.Count, ((field * sides) + index) * wanted.Count)
               select run with { Source = run.Source + (field * Cells.LengthOf(sender)) };
    });

    /// <summary>From each rank's lines of all slabs, one slab after another, to all lines of each rank's slab.</summary>
    public Route ToSlabs(int fields) => new(Team, (from, to) =>
    {
        var (first, length) = (LinesOf(from).First * Thickness, LinesOf(from).Count * Thickness);
        Run Of(int field) => new(((to * fields) + field) * length, (field * lines * Thickness) + first, length);
        return Enumerable.Range(0, fields).Select(Of);
    });

    private Stretch PlanesOf(int rank) => new((int)(Points.Start(rank) / PlaneLength), Points.LengthOf(rank) / PlaneLength);

    private Stretch LinesOf(int rank) => Stretch.Between((int)((long)lines * rank / Team.Size), (int)(lines * (rank + 1L) / Team.Size));
}

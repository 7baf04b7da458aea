using System.Runtime.CompilerServices;
using Bracket.Numerics;

namespace Bracket.Grids.Taylor;

/// <summary>The expected arrival value as a function of the mean, for one noise: a cubic B-spline along every axis.</summary>
internal sealed unsafe class Spline
{
    private readonly TaylorLayout common;
    private readonly Workers workers;
    private readonly double[][] tensors;
    private readonly int[] lines;
    private readonly Kernel[][] kernels;
    private readonly RangeBody convolve;
    private int axis;

    public Spline(TaylorLayout common, SplineLayout layout, bool boundsSlopes, Workers workers)
    {
        this.common = common;
        this.workers = workers;
        Layout = layout;

        // Tensor k has the spline's points along the first k axes, and the arrivals' along the others.
        int size = layout.Axes.Length;
        tensors = new double[size + 1][];
        lines = new int[size];
        tensors[0] = Pinned.Array<double>(LatticeAxis.Points(common.Lattice));
        for (int k = 0; k < size; k++)
        {
            lines[k] = tensors[k].Length / common.Lattice[k].Count;
            tensors[k + 1] = Pinned.Array<double>(lines[k] * layout.Axes[k].Count);
        }

        kernels = workers.Each(() => Enumerable.Range(0, size).Select(k => new Kernel(common, layout, k)).ToArray());
        Bounds = new SplineBounds(layout, Coefficients, boundsSlopes, workers);
        convolve = Convolve;
    }

    public SplineLayout Layout { get; }

    /// <summary>Pinned, with the last axis fastest.</summary>
    public double[] Coefficients => tensors[^1];

    public SplineBounds Bounds { get; }

    /// <summary>Makes this the spline of <paramref name="sign"/> times the arrivals.</summary>
    [MethodImpl(Lanes.Hot)]
    public void Fit(double[] arrivals, double sign)
    {
        double[] signed = tensors[0];
        for (int i = 0; i < signed.Length; i++)
            signed[i] = sign * arrivals[i];

        for (axis = 0; axis < lines.Length; axis++)
            workers.For(lines[axis], Band.Strip(lines[axis]), convolve);

        Bounds.Update();
    }

    [MethodImpl(Lanes.Hot)]
    private void Convolve(int worker, int start, int end)
    {
        // A line's index runs over the later axes of the arrivals, which shift its kernel, and then over the axes already done.
        int group = 1;
        bool sheared = false;
        for (int other = 0; other < lines.Length; other++)
        {
            group *= other < axis ? Layout.Axes[other].Count : 1;
            sheared |= other > axis && Layout.Shear[axis, other] != 0;
        }

        for (int line = start, stop; line < end; line = stop)
        {
            stop = sheared ? Math.Min(end, ((line / group) + 1) * group) : end;
            double shift = 0;
            for (int later = lines.Length - 1, rest = line / group; later > axis; later--)
            {
                (rest, int index) = Math.DivRem(rest, common.Lattice[later].Count);
                shift += Layout.Shear[axis, later] * common.Lattice[later][index];
            }

            var band = kernels[worker][axis].Shifted(shift);
            band.Apply(tensors[axis].Start(), lines[axis], line, stop, tensors[axis + 1].Start(), add: false);
        }
    }

    /// <summary>The Gaussian weights from the arrivals' lattice to the spline's along one axis.</summary>
    private sealed class Kernel(TaylorLayout common, SplineLayout layout, int axis)
    {
        private readonly Band band = Band.Periodic(
            Lanes.Count, common.Lattice[axis].Count, layout.Axes[axis].Count, layout.Ratios[axis], (int)layout.KernelWidths[axis]);

        private double currentShift = double.NaN;

        [MethodImpl(Lanes.Hot)]
        public Band Shifted(double shift)
        {
            if (shift == currentShift)
                return band;

            // Input j and output p lie (p + phase - ratio × j) steps apart, less the shift.
            double step = layout.Axes[axis].Step;
            double deviation = layout.Deviations[axis];
            long first = (long)Math.Ceiling((shift - (common.Cutoff * deviation)) / step);
            var weights = band.Slide(first - layout.Phases[axis]);
            for (int i = 0; i < weights.Length; i++)
                weights[i] = common.Lattice[axis].Step / deviation * Gaussian.Density((((first + i) * step) - shift) / deviation);

            currentShift = shift;
            return band;
        }
    }
}

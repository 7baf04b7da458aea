using System.Runtime.CompilerServices;
using Bracket.Numerics;

namespace Bracket.Grids.Taylor;

/// <summary>Takes arrivals to the coefficients of one noise's spline, by smoothing them with the rest of that noise.</summary>
internal sealed unsafe class SecondKernel
{
    private readonly TaylorLayout common;
    private readonly StagedLayout layout;
    private readonly Workers workers;

    // Tensor k has the spline's points along the axes up to k, and the arrivals' along the others.
    private readonly double[][] tensors;
    private readonly int[] lines;
    private readonly Kernel[][] kernels;
    private readonly RangeBody convolve;
    private double* source;
    private int axis;

    public SecondKernel(TaylorLayout common, StagedLayout layout, Workers workers)
    {
        (this.common, this.layout, this.workers) = (common, layout, workers);
        int size = layout.Axes.Length;
        tensors = new double[size][];
        lines = new int[size];
        for (int k = 0; k < size; k++)
        {
            lines[k] = (k == 0 ? LatticeAxis.Points(common.Lattice) : tensors[k - 1].Length) / common.Lattice[k].Count;
            tensors[k] = Pinned.Array<double>(lines[k] * layout.Held[k].Count);
        }

        kernels = workers.Each(() => Enumerable.Range(0, size).Select(k => new Kernel(common, layout, k)).ToArray());
        convolve = Convolve;
    }

    /// <summary>The coefficients, which are valid until the next call.</summary>
    public double* Apply(double* arrivals)
    {
        source = arrivals;
        for (axis = 0; axis < lines.Length; source = tensors[axis++].Start())
            workers.For(lines[axis], Band.Strip(lines[axis]), convolve);

        return source;
    }

    [MethodImpl(Lanes.Hot)]
    private void Convolve(int worker, int start, int end)
    {
        // A line's index runs over the later axes of the arrivals, which shift its kernel, and then over the axes already done.
        int group = 1;
        bool sheared = false;
        for (int other = 0; other < lines.Length; other++)
        {
            group *= other < axis ? layout.Held[other].Count : 1;
            sheared |= other > axis && layout.Shear[axis, other] != 0;
        }

        for (int line = start, stop; line < end; line = stop)
        {
            stop = sheared ? Math.Min(end, ((line / group) + 1) * group) : end;
            double shift = 0;
            for (int later = lines.Length - 1, rest = line / group; later > axis; later--)
            {
                (rest, int index) = Math.DivRem(rest, common.Lattice[later].Count);
                shift += layout.Shear[axis, later] * common.Lattice[later][index];
            }

            var band = kernels[worker][axis].Shifted(shift);
            band.Apply(source, lines[axis], line, stop, tensors[axis].Start(), add: false);
        }
    }

    /// <summary>The Gaussian weights from the arrivals' lattice to the spline's along one axis.</summary>
    private sealed class Kernel(TaylorLayout common, StagedLayout layout, int axis)
    {
        private readonly Band band = Band.Periodic(
            Lanes.Count, common.Lattice[axis].Count, layout.Held[axis].Count, layout.Ratios[axis], (int)layout.KernelWidths[axis]);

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
            var weights = band.Slide(first - layout.Phases[axis] - layout.Held[axis].First);

            // The shift's rounding is the same for every weight, so that they still sum to 1.
            double start = (first * step) - shift;
            for (int i = 0; i < weights.Length; i++)
                weights[i] = common.Lattice[axis].Step / deviation * Gaussian.Density((start + (i * step)) / deviation);

            currentShift = shift;
            return band;
        }
    }
}

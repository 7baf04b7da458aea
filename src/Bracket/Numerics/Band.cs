using System.Runtime.CompilerServices;

namespace Bracket.Numerics;

/// <summary>
/// A banded matrix that convolves a tensor along its first axis and makes the result its last, so that one pass for each axis
/// convolves them all. Outputs are taken a vector at a time, and each such tile has its own range of inputs.
/// </summary>
internal sealed unsafe class Band
{
    // The lines that the kernel keeps in registers at once.
    private const int LinesAtOnce = 8;

    private readonly (int First, int Count, int Offset)[] tiles;
    private readonly double[] weights;
    private readonly int lanes, inputs, stride;

    private Band(int lanes, int inputs, int outputs, int weightCount, int stride)
    {
        this.lanes = lanes;
        this.inputs = inputs;
        this.stride = stride;
        Outputs = outputs;
        tiles = new (int, int, int)[(outputs + lanes - 1) / lanes];
        weights = Pinned.Array<double>(weightCount);
    }

    /// <summary>At least the vector width, and for a periodic band a multiple of it.</summary>
    public int Outputs { get; }

    /// <summary>The multiply-adds for one line whose weight is not 0.</summary>
    public int UsefulWeights => weights.Length - weights.AsSpan().Count(0);

    /// <summary>
    /// A band whose weights are then <see cref="Set"/> one by one. Each output's inputs start and end no earlier than the one before.
    /// </summary>
    public static Band Sparse(int lanes, int inputs, IReadOnlyList<(int First, int End)> windows)
    {
        var ranges = windows.Chunk(lanes).Select(tile => (tile[0].First, Count: Math.Max(0, tile[^1].End - tile[0].First))).ToArray();
        var band = new Band(lanes, inputs, windows.Count, lanes * ranges.Sum(range => range.Count), lanes);
        for (int tile = 0, offset = 0; tile < ranges.Length; offset += lanes * ranges[tile++].Count)
            band.tiles[tile] = (ranges[tile].First, ranges[tile].Count, offset);

        return band;
    }

    /// <summary>
    /// A band whose weight depends only on output - ratio × input, and is 0 but for <paramref name="width"/> values of that.
    /// See <see cref="Slide"/>.
    /// </summary>
    public static Band Periodic(int lanes, int inputs, int outputs, int ratio, int width) =>
        new(lanes, inputs, outputs, weightCount: width + (2 * lanes), stride: -ratio);

    /// <summary>How many lines to convolve in one call: enough to read whole runs of memory, and few enough to stay in the cache.</summary>
    public static int Strip(int lines) => LinesAtOnce * Math.Clamp(lines / 64, 1, 8);

    public void Set(int output, int input, double weight)
    {
        var (first, _, offset) = tiles[output / lanes];
        weights[offset + ((input - first) * lanes) + (output - FirstOutput(output / lanes))] = weight;
    }

    /// <summary>
    /// Places a periodic band, and returns its weights to fill: the first is for output - ratio × input = <paramref name="start"/>.
    /// </summary>
    public Span<double> Slide(long start)
    {
        int ratio = -stride, width = weights.Length - (2 * lanes);
        for (int tile = 0; tile < tiles.Length; tile++)
        {
            long position = ((long)tile * lanes) - start;
            int first = (int)Math.Clamp(Math.Ceiling((position - width + 1.0) / ratio), 0, inputs);
            int end = (int)Math.Clamp(Math.Floor((position + lanes - 1.0) / ratio) + 1, first, inputs);
            tiles[tile] = (first, end - first, end > first ? (int)(lanes + position - ((long)first * ratio)) : 0);
        }

        return weights.AsSpan(lanes, width);
    }

    /// <summary>Convolves some of a tensor's lines.</summary>
    /// <param name="source">The tensor: for each input, <paramref name="lines"/> entries.</param>
    /// <param name="lines">The product of the other axes' lengths.</param>
    /// <param name="start">The first line to do.</param>
    /// <param name="end">The line after the last.</param>
    /// <param name="target">The result: for each line, <see cref="Outputs"/> entries.</param>
    /// <param name="add">Whether to add to the result rather than replace it.</param>
    public void Apply(double* source, int lines, int start, int end, double* target, bool add)
    {
        if (lanes == 8)
            Apply<Lanes512>(source, lines, start, end, target, add);
        else if (lanes == 4)
            Apply<Lanes256>(source, lines, start, end, target, add);
        else
            Apply<Lanes128>(source, lines, start, end, target, add);
    }

    [MethodImpl(Lanes.Inline)]
    private static void Put<T>(T sum, double* target, bool add)
        where T : struct, ILanes<T> => (add ? sum + T.Load(target) : sum).Store(target);

    /// <summary>The last tile may overlap the one before. There its weights are 0, and it goes first.</summary>
    [MethodImpl(Lanes.Inline)]
    private int FirstOutput(int tile) => Math.Min(tile * lanes, Outputs - lanes);

    [MethodImpl(Lanes.Hot)]
    private void Apply<T>(double* source, nint lines, int start, int end, double* target, bool add)
        where T : struct, ILanes<T>
    {
        nint outputs = Outputs, step = stride;
        for (int turn = 0; turn < tiles.Length; turn++)
        {
            int tile = (turn == 0 ? tiles.Length : turn) - 1;
            var (first, count, offset) = tiles[tile];
            double* column = target + FirstOutput(tile);
            for (nint line = start; line < end; line += end - line >= LinesAtOnce ? LinesAtOnce : 1)
            {
                double* weight = weights.Start() + offset, entry = source + (first * lines) + line, result = column + (line * outputs);
                T s0 = T.All(0), s1 = s0, s2 = s0, s3 = s0, s4 = s0, s5 = s0, s6 = s0, s7 = s0;
                if (end - line >= LinesAtOnce)
                {
                    for (int left = count; left > 0; left--, weight += step, entry += lines)
                    {
                        T w = T.Load(weight);
                        s0 = T.MultiplyAdd(w, T.All(entry[0]), s0);
                        s1 = T.MultiplyAdd(w, T.All(entry[1]), s1);
                        s2 = T.MultiplyAdd(w, T.All(entry[2]), s2);
                        s3 = T.MultiplyAdd(w, T.All(entry[3]), s3);
                        s4 = T.MultiplyAdd(w, T.All(entry[4]), s4);
                        s5 = T.MultiplyAdd(w, T.All(entry[5]), s5);
                        s6 = T.MultiplyAdd(w, T.All(entry[6]), s6);
                        s7 = T.MultiplyAdd(w, T.All(entry[7]), s7);
                    }

                    Put(s1, result + outputs, add);
                    Put(s2, result + (2 * outputs), add);
                    Put(s3, result + (3 * outputs), add);
                    Put(s4, result + (4 * outputs), add);
                    Put(s5, result + (5 * outputs), add);
                    Put(s6, result + (6 * outputs), add);
                    Put(s7, result + (7 * outputs), add);
                }
                else
                {
                    for (int left = count; left > 0; left--, weight += step, entry += lines)
                        s0 = T.MultiplyAdd(T.Load(weight), T.All(*entry), s0);
                }

                Put(s0, result, add);
            }
        }
    }
}

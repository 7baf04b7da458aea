using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace Bracket.Numerics;

[method: MethodImpl(Lanes.Inline)]
internal readonly unsafe struct Lanes512(Vector512<double> lanes) : ILanes<Lanes512>
{
    private readonly Vector512<double> v = lanes;

    public static int Count => 8;

    [MethodImpl(Lanes.Inline)]
    public static Lanes512 operator +(Lanes512 a, Lanes512 b) => new(a.v + b.v);

    [MethodImpl(Lanes.Inline)]
    public static Lanes512 operator -(Lanes512 a, Lanes512 b) => new(a.v - b.v);

    [MethodImpl(Lanes.Inline)]
    public static Lanes512 operator *(Lanes512 a, Lanes512 b) => new(a.v * b.v);

    [MethodImpl(Lanes.Inline)]
    public static Lanes512 operator /(Lanes512 a, Lanes512 b) => new(a.v / b.v);

    [MethodImpl(Lanes.Inline)]
    public static Lanes512 operator &(Lanes512 a, Lanes512 b) => new(a.v & b.v);

    [MethodImpl(Lanes.Inline)]
    public static Lanes512 operator |(Lanes512 a, Lanes512 b) => new(a.v | b.v);

    [MethodImpl(Lanes.Inline)]
    public static Lanes512 operator ~(Lanes512 mask) => new(~mask.v);

    [MethodImpl(Lanes.Inline)]
    public static Lanes512 Load(double* source) => new(Vector512.Load(source));

    [MethodImpl(Lanes.Inline)]
    public static Lanes512 Gather(double* source, long* places) => new(Vector512.Create(
        source[(int)places[0]], source[(int)places[1]], source[(int)places[2]], source[(int)places[3]],
        source[(int)places[4]], source[(int)places[5]], source[(int)places[6]], source[(int)places[7]]));

    [MethodImpl(Lanes.Inline)]
    public static void GatherFour(double* source, long* places, out Lanes512 w, out Lanes512 x, out Lanes512 y, out Lanes512 z)
    {
        if (!Avx512F.IsSupported)
        {
            w = Gather(source, places);
            x = Gather(source + 1, places);
            y = Gather(source + 2, places);
            z = Gather(source + 3, places);
            return;
        }

        var a = Vector256.Load(source + (int)places[0]).ToVector512Unsafe().WithUpper(Vector256.Load(source + (int)places[2]));
        var b = Vector256.Load(source + (int)places[1]).ToVector512Unsafe().WithUpper(Vector256.Load(source + (int)places[3]));
        var c = Vector256.Load(source + (int)places[4]).ToVector512Unsafe().WithUpper(Vector256.Load(source + (int)places[6]));
        var d = Vector256.Load(source + (int)places[5]).ToVector512Unsafe().WithUpper(Vector256.Load(source + (int)places[7]));
        Vector512<double> evenLow = Avx512F.UnpackLow(a, b), oddLow = Avx512F.UnpackHigh(a, b);
        Vector512<double> evenHigh = Avx512F.UnpackLow(c, d), oddHigh = Avx512F.UnpackHigh(c, d);
        w = new(Avx512F.Shuffle4x128(evenLow, evenHigh, 0b10_00_10_00));
        x = new(Avx512F.Shuffle4x128(oddLow, oddHigh, 0b10_00_10_00));
        y = new(Avx512F.Shuffle4x128(evenLow, evenHigh, 0b11_01_11_01));
        z = new(Avx512F.Shuffle4x128(oddLow, oddHigh, 0b11_01_11_01));
    }

    [MethodImpl(Lanes.Inline)]
    public static Lanes512 All(double value) => new(Vector512.Create(value));

    [MethodImpl(Lanes.Inline)]
    public static Lanes512 MultiplyAdd(Lanes512 a, Lanes512 b, Lanes512 c) => new(Vector512.MultiplyAddEstimate(a.v, b.v, c.v));

    [MethodImpl(Lanes.Inline)]
    public static Lanes512 Min(Lanes512 a, Lanes512 b) => new(Vector512.MinNative(a.v, b.v));

    [MethodImpl(Lanes.Inline)]
    public static Lanes512 Max(Lanes512 a, Lanes512 b) => new(Vector512.MaxNative(a.v, b.v));

    [MethodImpl(Lanes.Inline)]
    public static Lanes512 Abs(Lanes512 a) => new(Vector512.Abs(a.v));

    [MethodImpl(Lanes.Inline)]
    public static Lanes512 Floor(Lanes512 a) => new(Vector512.Floor(a.v));

    [MethodImpl(Lanes.Inline)]
    public static Lanes512 Sqrt(Lanes512 a) => new(Vector512.Sqrt(a.v));

    [MethodImpl(Lanes.Inline)]
    public static Lanes512 Less(Lanes512 a, Lanes512 b) => new(Vector512.LessThan(a.v, b.v));

    [MethodImpl(Lanes.Inline)]
    public static Lanes512 AtMost(Lanes512 a, Lanes512 b) => new(Vector512.LessThanOrEqual(a.v, b.v));

    [MethodImpl(Lanes.Inline)]
    public static Lanes512 Equal(Lanes512 a, Lanes512 b) => new(Vector512.Equals(a.v, b.v));

    [MethodImpl(Lanes.Inline)]
    public static int Bits(Lanes512 mask) => (int)mask.v.ExtractMostSignificantBits();

    [MethodImpl(Lanes.Inline)]
    public static Lanes512 Keep(Lanes512 mask, Lanes512 value) => new(mask.v & value.v);

    [MethodImpl(Lanes.Inline)]
    public static Lanes512 Select(Lanes512 mask, Lanes512 whereSet, Lanes512 elsewhere) =>
        new(Vector512.ConditionalSelect(mask.v, whereSet.v, elsewhere.v));

    [MethodImpl(Lanes.Inline)]
    public void Store(double* target) => v.Store(target);

    [MethodImpl(Lanes.Inline)]
    public double Sum() => Vector512.Sum(v);

    [MethodImpl(Lanes.Inline)]
    public double Least() => new Lanes256(Vector256.MinNative(v.GetLower(), v.GetUpper())).Least();
}

using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace Bracket.Numerics;

[method: MethodImpl(Lanes.Inline)]
internal readonly unsafe struct Lanes256(Vector256<double> lanes) : ILanes<Lanes256>
{
    private readonly Vector256<double> v = lanes;

    public static int Count => 4;

    [MethodImpl(Lanes.Inline)]
    public static Lanes256 operator +(Lanes256 a, Lanes256 b) => new(a.v + b.v);

    [MethodImpl(Lanes.Inline)]
    public static Lanes256 operator -(Lanes256 a, Lanes256 b) => new(a.v - b.v);

    [MethodImpl(Lanes.Inline)]
    public static Lanes256 operator *(Lanes256 a, Lanes256 b) => new(a.v * b.v);

    [MethodImpl(Lanes.Inline)]
    public static Lanes256 operator /(Lanes256 a, Lanes256 b) => new(a.v / b.v);

    [MethodImpl(Lanes.Inline)]
    public static Lanes256 operator &(Lanes256 a, Lanes256 b) => new(a.v & b.v);

    [MethodImpl(Lanes.Inline)]
    public static Lanes256 operator |(Lanes256 a, Lanes256 b) => new(a.v | b.v);

    [MethodImpl(Lanes.Inline)]
    public static Lanes256 operator ~(Lanes256 mask) => new(~mask.v);

    [MethodImpl(Lanes.Inline)]
    public static Lanes256 Load(double* source) => new(Vector256.Load(source));

    [MethodImpl(Lanes.Inline)]
    public static Lanes256 Gather(double* source, long* places) =>
        new(Vector256.Create(source[(int)places[0]], source[(int)places[1]], source[(int)places[2]], source[(int)places[3]]));

    [MethodImpl(Lanes.Inline)]
    public static void GatherFour(double* source, long* places, out Lanes256 w, out Lanes256 x, out Lanes256 y, out Lanes256 z)
    {
        if (!Avx.IsSupported)
        {
            w = Gather(source, places);
            x = Gather(source + 1, places);
            y = Gather(source + 2, places);
            z = Gather(source + 3, places);
            return;
        }

        double* p = source + (int)places[0], q = source + (int)places[1], r = source + (int)places[2], s = source + (int)places[3];
        var a = Vector128.Load(p).ToVector256Unsafe().WithUpper(Vector128.Load(r));
        var b = Vector128.Load(q).ToVector256Unsafe().WithUpper(Vector128.Load(s));
        var c = Vector128.Load(p + 2).ToVector256Unsafe().WithUpper(Vector128.Load(r + 2));
        var d = Vector128.Load(q + 2).ToVector256Unsafe().WithUpper(Vector128.Load(s + 2));
        w = new(Avx.UnpackLow(a, b));
        x = new(Avx.UnpackHigh(a, b));
        y = new(Avx.UnpackLow(c, d));
        z = new(Avx.UnpackHigh(c, d));
    }

    [MethodImpl(Lanes.Inline)]
    public static Lanes256 All(double value) => new(Vector256.Create(value));

    [MethodImpl(Lanes.Inline)]
    public static Lanes256 MultiplyAdd(Lanes256 a, Lanes256 b, Lanes256 c) => new(Vector256.MultiplyAddEstimate(a.v, b.v, c.v));

    [MethodImpl(Lanes.Inline)]
    public static Lanes256 Min(Lanes256 a, Lanes256 b) => new(Vector256.MinNative(a.v, b.v));

    [MethodImpl(Lanes.Inline)]
    public static Lanes256 Max(Lanes256 a, Lanes256 b) => new(Vector256.MaxNative(a.v, b.v));

    [MethodImpl(Lanes.Inline)]
    public static Lanes256 Abs(Lanes256 a) => new(Vector256.Abs(a.v));

    [MethodImpl(Lanes.Inline)]
    public static Lanes256 Floor(Lanes256 a) => new(Vector256.Floor(a.v));

    [MethodImpl(Lanes.Inline)]
    public static Lanes256 Sqrt(Lanes256 a) => new(Vector256.Sqrt(a.v));

    [MethodImpl(Lanes.Inline)]
    public static Lanes256 Less(Lanes256 a, Lanes256 b) => new(Vector256.LessThan(a.v, b.v));

    [MethodImpl(Lanes.Inline)]
    public static Lanes256 AtMost(Lanes256 a, Lanes256 b) => new(Vector256.LessThanOrEqual(a.v, b.v));

    [MethodImpl(Lanes.Inline)]
    public static Lanes256 Equal(Lanes256 a, Lanes256 b) => new(Vector256.Equals(a.v, b.v));

    [MethodImpl(Lanes.Inline)]
    public static int Bits(Lanes256 mask) => (int)mask.v.ExtractMostSignificantBits();

    [MethodImpl(Lanes.Inline)]
    public static Lanes256 Keep(Lanes256 mask, Lanes256 value) => new(mask.v & value.v);

    [MethodImpl(Lanes.Inline)]
    public static Lanes256 Select(Lanes256 mask, Lanes256 whereSet, Lanes256 elsewhere) =>
        new(Vector256.ConditionalSelect(mask.v, whereSet.v, elsewhere.v));

    [MethodImpl(Lanes.Inline)]
    public void Store(double* target) => v.Store(target);

    [MethodImpl(Lanes.Inline)]
    public double Sum() => Vector256.Sum(v);

    [MethodImpl(Lanes.Inline)]
    public double Least() => new Lanes128(Vector128.MinNative(v.GetLower(), v.GetUpper())).Least();
}

using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Bracket.Numerics;

[method: MethodImpl(Lanes.Inline)]
internal readonly unsafe struct Lanes128(Vector128<double> lanes) : ILanes<Lanes128>
{
    private readonly Vector128<double> v = lanes;

    public static int Count => 2;

    [MethodImpl(Lanes.Inline)]
    public static Lanes128 operator +(Lanes128 a, Lanes128 b) => new(a.v + b.v);

    [MethodImpl(Lanes.Inline)]
    public static Lanes128 operator -(Lanes128 a, Lanes128 b) => new(a.v - b.v);

    [MethodImpl(Lanes.Inline)]
    public static Lanes128 operator *(Lanes128 a, Lanes128 b) => new(a.v * b.v);

    [MethodImpl(Lanes.Inline)]
    public static Lanes128 operator /(Lanes128 a, Lanes128 b) => new(a.v / b.v);

    [MethodImpl(Lanes.Inline)]
    public static Lanes128 operator &(Lanes128 a, Lanes128 b) => new(a.v & b.v);

    [MethodImpl(Lanes.Inline)]
    public static Lanes128 operator |(Lanes128 a, Lanes128 b) => new(a.v | b.v);

    [MethodImpl(Lanes.Inline)]
    public static Lanes128 operator ~(Lanes128 mask) => new(~mask.v);

    [MethodImpl(Lanes.Inline)]
    public static Lanes128 Load(double* source) => new(Vector128.Load(source));

    [MethodImpl(Lanes.Inline)]
    public static Lanes128 Gather(double* source, long* places) => new(Vector128.Create(source[(int)places[0]], source[(int)places[1]]));

    [MethodImpl(Lanes.Inline)]
    public static void GatherFour(double* source, long* places, out Lanes128 w, out Lanes128 x, out Lanes128 y, out Lanes128 z)
    {
        w = Gather(source, places);
        x = Gather(source + 1, places);
        y = Gather(source + 2, places);
        z = Gather(source + 3, places);
    }

    [MethodImpl(Lanes.Inline)]
    public static Lanes128 All(double value) => new(Vector128.Create(value));

    [MethodImpl(Lanes.Inline)]
    public static Lanes128 MultiplyAdd(Lanes128 a, Lanes128 b, Lanes128 c) => new(Vector128.MultiplyAddEstimate(a.v, b.v, c.v));

    [MethodImpl(Lanes.Inline)]
    public static Lanes128 Min(Lanes128 a, Lanes128 b) => new(Vector128.MinNative(a.v, b.v));

    [MethodImpl(Lanes.Inline)]
    public static Lanes128 Max(Lanes128 a, Lanes128 b) => new(Vector128.MaxNative(a.v, b.v));

    [MethodImpl(Lanes.Inline)]
    public static Lanes128 Abs(Lanes128 a) => new(Vector128.Abs(a.v));

    [MethodImpl(Lanes.Inline)]
    public static Lanes128 Floor(Lanes128 a) => new(Vector128.Floor(a.v));

    [MethodImpl(Lanes.Inline)]
    public static Lanes128 Sqrt(Lanes128 a) => new(Vector128.Sqrt(a.v));

    [MethodImpl(Lanes.Inline)]
    public static Lanes128 Less(Lanes128 a, Lanes128 b) => new(Vector128.LessThan(a.v, b.v));

    [MethodImpl(Lanes.Inline)]
    public static Lanes128 AtMost(Lanes128 a, Lanes128 b) => new(Vector128.LessThanOrEqual(a.v, b.v));

    [MethodImpl(Lanes.Inline)]
    public static Lanes128 Equal(Lanes128 a, Lanes128 b) => new(Vector128.Equals(a.v, b.v));

    [MethodImpl(Lanes.Inline)]
    public static int Bits(Lanes128 mask) => (int)mask.v.ExtractMostSignificantBits();

    [MethodImpl(Lanes.Inline)]
    public static Lanes128 Keep(Lanes128 mask, Lanes128 value) => new(mask.v & value.v);

    [MethodImpl(Lanes.Inline)]
    public static Lanes128 Select(Lanes128 mask, Lanes128 whereSet, Lanes128 elsewhere) =>
        new(Vector128.ConditionalSelect(mask.v, whereSet.v, elsewhere.v));

    [MethodImpl(Lanes.Inline)]
    public void Store(double* target) => v.Store(target);

    [MethodImpl(Lanes.Inline)]
    public double Sum() => Vector128.Sum(v);

    [MethodImpl(Lanes.Inline)]
    public double Least() => Math.Min(v[0], v[1]);
}

using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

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
    public static Lanes512 Load(double* source) => new(Vector512.Load(source));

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
    public static Lanes512 Less(Lanes512 a, Lanes512 b) => new(Vector512.LessThan(a.v, b.v));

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
    public static Lanes256 Load(double* source) => new(Vector256.Load(source));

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
    public static Lanes256 Less(Lanes256 a, Lanes256 b) => new(Vector256.LessThan(a.v, b.v));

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
    public static Lanes128 Load(double* source) => new(Vector128.Load(source));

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
    public static Lanes128 Less(Lanes128 a, Lanes128 b) => new(Vector128.LessThan(a.v, b.v));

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

using System.Runtime.CompilerServices;

namespace Bracket.Numerics;

/// <summary>Arithmetic rounded in a chosen direction. An exact result is left alone, which a noiseless axis relies on.</summary>
internal static class Rounding
{
    /// <summary>2⁻⁵², twice the relative error of one rounded operation.</summary>
    public const double Epsilon = 2.220446049250313e-16;

    // Below this size the error term of a product can underflow, and no longer tells its sign.
    private const double Tiny = 1e-290;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double AddDown(double a, double b)
    {
        // Knuth's two-sum gives the rounding error exactly; it is NaN on overflow, where stepping down is right too.
        double sum = a + b;
        double share = sum - a;
        double error = (a - (sum - share)) + (b - share);
        return error >= 0 ? sum : Math.BitDecrement(sum);
    }

    public static double AddUp(double a, double b) => -AddDown(-a, -b);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double MultiplyDown(double a, double b)
    {
        if (a == 0 || b == 0)
            return 0;

        double product = a * b;
        return Math.FusedMultiplyAdd(a, b, -product) >= 0 && Math.Abs(product) > Tiny ? product : Math.BitDecrement(product);
    }

    public static double MultiplyUp(double a, double b) => -MultiplyDown(-a, b);

    public static double DivideDown(double a, double b)
    {
        if (a == 0)
            return 0;

        double quotient = a / b;
        double excess = Math.FusedMultiplyAdd(quotient, b, -a) * double.CopySign(1, b);
        return excess <= 0 && Math.Abs(a) > Tiny && Math.Abs(quotient) > Tiny ? quotient : Math.BitDecrement(quotient);
    }

    public static double DivideUp(double a, double b) => -DivideDown(-a, b);

    /// <summary>It steps by a unit in the last place without a branch, which would be mispredicted half of the time.</summary>
    [MethodImpl(Lanes.Inline)]
    public static float ToSingleDown(double value)
    {
        int bits = BitConverter.SingleToInt32Bits((float)value), over = (float)value > value ? 1 : 0;
        return BitConverter.Int32BitsToSingle(bits - (over * (1 | (bits >> 31))));
    }

    [MethodImpl(Lanes.Inline)]
    public static float ToSingleUp(double value) => -ToSingleDown(-value);
}

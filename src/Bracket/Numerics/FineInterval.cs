namespace Bracket.Numerics;

/// <summary>
/// The reals <paramref name="Head"/> + <paramref name="Tail"/>. What rounding takes from the head goes into the tail, so a short
/// calculation is exact, and tells on which side of a double its result lies.
/// </summary>
internal readonly record struct FineInterval(double Head, Interval Tail)
{
    // Between these sizes the error of a sum or a product is itself a double.
    private const double Tiny = 1e-280, Huge = 1e280;

    /// <summary>The same reals, rounded outward.</summary>
    public Interval Rounded => Head + Tail;

    public static FineInterval Of(Interval value) => value.Low == value.High ? new(value.Low, 0) : new(0, value);

    public static FineInterval operator -(FineInterval a) => new(-a.Head, -a.Tail);

    public static FineInterval operator +(FineInterval a, FineInterval b)
    {
        // Knuth's two-sum.
        double sum = a.Head + b.Head, share = sum - a.Head;
        double error = (a.Head - (sum - share)) + (b.Head - share);
        return Math.Abs(sum) < Huge && double.IsFinite(error) ? new(sum, a.Tail + b.Tail + error) : Of(a.Rounded + b.Rounded);
    }

    public static FineInterval operator -(FineInterval a, FineInterval b) => a + -b;

    public static FineInterval operator *(FineInterval a, FineInterval b)
    {
        double product = a.Head * b.Head;
        if (Math.Abs(product) is not (> Tiny and < Huge))
            return Of(a.Rounded * b.Rounded);

        double error = Math.FusedMultiplyAdd(a.Head, b.Head, -product);
        return new(product, error + (a.Head * b.Tail) + (b.Head * a.Tail) + (a.Tail * b.Tail));
    }

    public static FineInterval operator /(FineInterval a, FineInterval b)
    {
        // For any q at all, a / b = q + (a - q b) / b.
        double quotient = a.Head / b.Head;
        return double.IsFinite(quotient) ? new(quotient, (a - (Of(quotient) * b)).Rounded / b.Rounded) : Of(a.Rounded / b.Rounded);
    }
}

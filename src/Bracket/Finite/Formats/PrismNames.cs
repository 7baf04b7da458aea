namespace Bracket.Finite.Formats;

/// <summary>Turns names into distinct identifiers that PRISM accepts.</summary>
internal sealed class PrismNames
{
    private static readonly HashSet<string> Keywords =
    [
        .. """
            A bool C clock const ctmc ctmdp double dtmc E endinit endinvariant endmodule endobservables endrewards endsystem F false
            filter formula func G global I init int invariant label lts max mdp min module nondeterministic observable observables of P
            Pmax Pmaxmax Pmaxmin Pmin Pminmax Pminmin pomdp popta prob probabilistic pta R rate rewards Rmax Rmaxmax Rmaxmin Rmin Rminmax
            Rminmin S stochastic system true U W X
            """.Split([' ', '\r', '\n'], StringSplitOptions.RemoveEmptyEntries),
    ];

    private readonly HashSet<string> taken = [IntervalMdp.InitialLabel, IntervalMdp.DeadlockLabel];

    /// <summary>The name itself if it is legal; otherwise with '_' for each other character, and a prefix if it needs one.</summary>
    public static string Legal(string name, string prefix)
    {
        string plain = string.Concat(name.Select(c => char.IsAsciiLetterOrDigit(c) ? c : '_'));
        return plain is [] or [>= '0' and <= '9', ..] || Keywords.Contains(plain) ? prefix + plain : plain;
    }

    /// <summary>A legal form of a name that differs from all those added before.</summary>
    public string Add(string name)
    {
        string legal = Legal(name, prefix: "_");
        while (!taken.Add(legal))
            legal += "_";

        return legal;
    }
}

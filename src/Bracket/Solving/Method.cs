namespace Bracket;

/// <summary>How the probability is bounded. All methods give the same guarantee.</summary>
public enum Method
{
    /// <summary>Whichever of the others suits the problem.</summary>
    Auto,

    /// <summary>The interval MDP of Cauchi et al., with exact extreme transition probabilities.</summary>
    Imdp,

    /// <summary>First-order bounds by eliminating one axis at a time: for coarse grids, many dimensions and singular noise.</summary>
    Nested,

    /// <summary>Second-order bounds by convolution: for grids finer than the noise.</summary>
    Taylor,

    /// <summary>A plain MDP on cell centres with an error from a Lipschitz constant: the baseline of Cauchi et al.</summary>
    Lipschitz,

    /// <summary>Feedback around a planned path from each start, with no grid: for any dimension, where success is likely.</summary>
    Tube,
}

/// <summary>How <see cref="Method.Imdp"/> finds the greatest transition probability from a cell whose image is skewed.</summary>
public enum Extrema
{
    /// <summary>Projected Newton steps on the logarithm of the kernel.</summary>
    Convex,

    /// <summary>The Karush-Kuhn-Tucker conditions on every face of the cell, in up to three dimensions.</summary>
    Kkt,
}

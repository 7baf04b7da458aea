using System.Reflection;
using System.Runtime.CompilerServices;
using Bracket.Numerics;

namespace Bracket.Grids.Taylor;

/// <summary>
/// The kernels are compiled for the processor at their first call, which takes a good share of a short solve. A second core has nothing
/// to do until then, so it compiles them while the first lays out the grid.
/// </summary>
internal static class Precompilation
{
    private static int started;

    public static void Start()
    {
        if (Interlocked.Exchange(ref started, 1) == 0)
            new Thread(Lanes.Count switch { 8 => Run<Lanes512>, 4 => Run<Lanes256>, _ => Run<Lanes128> }) { IsBackground = true }.Start();
    }

    /// <summary>It goes from the last that a sweep needs to the first, so that the two threads meet only once.</summary>
    private static void Run<T>()
        where T : unmanaged, ILanes<T>
    {
        Type[] kernels =
        [
            typeof(Envelope<T>), typeof(TaylorExpansion<T>), typeof(SplineEvaluator<T>), typeof(ActionBounds<T>), typeof(CellUpdate<T>),
            typeof(LatticeImages<T>), typeof(CellBatch), typeof(OpeningBuilder), typeof(Pictures), typeof(SplineBounds<double>),
            typeof(BlockMaxima<double>), typeof(SecondKernel), typeof(TaylorAbstraction), typeof(CellConvolution),
        ];
        const BindingFlags All = BindingFlags.DeclaredOnly | BindingFlags.Instance | BindingFlags.Static | BindingFlags.Public
            | BindingFlags.NonPublic;
        foreach (var kernel in kernels)
        {
            RuntimeTypeHandle[]? arguments = kernel.IsGenericType ? [kernel.GenericTypeArguments[0].TypeHandle] : null;
            foreach (var method in kernel.GetMethods(All))
            {
                if (method.MethodImplementationFlags.HasFlag(MethodImplAttributes.AggressiveOptimization) && !method.IsGenericMethod)
                    RuntimeHelpers.PrepareMethod(method.MethodHandle, arguments);
            }
        }
    }
}

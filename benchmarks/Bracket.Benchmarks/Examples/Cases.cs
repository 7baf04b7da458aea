using static Bracket.Benchmarks.Examples.Measure;

namespace Bracket.Benchmarks.Examples;

/// <summary>The accuracy, time and memory that the tool is held to on every example, in the order of docs/gallery.md.</summary>
internal static class Cases
{
    public static Case[] All { get; } =
    [
        Plant("rendezvous", "0.001", 1, 500),
        Plant("building-7d", "1e-9", 1, 500),
        Plant("two-tanks", "1e-9", 1, 500),
        Plant("chain-10d", "0.005", 1, 500),
        Plant("chain-100d", "1e-6", 5, 500),
        Plant("building-observed", "1e-4", 1, 500),
        Plant("shrinking-tube", "1e-6", 2, 500),
        Plant("uav-4d", "0.03", 5, 500),
        Plant("uav-6d", "1e-5", 10, 500),
        Plant("cart-pole", "1e-4", 5, 500),

        // Just under a twentieth of its chance of failure.
        Plant("ring-50d", "1.8e-6", 10, 500),

        Plant("docking", "0.01", 5, 4000),
        Plant("docking-held", "0.01", 10, 4000),
        Plant("balance", "0.005", 5, 4000),
        Plant("mountain-car", "0.001", 10, 4000),
        Plant("swing-up", "0.001", 10, 4000),
        Plant("dubins", "0.001", 5, 4000),
        Plant("vehicle-3d", "0.01", 20, 4000),
        Plant("traffic-5d", "0.05", 60, 4000),
        Plant("rare", "20%", 30, 4000),
        Plant("gate", "0.05", 60, 4000) with { IsLimited = true },
        Plant("anaesthesia", "0.02", 30, 4000) with { Measure = Mean, IsLimited = true },

        Plant("patrol-robot", "0.01", 20, 2000),
        Plant("drone-mass", "1e-6", 10, 2000),
        Plant("room-exponential", "1e-7", 2, 2000),
        Plant("triangular", "1e-6", 10, 2000),
        Plant("inventory", "0.001", 5, 2000),
        Plant("multiplicative", "0.01", 20, 2000),
        Plant("failing-heater", "0.001", 5, 2000),
        new("storm-basin", "0.05", Starts),

        new("car-parking", "0.001", Everywhere, 10, 4000),
        new("random-switching", "0.002", Everywhere, 10, 4000),
        new("van-der-pol", "0.005", Everywhere, 20, 4000),
        new("robot-reach-avoid", "0.005", Everywhere, 30, 4000),
        new("package-delivery", "0.01", Starts, 30, 4000),
        new("building-4d", "0.05", Mean, 60, 4000),
        new("anaesthesia", "0.1", Mean, 60, 4000),
        new("ring-6d", "0.035", Mean, 3, 2000) { Flags = ["--method", "nested", "--cells", "8"] },
        new("ring-7d", "0.045", Mean, 30, 2000) { Flags = ["--method", "nested", "--cells", "8"] },

        new("safety-2d-table1", "0.0001", Everywhere, 1, 2000),
        new("safety-2d-table1", "0.068", Error, 0.5, 200) { Flags = ["--method", "imdp", "--cells", "61"] },
        new("safety-2d", "0.01", Everywhere, 5, 2000) { Flags = ["--property", "G<=50 domain"] },
        new("switched-2d", "0.01", Everywhere, 5, 2000),
        new("switched-2d", "0.001", Everywhere, 60, 2000),
        new("switched-2d", "1", Error, 5, 500) { Flags = ["--method", "imdp", "--cell-size", "0.13", "--edge-size", "0.05"] },
        new("scaling-2d", "0.001", Everywhere),
        new("scaling-11d", "0.001", Everywhere, 2, 2000),
        new("scaling-11d", "1", Error, 2, 2000) { Flags = ["--method", "imdp", "--cells", "2"] },
        new("scaling-100d", "0.001", Everywhere, 2, 2000),
    ];

    private static Case Plant(string model, string gap, double seconds, int megabytes) =>
        new(model, gap, Starts, seconds, megabytes) { IsScaled = true };
}

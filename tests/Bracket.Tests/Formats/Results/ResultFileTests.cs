using System.Globalization;
using System.IO.Compression;
using System.Text.Json;
using Bracket.Control;
using Bracket.Formats.Results;

namespace Bracket.Tests.Formats.Results;

public sealed class ResultFileTests
{
    public static TheoryData<string> Names => Specimens.Names;

    [Theory]
    [MemberData(nameof(Names))]
    public void A_round_trip_keeps_every_bound_and_decision(string name)
    {
        var saved = Specimens.Named(name);
        var loaded = ResultFile.Load(new MemoryStream(Specimens.Bytes(saved)));

        static object Figures(Solution s) => (s.Method, s.Cells, s.Sweeps, s.Blocks, s.Elapsed, s.StopReason, s.Tolerance, s.Over,
            s.IsVerification, s.Lower, s.Error, s.Gap, s.Problem.Property, s.Problem.Name, s.Points.Count);
        Assert.Equal(Figures(saved), Figures(loaded));
        AssertAlike(saved, loaded);
        Assert.Equal(Archive.Of(saved).Entries, Archive.Of(loaded).Entries);
    }

    [Fact]
    public void A_problem_built_in_code_is_saved_with_a_model_text()
    {
        var read = ModelFile.Parse(Specimens.Oblique);
        var built = new Problem(read.System, "F<=2 goal", read.Regions, [[0.1, -0.3]]);
        var saved = Solver.Solve(built, new() { Method = Method.Nested, Cells = [8] }, TestContext.Current.CancellationToken);
        AssertAlike(saved, Archive.Of(saved).Load());
    }

    [Fact]
    public void Tables_follow_the_stored_numbering_of_states_and_letters()
    {
        var saved = Specimens.Named("imdp, two grids");
        var archive = Archive.Of(saved);
        var automaton = archive.Manifest["automaton"]!;
        int states = (int)automaton["states"]!, letters = (int)automaton["letters"]!, atoms = automaton["atoms"]!.AsArray().Count;

        // Another release might list the letters and the atoms backwards, and swap the last two states, which no run opens in.
        int Swap(int state) => state < states - 2 ? state : (2 * states) - 3 - state;
        var transitions = archive.Data<int>("automaton/transitions");
        int[] old = transitions.ToArray();
        for (int entry = 0; entry < old.Length; entry++)
            transitions[(Swap(entry / letters) * letters) + letters - 1 - (entry % letters)] = Swap(old[entry]);

        archive.Data<byte>("automaton/letters").Reverse();
        archive.Data<int>("policy0/table_of")[^2..].Reverse();
        archive.Set("automaton/atoms", """["green", "red"]""");

        Assert.Equal(2, atoms);
        Assert.NotEqual(old, transitions.ToArray());
        AssertAlike(saved, archive.Load());
    }

    [Fact]
    public void A_long_horizon_and_equal_blocks_add_no_entries()
    {
        var problem = ModelFile.Parse(Specimens.Curve).WithProperty("G<=1000 !cold");
        var solution = Solver.Solve(problem, new() { Method = Method.Nested, Cells = [20] }, TestContext.Current.CancellationToken);
        Assert.InRange(Archive.Of(solution).Entries.Count, 1, 20);

        var blocks = Archive.Of(Specimens.Named("blocks"));
        Assert.Equal([0, 1, 0], blocks.Manifest["parts"]!.AsArray().Select(part => (int)part!["policy"]!));
        var parts = blocks.Load().Controller.Parts;
        Assert.Same(parts[0].Policy, parts[2].Policy);
    }

    [Fact]
    public void Streams_that_cannot_seek_serve_both_ways()
    {
        using var carrier = new MemoryStream();
        using (var pipe = new GZipStream(carrier, CompressionLevel.Fastest, leaveOpen: true))
            ResultFile.Save(Specimens.Named("nested"), pipe);

        carrier.Position = 0;
        AssertAlike(Specimens.Named("nested"), ResultFile.Load(new GZipStream(carrier, CompressionMode.Decompress)));
    }

    [Theory]
    [InlineData("imdp")]
    [InlineData("nested")]
    [InlineData("taylor")]
    [InlineData("lipschitz")]
    [InlineData("blocks")]
    public void A_version_1_result_opens_whole_with_the_figures_that_its_solve_printed(string name)
    {
        // Never regenerate these files: they stand for the results that people have kept.
        string stem = Path.Combine(Repository.Root, "tests", "Bracket.Tests", "Formats", "Results", "Version1", name);
        var printed = JsonElement.Parse(File.ReadAllText(stem + ".json"));
        var solution = ResultFile.Load(stem + ".zip");
        var cancellation = TestContext.Current.CancellationToken;

        Assert.Equal(printed.GetProperty("method").GetString(), solution.Method.ToString(), ignoreCase: true);
        Assert.Equal(printed.GetProperty("cells").GetInt64(), solution.Cells);
        Assert.Equal(printed.GetProperty("blocks").GetInt32(), solution.Blocks);
        Assert.Equal(printed.GetProperty("gap").GetProperty("max").GetDouble(), solution.Gap.Max);
        Assert.Equal(printed.GetProperty("points").GetArrayLength(), solution.Points.Count);
        foreach (var (expected, point) in printed.GetProperty("points").EnumerateArray().Zip(solution.Points))
        {
            Assert.Equal(expected.GetProperty("lower").GetDouble(), point.Lower, 1e-14);
            Assert.Equal(expected.GetProperty("upper").GetDouble(), point.Upper, 1e-14);
            Assert.Equal(expected.GetProperty("best").GetDouble(), point.Best, 1e-14);
            Assert.Equal(expected.GetProperty("action").GetString(), point.Action?.ToString());

            var simulation = solution.Simulate(point.X, new() { Runs = 2000 }, cancellation);
            Assert.True(simulation.Low <= point.Upper && point.Lower <= simulation.High);
        }

        // The tables and layers that were read are those in the file. Saving again would round the later layers.
        var (stored, again) = (new Archive(File.ReadAllBytes(stem + ".zip")), Archive.Of(solution));
        foreach (var (index, policy) in solution.Controller.Parts.Select(part => part.Policy).Distinct().Index())
        {
            Layer[] layers = [.. policy.Layers.OrderBy(layer => layer.Key).Select(layer => layer.Value)];
            layers.SelectMany(layer => layer.Lower).ToArray().CopyTo(again.Data<float>($"policy{index}/lower"));
            layers.SelectMany(layer => layer.Best).ToArray().CopyTo(again.Data<float>($"policy{index}/best"));
            layers.SelectMany(layer => layer.Gap).ToArray().CopyTo(again.Data<float>($"policy{index}/gap"));
        }

        Assert.All(stored.Entries.Where(entry => entry.Key.EndsWith(".npy", StringComparison.Ordinal)), entry =>
            Assert.Equal(entry.Value, again.Entries[entry.Key]));
    }

    [Theory]
    [InlineData("taylor")]
    [InlineData("curve")]
    [InlineData("imdp, two grids")]
    public void Pictures_of_later_steps_move_outward_by_at_most_an_eighth_of_their_gap(string name)
    {
        var saved = Specimens.Named(name).Controller.Parts[0].Policy;
        var loaded = Archive.Of(Specimens.Named(name)).Load().Controller.Parts[0].Policy;
        Assert.Equal(saved.Layers.Keys.Order(), loaded.Layers.Keys.Order());
        Assert.Contains(saved.Layers, layer => !layer.Value.Lower.SequenceEqual(loaded.Layers[layer.Key].Lower));
        foreach (var (state, exact) in saved.Layers)
        {
            var (lower, best, gap) = loaded.Layers[state];
            for (int cell = 0; cell < gap.Length; cell++)
            {
                double room = saved.Openings.ContainsKey(state) ? 0 : gap[cell] / 8.0;
                Assert.InRange((double)exact.Lower[cell] - lower[cell], 0, room);
                Assert.InRange((double)best[cell] - exact.Best[cell], 0, room);
                Assert.InRange((double)gap[cell] - exact.Gap[cell], 0, room);
            }
        }
    }

    [Theory]
    [InlineData(0f, 0f, 0f, 0f)]
    [InlineData(0.3f, 0f, 0.3f, 0.3f)]
    [InlineData(0.3f, float.Epsilon, 0.3f, 0.3f)]
    [InlineData(float.Epsilon, 0.5f, 0f, 0.0625f)]
    [InlineData(0.99f, 0.99f, 0.875f, 1f)]
    public void Rounding_a_picture_stays_a_probability(float bound, float gap, float lower, float best) =>
        Assert.Equal((lower, best), (CoarseLayer.Lower(bound, gap), CoarseLayer.Best(bound, gap)));

    [Fact]
    public void Many_pictures_take_little_room_in_the_file_and_none_in_memory()
    {
        var solution = Specimens.Solve(Specimens.Oblique.Replace("U<=4", "U<=60", StringComparison.Ordinal), new()
        {
            Method = Method.Taylor,
            Cells = [40],
        });
        long pictureBytes = solution.Controller.Parts[0].Policy.Layers.Values.Sum(layer => 3L * sizeof(float) * layer.Gap.Length);
        using var zip = new ZipArchive(new MemoryStream(Specimens.Bytes(solution)));
        string[] pictures = ["policy0/lower.npy", "policy0/best.npy", "policy0/gap.npy"];
        Assert.InRange(pictures.Sum(name => zip.GetEntry(name)!.CompressedLength), 1, pictureBytes / 5);

        long before = GC.GetAllocatedBytesForCurrentThread();
        ResultFile.Save(solution, Stream.Null);
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, pictureBytes);
    }

    [Fact]
    public void The_manuals_NumPy_loads_and_plots_a_result()
    {
        string python = Programs.Python("numpy, matplotlib");
        using var folder = new ScratchFolder();
        var solution = Specimens.Named("nested");
        ResultFile.Save(solution, folder["result.zip"]);
        folder.Write("plot.py", Programs.Snippet("results.md", "python") + """
            assert all(archive[name] is not None for name in archive.files)
            print((x[3] + x[4]) / 2, (y[9] + y[10]) / 2, float(lower[3, 9]))
            """);

        string[] printed = Programs.Run(python, folder.Path, "plot.py").Split(' ');
        double[] numbers = Array.ConvertAll(printed, number => double.Parse(number, CultureInfo.InvariantCulture));
        Assert.InRange(numbers[2], 1e-3, 1);
        Assert.Equal(solution.At(numbers[..2]).Lower, numbers[2], 1e-6);
        Assert.Equal("PNG"u8, File.ReadAllBytes(folder["lower.png"]).AsSpan(1, 3));
    }

    [Fact]
    public void The_checksum_is_that_of_zip()
    {
        Assert.Equal(0xCBF43926, Crc32.Extend(0, "123456789"u8));
        Assert.Equal(0xCBF43926, Crc32.Extend(Crc32.Extend(0, "1234"u8), "56789"u8));
    }

    private static void AssertAlike(Solution saved, Solution loaded)
    {
        static object Bounds(PointBounds point) => (point.Lower, point.Upper, point.Best, point.Action?.ToString());
        Assert.Equal(saved.Points.Select(Bounds), loaded.Points.Select(Bounds));
        foreach (var states in Specimens.Runs(saved, 2000))
        {
            Assert.Equal(Bounds(saved.At(states[0])), Bounds(loaded.At(states[0])));
            var (expected, actual) = (saved.Controller.Start(), loaded.Controller.Start());
            foreach (double[] state in states)
                Assert.Equal((expected.Step(state)?.ToString(), expected.Status), (actual.Step(state)?.ToString(), actual.Status));
        }
    }
}

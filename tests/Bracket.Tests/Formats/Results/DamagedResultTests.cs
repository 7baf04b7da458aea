using System.Text.Json.Nodes;

namespace Bracket.Tests.Formats.Results;

public sealed class DamagedResultTests
{
    private static readonly string[] OddValues =
        ["null", "0", "1", "2", "3", "-1", "2147483647", "-2147483648", "1e300", "0.5", "true", "false", "\"x\"", "[]", "[0]", "{}"];

    [Theory]
    [InlineData("version", "3", "format version 3")]
    [InlineData("version", "0", "no version")]
    [InlineData("format", "\"other\"", "not a result file")]
    [InlineData("summary/method", "\"magic\"", "'magic'")]
    [InlineData("summary/gap/max", "7", "not a probability")]
    [InlineData("property", "\"F nowhere\"", "its model is refused")]
    [InlineData("automaton/atoms", "[]", "different regions")]
    [InlineData("automaton/states", "2000000000", "count of the automaton")]
    [InlineData("grids/0/counts/0", "2000000000", "count of grid0")]
    [InlineData("grids/0/counts/0", "200000000", "type and shape")]
    [InlineData("policies/0/tables", "2000000000", "table that it lacks")]
    [InlineData("policies/0/openings", "[]", "openings")]
    [InlineData("parts/1", "null", "holds null")]
    [InlineData("parts/1/variables", "[0]", "do not divide")]
    [InlineData("parts/1/chooses_mode", "false", "not independent")]
    [InlineData("parts/0/inputs", "[1]", "not independent")]
    [InlineData("parts/1/policy", "0", "different sizes")]
    public void A_wrong_manifest_is_refused_with_the_cause_and_before_allocating(string path, string value, string cause)
    {
        var archive = Archive.Of(Specimens.Named("blocks"));
        archive.Set(path, value);
        long before = GC.GetAllocatedBytesForCurrentThread();
        Assert.Contains(cause, Assert.Throws<InputException>(archive.Load).Message, StringComparison.Ordinal);
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 20 << 20);
    }

    [Fact]
    public void Wrong_numbers_are_refused_with_the_cause()
    {
        var solution = Specimens.Named("imdp, rotated");
        string opening = $"policy0/opening{solution.Controller.Requirement.Automaton.OpeningStates[0]}";
        void Refused<T>(string array, Index index, T value, string cause)
            where T : struct
        {
            var archive = Archive.Of(solution);
            archive.Data<T>(array)[index] = value;
            Assert.Contains(cause, Assert.Throws<InputException>(archive.Load).Message, StringComparison.Ordinal);
        }

        Refused("grid0/edges", 1, double.NaN, "out of range");
        Refused("grid0/edges", 1, 1e9, "out of order");
        Refused("grid0/to_grid", 0, double.PositiveInfinity, "out of range");
        Refused("grid0/split_cell", 0, 100, "names no cell");
        Refused("grid0/split_axis", 0, 2, "no axis");
        Refused("grid0/split_at", 0, 1e9, "misses its cell");
        Refused("automaton/transitions", ^1, 1000, "leads to no state");
        Refused("automaton/transitions", 0, 1, "away from a verdict");
        Refused("automaton/letters", 0, (byte)2, "letters");
        Refused("policy0/grid_after", 0, 1, "a grid or a table");
        Refused("policy0/tables", ^1, (ushort)6, "an action that the model lacks");
        Refused("policy0/gap", 0, float.NaN, "out of range");
        Refused($"{opening}/lower", 0, 1.5, "out of order");
        Refused($"{opening}/best", 0, double.NaN, "out of order");
    }

    [Fact]
    public void One_changed_bit_of_a_bound_fails_the_checksum()
    {
        var archive = Archive.Of(Specimens.Named("nested"));
        byte[] bytes = archive.Pack(), lower = archive.Entries["policy0/lower.npy"];
        bytes[bytes.AsSpan().IndexOf(lower) + lower.Length - 4] ^= 1;
        var refusal = Assert.Throws<InputException>(() => ResultFile.Load(new MemoryStream(bytes)));
        Assert.Contains("policy0/lower.npy does not match its checksum", refusal.Message, StringComparison.Ordinal);
    }

    [Fact]
    public void An_entry_that_claims_more_than_the_file_can_hold_is_refused()
    {
        // The unpacked size lies 24 bytes into an entry's record in the central directory.
        byte[] bytes = Specimens.Bytes(Specimens.Named("nested"));
        BitConverter.TryWriteBytes(bytes.AsSpan(bytes.AsSpan().LastIndexOf("PK\u0001\u0002"u8) + 24), 2_000_000_000);
        var refusal = Assert.Throws<InputException>(() => ResultFile.Load(new MemoryStream(bytes)));
        Assert.Contains("claims more data", refusal.Message, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("imdp, rotated")]
    [InlineData("imdp, two grids")]
    [InlineData("curve")]
    [InlineData("blocks")]
    [InlineData("beside")]
    [InlineData("observed")]
    public void A_mutated_result_is_refused_or_can_be_used(string name)
    {
        const int Mutants = 300;
        byte[] whole = Specimens.Bytes(Specimens.Named(name));
        int refused = 0;
        for (int seed = 0; seed < Mutants; seed++)
        {
            byte[] mutant = Mutate(whole, new Random(seed));
            Solution? solution = null;
            var fault = Record.Exception(() => Use(solution = ResultFile.Load(new MemoryStream(mutant)), thoroughly: seed % 8 == 0));
            Assert.True(fault is null || (fault is InputException && solution is null), $"seed {seed}: {fault}");
            refused += fault is null ? 0 : 1;
        }

        Assert.InRange(refused, Mutants / 3, Mutants - 10);
    }

    private static void Use(Solution solution, bool thoroughly)
    {
        double[] state = Specimens.RandomState(solution, new Random(0));
        var bounds = solution.At(state);
        Assert.True(bounds.Lower >= 0 && bounds.Lower <= bounds.Upper && bounds.Upper <= bounds.Best && bounds.Best <= 1);
        Assert.Equal(20, solution.Simulate(state, new() { Runs = 20, MaxSteps = 50, Threads = 1 }).Runs);
        if (thoroughly)
        {
            CExport.Write(solution, "mutant", TextWriter.Null, TextWriter.Null);
            CsvExport.Write(solution, TextWriter.Null);
        }
    }

    /// <summary>Most changes to the packed bytes only fail a checksum, so most mutants are changed first and packed afterwards.</summary>
    private static byte[] Mutate(byte[] whole, Random random)
    {
        var archive = new Archive(whole);
        string entry = archive.Entries.Keys.ElementAt(random.Next(archive.Entries.Count));
        switch (random.Next(10))
        {
            case 0:
                return Scramble(whole, 0, random);
            case 1:
                return Scramble(whole, whole.AsSpan().IndexOf("PK\u0001\u0002"u8), random);
            case 2:
                return whole[..random.Next(whole.Length)];
            case 3:
                archive.Entries["manifest.json"] = Scramble(System.Text.Encoding.UTF8.GetBytes(archive.Manifest.ToJsonString()), 0, random);
                break;
            case < 7:
                archive.Entries[entry] = Scramble(archive.Entries[entry], Math.Min(random.Next(2, 12) * 16, 128), random);
                break;
            default:
                string[] paths = [.. Paths(archive.Manifest)];
                archive.Set(paths[random.Next(paths.Length)], OddValues[random.Next(OddValues.Length)]);
                break;
        }

        return archive.Pack();
    }

    private static byte[] Scramble(byte[] bytes, int from, Random random)
    {
        byte[] changed = [.. bytes];
        for (int count = random.Next(1, 3); count > 0; count--)
        {
            ref byte place = ref changed[random.Next(Math.Min(from, bytes.Length - 1), bytes.Length)];
            place = (byte)(random.Next(3) switch { 0 => place ^ (1 << random.Next(8)), 1 => random.Next(-1, 4), _ => random.Next(256) });
        }

        return changed;
    }

    private static IEnumerable<string> Paths(JsonNode? node)
    {
        var children = node switch
        {
            JsonObject fields => fields.Select(field => (field.Key, field.Value)),
            JsonArray items => items.Select((item, index) => (Key: $"{index}", Value: item)),
            _ => [],
        };
        return children.SelectMany(child => Paths(child.Value).Select(path => $"{child.Key}/{path}").Prepend(child.Key));
    }
}

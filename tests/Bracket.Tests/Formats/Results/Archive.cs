using System.Globalization;
using System.IO.Compression;
using System.Runtime.InteropServices;
using System.Text;
using System.Text.Json.Nodes;

namespace Bracket.Tests.Formats.Results;

/// <summary>A result taken apart, so that a test can change it and pack it again with good checksums.</summary>
internal sealed class Archive
{
    private const string ManifestName = "manifest.json";

    public Archive(byte[] bytes)
    {
        using var zip = new ZipArchive(new MemoryStream(bytes));
        foreach (var entry in zip.Entries)
        {
            using var stream = entry.Open();
            stream.ReadExactly(Entries[entry.FullName] = new byte[entry.Length]);
        }

        Manifest = JsonNode.Parse(Entries[ManifestName])!;
        Entries.Remove(ManifestName);
    }

    public JsonNode Manifest { get; }

    /// <summary>All but the manifest. One of its name takes the manifest's place.</summary>
    public SortedDictionary<string, byte[]> Entries { get; } = new(StringComparer.Ordinal);

    public static Archive Of(Solution solution) => new(Specimens.Bytes(solution));

    /// <summary>An array's numbers, to read or to change.</summary>
    public Span<T> Data<T>(string name)
        where T : struct =>
            MemoryMarshal.Cast<byte, T>(Entries[name + ".npy"].AsSpan(10 + BitConverter.ToUInt16(Entries[name + ".npy"], 8)));

    /// <summary>Replaces the manifest's value at a path such as grids/0/counts.</summary>
    public void Set(string path, string json)
    {
        static JsonNode Child(JsonNode node, string key) =>
            (node is JsonArray ? node[int.Parse(key, CultureInfo.InvariantCulture)] : node[key])!;
        string[] keys = path.Split('/');
        var parent = keys[..^1].Aggregate(Manifest, Child);
        if (parent is JsonArray)
            parent[int.Parse(keys[^1], CultureInfo.InvariantCulture)] = JsonNode.Parse(json);
        else
            parent[keys[^1]] = JsonNode.Parse(json);
    }

    public byte[] Pack()
    {
        using var packed = new MemoryStream();
        using (var zip = new ZipArchive(packed, ZipArchiveMode.Create))
        {
            var manifest = KeyValuePair.Create(ManifestName, Encoding.UTF8.GetBytes(Manifest.ToJsonString()));
            foreach (var (name, bytes) in Entries.Append(manifest).DistinctBy(entry => entry.Key))
            {
                using var stream = zip.CreateEntry(name, CompressionLevel.NoCompression).Open();
                stream.Write(bytes);
            }
        }

        return packed.ToArray();
    }

    public Solution Load() => ResultFile.Load(new MemoryStream(Pack()));
}

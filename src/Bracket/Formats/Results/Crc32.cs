using System.Buffers.Binary;
using System.Runtime.CompilerServices;
using Bracket.Numerics;

namespace Bracket.Formats.Results;

/// <summary>The checksum of a zip entry, eight bytes at a time. The framework writes it, but does not check it on reading.</summary>
internal static class Crc32
{
    private const uint Polynomial = 0xEDB88320;

    // Entry 256 k + b is the remainder of the byte b followed by k zero bytes.
    private static readonly uint[] Remainders = [.. Enumerable.Range(0, 8 * 256).Select(entry =>
        Enumerable.Range(0, 8 * (1 + (entry / 256))).Aggregate((uint)entry % 256, (rest, _) => (rest >> 1) ^ ((rest & 1) * Polynomial)))];

    /// <summary>The checksum of the bytes so far and then these. That of no bytes is 0.</summary>
    [MethodImpl(Lanes.Hot)]
    public static uint Extend(uint checksum, ReadOnlySpan<byte> bytes)
    {
        uint[] table = Remainders;
        uint rest = ~checksum;
        for (; bytes.Length >= 8; bytes = bytes[8..])
        {
            uint first = BinaryPrimitives.ReadUInt32LittleEndian(bytes) ^ rest;
            rest = table[1792 + (byte)first] ^ table[1536 + (byte)(first >> 8)] ^ table[1280 + (byte)(first >> 16)]
                ^ table[1024 + (first >> 24)] ^ table[768 + bytes[4]] ^ table[512 + bytes[5]] ^ table[256 + bytes[6]] ^ table[bytes[7]];
        }

        foreach (byte next in bytes)
            rest = (rest >> 8) ^ table[(byte)rest ^ next];

        return ~rest;
    }
}

using System.Globalization;
using System.Text;

namespace Bracket.Formats.Results;

/// <summary>The header of an array in NumPy's .npy format, version 1.0: little-endian, with the last axis fastest.</summary>
internal static class Npy
{
    /// <summary>The magic string and the version, which two bytes of header length follow.</summary>
    public static ReadOnlySpan<byte> Magic => [0x93, (byte)'N', (byte)'U', (byte)'M', (byte)'P', (byte)'Y', 1, 0];

    /// <summary>The dictionary that describes an array, spelt as NumPy spells it.</summary>
    public static string Describe<T>(int[] shape)
    {
        string type = Type.GetTypeCode(typeof(T)) switch
        {
            TypeCode.Byte => "|u1",
            TypeCode.UInt16 => "<u2",
            TypeCode.Int32 => "<i4",
            TypeCode.Single => "<f4",
            TypeCode.Double => "<f8",
            _ => throw new NotSupportedException($"A result holds no array of {typeof(T)}."),
        };
        string sides = string.Join(", ", shape.Select(side => side.ToString(CultureInfo.InvariantCulture)));
        return $"{{'descr': '{type}', 'fortran_order': False, 'shape': ({sides}{(shape.Length == 1 ? "," : "")}), }}";
    }

    public static byte[] Header<T>(int[] shape)
    {
        // The data starts at a multiple of 64 bytes.
        string description = Describe<T>(shape);
        int before = Magic.Length + 2, length = ((before + description.Length + 64) / 64 * 64) - before;
        return [.. Magic, (byte)length, (byte)(length >> 8), .. Encoding.ASCII.GetBytes(description.PadRight(length - 1) + "\n")];
    }
}

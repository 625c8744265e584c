using CsCheck;

namespace QapBnB.Tests;

internal static class Mutations
{
    private static readonly byte[][] Insertions =
    [
        .. "\n|,|;|\t|\"|-|.|0|1e400|NaN|99999999999999999999999999999|[|{|}|null|é|\\ud800|\0| |#|1024"
            .Split('|').Select(System.Text.Encoding.UTF8.GetBytes),
    ];

    /// <summary>Copies with one to three edits: bytes changed, removed, repeated, inserted or cut off.</summary>
    public static Gen<byte[]> Of(byte[] original) =>
        Gen.Select(Gen.Int[0, 8], Gen.Int[0, original.Length - 1], Gen.OneOf(Gen.Int[1, 2], Gen.Int[1, 59]), Gen.Byte)
            .Array[1, 3]
            .Select(edits => edits.Aggregate(original, Edit));

    private static byte[] Edit(byte[] bytes, (int Kind, int At, int Length, byte Value) edit)
    {
        int at = Math.Min(edit.At, bytes.Length);
        int end = Math.Min(at + edit.Length, bytes.Length);
        return edit.Kind switch
        {
            0 => bytes[..at],
            1 or 2 => [.. bytes[..at], edit.Value, .. bytes.Skip(at + 1)],
            3 or 4 => [.. bytes[..at], .. bytes[end..]],
            5 => [.. bytes[..end], .. bytes[at..]],
            _ => [.. bytes[..at], .. Insertions[edit.Value % Insertions.Length], .. bytes[at..]],
        };
    }
}

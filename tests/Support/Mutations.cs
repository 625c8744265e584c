namespace QapBnB.Tests;

internal static class Mutations
{
    private static readonly byte[][] Insertions =
        [.. "\n|,|;|\t|\"|-|.|0|1e400|NaN|99999999999999999999999999999|[|{|}|null|é|\\ud800|\0| |#|1024".Split('|').Select(System.Text.Encoding.UTF8.GetBytes)];

    /// <summary>Seeded copies with bytes changed, removed, repeated, inserted or cut off.</summary>
    public static IEnumerable<byte[]> Of(byte[] original, int count)
    {
        var random = new Random(original.Length);
        for (int t = 0; t < count; t++)
        {
            byte[] bytes = original;
            for (int edits = random.Next(1, 4); edits > 0 && bytes.Length > 0; edits--)
            {
                int at = random.Next(bytes.Length), end = Math.Min(bytes.Length, at + random.Next(1, random.Next(2) == 0 ? 3 : 60));
                bytes = random.Next(9) switch
                {
                    0 => bytes[..at],
                    1 or 2 => [.. bytes[..at], (byte)random.Next(256), .. bytes[(at + 1)..]],
                    3 or 4 => [.. bytes[..at], .. bytes[end..]],
                    5 => [.. bytes[..end], .. bytes[at..]],
                    _ => [.. bytes[..at], .. Insertions[random.Next(Insertions.Length)], .. bytes[at..]],
                };
            }

            yield return bytes;
        }
    }
}

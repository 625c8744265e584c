using System.Runtime.CompilerServices;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>
/// Lays out one number for each two of m owners, diagonal by diagonal: those of owners i and i + d lie side by side as i grows.
/// Each diagonal is padded to whole vectors.
/// </summary>
internal sealed class OwnerPairs
{
    private readonly int[] starts;

    public OwnerPairs(int owners)
    {
        starts = new int[owners + 1];
        for (int distance = 1; distance < owners; distance++)
        {
            starts[distance + 1] = starts[distance] + Padding.Up(owners - distance);
        }
    }

    public int Owners => starts.Length - 1;

    public int Length => starts[^1];

    /// <summary>Where the number of two owners lies, the earlier one first.</summary>
    public int this[int earlier, int later] => starts[later - earlier] + earlier;

    /// <summary>Reads a table's entries below the diagonal, and adds a constant to each.</summary>
    [MethodImpl(Simd.Hot)]
    public unsafe void Gather(Block<float> table, float added, float* target)
    {
        nint step = table.Stride + 1;
        for (int distance = 1; distance < Owners; distance++)
        {
            float* below = table.Pointer(distance), entry = target + starts[distance];
            for (float* end = entry + (Owners - distance); entry < end; entry++, below += step)
            {
                *entry = *below + added;
            }
        }
    }

    /// <summary>Writes a table's entries on both sides of the diagonal.</summary>
    [MethodImpl(Simd.Hot)]
    public unsafe void Scatter(ReadOnlySpan<float> source, Block<float> table)
    {
        nint step = table.Stride + 1;
        for (int distance = 1; distance < Owners; distance++)
        {
            float* below = table.Pointer(distance), above = table.Pointer(0) + distance;
            foreach (float entry in source.Slice(starts[distance], Owners - distance))
            {
                *below = *above = entry;
                below += step;
                above += step;
            }
        }
    }
}

using System.Runtime.CompilerServices;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>
/// Lays out one number for each two of m owners, diagonal by diagonal: those of owners i and i + d lie side by side as
/// i grows. Each diagonal is padded to whole vectors. After these products comes one mean for each owner.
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

    public int Length => starts[^1] + Padding.Up(Owners);

    public Range Products => ..starts[^1];

    public Range Means => starts[^1]..;

    public int MeanOf(int owner) => starts[^1] + owner;

    /// <summary>Where the number of two owners lies, the earlier one first.</summary>
    public int this[int earlier, int later] => starts[later - earlier] + earlier;

    /// <summary>
    /// Reads the entries below the diagonal of the m by m table from this row on, each plus a constant.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    public void Gather(Dense<float> tables, int firstRow, float added, Span<float> target)
    {
        int stride = tables.Stride;
        ReadOnlySpan<float> table = tables.Cells[(firstRow * stride)..];
        for (int distance = 1; distance < Owners; distance++)
        {
            int below = distance * stride;
            foreach (ref float entry in target.Slice(starts[distance], Owners - distance))
            {
                entry = table[below] + added;
                below += stride + 1;
            }
        }
    }

    /// <summary>Writes the entries on both sides of the diagonal of the m by m table from this row on.</summary>
    [MethodImpl(Simd.Hot)]
    public void Scatter(ReadOnlySpan<float> source, Dense<float> tables, int firstRow)
    {
        int stride = tables.Stride;
        Span<float> table = tables.Cells[(firstRow * stride)..];
        for (int distance = 1; distance < Owners; distance++)
        {
            int below = distance * stride, above = distance;
            foreach (float entry in source.Slice(starts[distance], Owners - distance))
            {
                table[below] = table[above] = entry;
                below += stride + 1;
                above += stride + 1;
            }
        }
    }
}

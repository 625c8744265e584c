using System.Runtime.CompilerServices;

namespace QapBnB.Numerics;

/// <summary>
/// WW' by a <see cref="ShortProduct"/>. Each row of W is rounded in place, to 15 bits of its length, so the result is
/// that of the W that is left.
/// </summary>
internal sealed unsafe class ShortGram : IGram<float>
{
    /// <summary>No entry of a row of this length leaves 16 bits, and no product of two such rows leaves 32.</summary>
    private const float Length = 32_700;

    /// <summary>Keeps the scale of an empty row finite.</summary>
    private const float LeastLength = 1e-9f;

    private readonly ShortProduct product = new();
    private readonly Dense<int> words = new();
    private Block<float> rows;

    public void Load(Block<float> factor)
    {
        Guard.That(Padding.IsPadded(factor.Rows) && Padding.IsPadded(factor.Columns));
        rows = factor;
        words.Reshape(factor.Rows, factor.Columns / 2);
        product.Reshape(words.Columns, factor.Rows);
    }

    [MethodImpl(Simd.Hot)]
    public void Take(int first, ReadOnlySpan<float> squaredLengths)
    {
        for (int a = first; a < first + squaredLengths.Length; a++)
        {
            float step = (MathF.Sqrt(squaredLengths[a - first]) + LeastLength) / Length;
            product.ColumnScales[a] = step;
            int wide = Simd.WidePart<float>(rows.Columns);
            if (Simd.IsWide)
            {
                Round<Wide<float>>(rows.Pointer(a), (short*)words.Pointer(a), 0, wide, step);
            }

            Round<Narrow<float>>(rows.Pointer(a), (short*)words.Pointer(a), wide, rows.Columns, step);
        }

        product.TakeColumns(words.RowRange(first, squaredLengths.Length), first);
    }

    public void Expand(int first, Block<float> target, int member) =>
        product.Multiply(words.RowRange(first, target.Rows), product.ColumnScales[first..], target, first);

    [MethodImpl(Simd.Inline)]
    private static void Round<TLanes>(float* row, short* target, nint from, nint to, float step)
        where TLanes : unmanaged, ILanes<TLanes, float>
    {
        TLanes scale = TLanes.Broadcast(1 / step), back = TLanes.Broadcast(step);
        for (nint t = from; t < to; t += TLanes.Count)
        {
            TLanes whole = Shorts.Round(TLanes.Load(row + t) * scale);
            (Shorts.ToFloats(whole) * back).Store(row + t);
            Shorts.Store(whole, target + t);
        }
    }
}

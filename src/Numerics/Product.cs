using System.Numerics;
using System.Runtime.CompilerServices;

namespace QapBnB.Numerics;

/// <summary>Matrix products on a register tile of six rows by two vectors. The result's width must be padded.</summary>
internal sealed unsafe class Product<T>(Team team) : IChunkedJob
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private const int TileRows = 6;

    /// <summary>A packed panel of this depth takes half of a 32 KB first-level cache.</summary>
    private const int PanelDepth = 256;

    /// <summary>A chunk's part of the left matrix stays in the second-level cache. A multiple of the tile and of any padding.</summary>
    private const int ChunkRows = 96;

    private int chunkRows;

    private Block<T> left, right, result;
    private bool accumulate, lowerOnly;

    private interface IWidth
    {
        static abstract bool Both { get; }
    }

    /// <summary>c = a b.</summary>
    public void Multiply(Block<T> a, Block<T> b, Block<T> c) => Start(a, b, c, add: false, lower: false);

    /// <summary>c += a b.</summary>
    public void MultiplyAdd(Block<T> a, Block<T> b, Block<T> c) => Start(a, b, c, add: true, lower: false);

    /// <summary>c = a b on and below the diagonal tiles; entries above them are left undefined.</summary>
    public void MultiplyLower(Block<T> a, Block<T> b, Block<T> c) => Start(a, b, c, add: false, lower: true);

    [SkipLocalsInit]
    [MethodImpl(Simd.Hot)]
    void IChunkedJob.Run(int chunk, int member)
    {
        int lanes = Vector<T>.Count, depth = left.Columns;
        byte* space = stackalloc byte[(PanelDepth * 2 * sizeof(Vector<T>)) + 64];
        var panel = (Vector<T>*)(((nint)space + 63) & -64);
        int first = chunk * chunkRows, end = Math.Min(first + chunkRows, result.Rows);
        int columns = lowerOnly ? Math.Min(Padding.Up(end), result.Columns) : result.Columns;
        int panels = (depth + PanelDepth - 1) / PanelDepth, step = (depth + panels - 1) / panels;
        for (int k = 0; k < depth; k += step)
        {
            int count = Math.Min(step, depth - k);
            bool add = accumulate || k > 0;
            for (int column = 0; column < columns; column += 2 * lanes)
            {
                bool both = column + lanes < columns;
                Pack(right.Pointer(k) + column, right.Stride, count, both, panel);
                for (int row = lowerOnly ? Math.Max(first, column) : first; row < end; row += TileRows)
                {
                    int last = Math.Min(TileRows, end - row) - 1;
                    T* a = left.Pointer(row) + k, c = result.Pointer(row) + column;
                    if (both)
                    {
                        Tile<TwoVectors>(a, left.Stride, panel, count, c, result.Stride, last, add);
                    }
                    else
                    {
                        Tile<OneVector>(a, left.Stride, panel, count, c, result.Stride, last, add);
                    }
                }
            }
        }
    }

    [MethodImpl(Simd.Inline)]
    private static void Pack(T* source, nint stride, int count, bool both, Vector<T>* panel)
    {
        int second = both ? Vector<T>.Count : 0;
        for (int k = 0; k < count; k++, source += stride, panel += 2)
        {
            panel[0] = Vector.Load(source);
            panel[1] = Vector.Load(source + second);
        }
    }

    [MethodImpl(Simd.Hot | MethodImplOptions.NoInlining)]
    private static void Tile<TWidth>(T* a, nint aStride, Vector<T>* panel, nint depth, T* c, nint cStride, int last, bool add)
        where TWidth : struct, IWidth
    {
        // A short tile repeats its last row, and does not store the repeats.
        T* a1 = a + (Math.Min(1, last) * aStride), a2 = a + (Math.Min(2, last) * aStride), a3 = a + (Math.Min(3, last) * aStride);
        T* a4 = a + (Math.Min(4, last) * aStride), a5 = a + (Math.Min(5, last) * aStride);
        Vector<T> l0 = default, l1 = default, l2 = default, l3 = default, l4 = default, l5 = default;
        Vector<T> r0 = default, r1 = default, r2 = default, r3 = default, r4 = default, r5 = default;
        nint k = 0;
        do
        {
            Vector<T> l = panel[0], r = panel[1];
            Step<TWidth>(new Vector<T>(a[k]), l, r, ref l0, ref r0);
            Step<TWidth>(new Vector<T>(a1[k]), l, r, ref l1, ref r1);
            Step<TWidth>(new Vector<T>(a2[k]), l, r, ref l2, ref r2);
            Step<TWidth>(new Vector<T>(a3[k]), l, r, ref l3, ref r3);
            Step<TWidth>(new Vector<T>(a4[k]), l, r, ref l4, ref r4);
            Step<TWidth>(new Vector<T>(a5[k]), l, r, ref l5, ref r5);
            panel += 2;
        }
        while (++k < depth);

        Store<TWidth>(c, l0, r0, add, true);
        Store<TWidth>(c + cStride, l1, r1, add, last >= 1);
        Store<TWidth>(c + (2 * cStride), l2, r2, add, last >= 2);
        Store<TWidth>(c + (3 * cStride), l3, r3, add, last >= 3);
        Store<TWidth>(c + (4 * cStride), l4, r4, add, last >= 4);
        Store<TWidth>(c + (5 * cStride), l5, r5, add, last >= 5);
    }

    [MethodImpl(Simd.Inline)]
    private static void Step<TWidth>(Vector<T> a, Vector<T> l, Vector<T> r, ref Vector<T> leftSum, ref Vector<T> rightSum)
        where TWidth : struct, IWidth
    {
        leftSum = Simd.MultiplyAdd(a, l, leftSum);
        if (TWidth.Both)
        {
            rightSum = Simd.MultiplyAdd(a, r, rightSum);
        }
    }

    [MethodImpl(Simd.Inline)]
    private static void Store<TWidth>(T* c, Vector<T> l, Vector<T> r, bool add, bool present)
        where TWidth : struct, IWidth
    {
        if (present)
        {
            (add ? l + Vector.Load(c) : l).Store(c);
            if (TWidth.Both)
            {
                (add ? r + Vector.Load(c + Vector<T>.Count) : r).Store(c + Vector<T>.Count);
            }
        }
    }

    private void Start(Block<T> a, Block<T> b, Block<T> c, bool add, bool lower)
    {
        if (a.Rows != c.Rows || a.Columns != b.Rows || b.Columns != c.Columns || a.Columns == 0 || c.Columns % Vector<T>.Count != 0)
        {
            throw new ArgumentException("The shapes of a matrix product do not fit.");
        }

        (left, right, result, accumulate, lowerOnly) = (a, b, c, add, lower);

        // Smaller chunks pack the right matrix more often, but share out more evenly.
        chunkRows = team.Width > 1 && c.Rows < 4 * team.Width * ChunkRows ? ChunkRows / 2 : ChunkRows;
        team.Run(this, (c.Rows + chunkRows - 1) / chunkRows);
    }

    private struct OneVector : IWidth
    {
        public static bool Both => false;
    }

    private struct TwoVectors : IWidth
    {
        public static bool Both => true;
    }
}

using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace QapBnB.Numerics;

/// <summary>Other work on a product's left matrix. It must use neither that product nor its team.</summary>
internal interface ILeftReader<T>
    where T : unmanaged
{
    /// <summary>
    /// Takes a block, of T or of 16-bit integers, that times the scale is the matrix from this row and column on.
    /// The blocks tile the matrix by whole cache lines, come on one thread,
    /// and meet each column's rows in order. The first holds the first entry, and the last the last.
    /// </summary>
    void Read<TEntry>(Block<TEntry> block, T scale, int row, int column)
        where TEntry : unmanaged;
}

/// <summary>
/// Matrix products, cut into chunks for the team and strips for the cache. The result's width must be padded.
/// </summary>
internal sealed unsafe class Product<T>(Team team) : IChunkedJob
    where T : unmanaged, IFloatingPointIeee754<T>
{
    /// <summary>The right matrix is read in strips of this depth, which stay in or near the first cache.</summary>
    private const int PanelDepth = 256;

    /// <summary>Packing a strip does not pay for so few rows, or so little depth.</summary>
    private const int Thin = 18;

    /// <summary>Whole cache lines, in either precision.</summary>
    private const int LineEntries = 16;

    private readonly RowChunks chunks = new();
    private Block<T> left, right, result;
    private ILeftReader<T>? reader;
    private bool accumulate, lowerOnly, alone;

    /// <summary>
    /// c = a b. A lone thread shows each block of a to the reader while it is in the cache. In a team, showing all
    /// of a is one more chunk.
    /// </summary>
    public void Multiply(Block<T> a, Block<T> b, Block<T> c, ILeftReader<T>? leftReader = null) =>
        Start(a, b, c, add: false, lower: false, leftReader);

    /// <summary>c += a b.</summary>
    public void MultiplyAdd(Block<T> a, Block<T> b, Block<T> c) => Start(a, b, c, add: true, lower: false);

    /// <summary>c = a b on and below the diagonal tiles; entries above them are left undefined.</summary>
    public void MultiplyLower(Block<T> a, Block<T> b, Block<T> c) => Start(a, b, c, add: false, lower: true);

    [SkipLocalsInit]
    [MethodImpl(Simd.Hot)]
    void IChunkedJob.Run(int chunk, int member)
    {
        if (chunk == chunks.Count)
        {
            reader!.Read(left, T.One, 0, 0);
            return;
        }

        byte* space = stackalloc byte[Simd.IsWide ? (PanelDepth * 3 * sizeof(Vector512<T>)) + 64 : 0];
        (int first, int end) = chunks[chunk];
        void* panel = end - first <= Thin || left.Columns <= Thin ? null : (void*)(((nint)space + 63) & -64);
        int depth = left.Columns;
        int columns = lowerOnly ? Math.Min(Padding.Up(end), result.Columns) : result.Columns;
        int panels = (depth + PanelDepth - 1) / PanelDepth;
        int step = (depth + panels - 1) / panels;
        var strip = new ProductStrip<T>
        {
            LeftStride = left.Stride,
            RightStride = right.Stride,
            ResultStride = result.Stride,
        };
        for (int k = 0; k < depth; k += step)
        {
            strip.Depth = Math.Min(step, depth - k);
            strip.Add = accumulate || k > 0;
            for (int column = 0; column < columns; column += Multiply(ref strip, columns - column, panel))
            {
                int row = lowerOnly ? Math.Max(first, column) : first;
                if (row >= end)
                {
                    break;
                }

                strip.Rows = end - row;
                strip.Left = left.Pointer(row) + k;
                strip.Right = right.Pointer(k) + column;
                strip.Result = result.Pointer(row) + column;
            }

            int from = WholeLines(k), to = WholeLines(k + step);
            if (alone && from < to)
            {
                reader?.Read(left.Slice(first, from, end - first, to - from), T.One, first, from);
            }
        }

        int WholeLines(int count) => Math.Min(depth, (count + LineEntries - 1) & -LineEntries);
    }

    /// <summary>Takes the widest tile that fits the columns left, and returns its width.</summary>
    [MethodImpl(Simd.Inline)]
    private static int Multiply(ref ProductStrip<T> strip, int columns, void* panel)
    {
        int halves = Simd.IsWide ? columns / Vector256<T>.Count : 0;
        int wideVectors = (halves + 1) / 2;
        strip.Half = halves is 3 or 5;

        // Four wide vectors go as two and two, since three would leave a slow strip of one.
        if (wideVectors is 2 or 4)
        {
            return ProductTile<WideLanes<T>, Vector512<T>, T, TwoVectors>.Strip(strip, (Vector512<T>*)panel);
        }

        if (wideVectors >= 3)
        {
            return ProductTile<WideLanes<T>, Vector512<T>, T, ThreeVectors>.Strip(strip, (Vector512<T>*)panel);
        }

        return columns > Vector<T>.Count
            ? ProductTile<PortableLanes<T>, Vector<T>, T, TwoVectors>.Strip(strip)
            : ProductTile<PortableLanes<T>, Vector<T>, T, OneVector>.Strip(strip);
    }

    private void Start(Block<T> a, Block<T> b, Block<T> c, bool add, bool lower, ILeftReader<T>? leftReader = null)
    {
        bool fit = a.Rows == c.Rows && a.Columns == b.Rows && b.Columns == c.Columns;
        if (!fit || a.Columns == 0 || c.Columns % Vector<T>.Count != 0)
        {
            throw new ArgumentException("The shapes of a matrix product do not fit.");
        }

        left = a;
        right = b;
        result = c;
        accumulate = add;
        lowerOnly = lower;
        reader = leftReader;
        int members = team.Splits((double)c.Rows * c.Columns * a.Columns) ? team.Width : 1;
        alone = members == 1;
        chunks.Cut(c.Rows, members, lower);
        team.Run(this, chunks.Count + (reader is null || alone ? 0 : 1), alone);
    }
}

using System.Numerics;
using System.Runtime.CompilerServices;
using static QapBnB.Numerics.SymmetricMatrix;

namespace QapBnB.Numerics;

/// <summary>
/// Keeps both triangles in 16 bits, for a <see cref="ShortProduct"/>. All entries share one scale, which is guessed
/// from the entries before them. The words of the upper triangle are those of two rows of the lower one, so the mirror
/// moves half as many.
/// </summary>
internal sealed unsafe class ShortSymmetricMatrix : ISymmetricMatrix<float>
{
    /// <summary>
    /// The largest entry may grow by the first factor, or shrink by the second, before the bands must be written again.
    /// </summary>
    private const float Headroom = 2, Slack = 16;

    /// <summary>A guess at the largest entry where there is none before it, and the least that counts.</summary>
    private const float FirstLargest = 1, LeastLargest = 1e-9f;

    /// <summary>
    /// The most that the lengths of a row and a column may multiply to. Rounding them adds far less than is left to
    /// 2^31.
    /// </summary>
    private const float LargestSum = 2e9f;

    /// <summary>
    /// No entry of a column of this length leaves 16 bits, even if its length was taken a little short.
    /// </summary>
    private const float LongestColumn = 32_700;

    private readonly Team team;
    private readonly RoundingJob rounding;
    private readonly MultiplyingJob multiplying;
    private readonly ShortProduct product = new();
    private readonly Dense<int> words = new();

    /// <summary>For each member, its last two rows, and its band's block on the diagonal.</summary>
    private readonly Dense<float> lastRows = new(), corners;

    /// <summary>For each member, the words that each two of its band's rows make in a column.</summary>
    private readonly Dense<int> upright = new();

    /// <summary>For each band, a vector of its largest entries and one of the sums of their squares.</summary>
    private readonly Dense<float> sizes = new();
    private readonly Dense<float> columnFactors = new();
    private readonly float[] rowScales = new float[BandRows];
    private Block<float> right, target;
    private ILeftReader<float>? leftReader;
    private int order;

    /// <summary>What the next entries are multiplied by, and the Frobenius norm of the words.</summary>
    private float scale, norm;
    private bool alone;

    public ShortSymmetricMatrix(Team team)
    {
        this.team = team;
        rounding = new RoundingJob(this);
        multiplying = new MultiplyingJob(this);
        corners = new Dense<float>(BandRows * team.Capacity, BandRows);
    }

    public void Reshape(int order)
    {
        Guard.That(Padding.IsPadded(order));
        this.order = order;
        scale = ScaleFor(FirstLargest);
        words.Reshape(order, Bands(order) * BandRows / 2);
        sizes.Reshape(Bands(order), 2 * Vector<float>.Count);
        lastRows.Reshape(2 * team.Capacity, order + BandRows);
        upright.Reshape(BandRows / 2 * team.Capacity, order);
    }

    public Span<float> RowToWrite(int row, int member) => lastRows.Row((2 * member) + (row & 1));

    [MethodImpl(Simd.Hot)]
    public void Take(int row, int member)
    {
        Guard.Index(row, order);
        int inBand = row % BandRows, first = row - inBand;
        float* onDiagonal = lastRows.Pointer((2 * member) + (row & 1)) + first;
        Unsafe.CopyBlock(corners.Pointer((member * BandRows) + inBand), onDiagonal, BandRows * sizeof(float));
        if (inBand == 0)
        {
            sizes.Row(row / BandRows).Clear();
        }

        if (inBand % 2 == 1 && Simd.IsWide)
        {
            RoundRows<Wide<float>>(lastRows.Slice(2 * member, 0, 2, first), row - 1, 0, member);
        }
        else if (inBand % 2 == 1)
        {
            RoundRows<Narrow<float>>(lastRows.Slice(2 * member, 0, 2, first), row - 1, 0, member);
        }

        if (inBand == BandRows - 1 || row == order - 1)
        {
            Block<float> corner = corners.Slice(member * BandRows, 0, inBand + 1, inBand + 1);
            Transposition.Mirror(corner);
            RoundRows<Narrow<float>>(corner, first, first, member);
            Block<int> mirrored = upright.Slice(member * BandRows / 2, 0, BandRows / 2, first);
            Transposition.Copy(mirrored, words.Slice(0, first / 2, first, BandRows / 2));
        }
    }

    public bool TryFinish()
    {
        float largest = 0, squares = 0;
        for (int band = 0; band < sizes.Rows; band++)
        {
            for (int lane = 0; lane < Vector<float>.Count; lane++)
            {
                largest = float.MaxNative(largest, sizes[band, lane]);
                squares += sizes[band, Vector<float>.Count + lane];
            }
        }

        Array.Fill(rowScales, 1 / scale);
        norm = MathF.Sqrt(2 * squares);
        scale = ScaleFor(largest / scale);
        return !(largest > short.MaxValue || largest < short.MaxValue / Headroom / Slack);
    }

    [MethodImpl(Simd.Hot)]
    public void Multiply(
        Block<float> columns, ReadOnlySpan<float> lengths, Block<float> result, ILeftReader<float>? reader)
    {
        Guard.That(columns.Rows == order && Padding.IsPadded(columns.Columns));
        Guard.That(result.Rows == order && result.Columns == columns.Columns);
        product.Reshape(order / 2, columns.Columns);
        columnFactors.Reset(1, columns.Columns);

        // By Cauchy-Schwarz no sum overflows, since no row is longer than the Frobenius norm.
        float length = Math.Min(LongestColumn, LargestSum / norm);
        for (int t = 0; t < columns.Columns; t++)
        {
            product.ColumnScales[t] = (MathF.Sqrt(lengths[t]) + LeastLargest) / length;
            columnFactors[0, t] = 1 / product.ColumnScales[t];
        }

        right = columns;
        target = result;
        leftReader = reader;
        alone = !team.Splits((double)order * order * columns.Columns);
        team.Run(rounding, Bands(order), alone);
        team.Run(multiplying, Bands(order) + (reader is null || alone ? 0 : 1), alone);
    }

    private static float ScaleFor(float largest) => short.MaxValue / Headroom / Math.Max(largest, LeastLargest);

    /// <summary>A lone thread shows each band to the reader. In a team, showing all is one more chunk.</summary>
    [MethodImpl(Simd.Hot)]
    private void MultiplyBand(int band)
    {
        if (band == Bands(order))
        {
            Show(0, order);
            return;
        }

        int first = band * BandRows, count = Math.Min(BandRows, order - first);
        Block<int> rows = words.Slice(first, 0, count, order / 2);
        product.Multiply(rows, rowScales, target.Slice(first, 0, count, target.Columns));
        if (alone)
        {
            Show(first, count);
        }
    }

    private void Show(int first, int count) =>
        leftReader?.Read(words.Slice(first, 0, count, order / 2).As<short>(), rowScales[0], first, 0);

    /// <summary>Rounds a block of an even number of rows, at this place in one band.</summary>
    [MethodImpl(Simd.Hot)]
    private void RoundRows<TLanes>(Block<float> block, int top, int left, int member)
        where TLanes : unmanaged, ILanes<TLanes, float>
    {
        var size = (Vector<float>*)sizes.Pointer(top / BandRows);
        TLanes factor = TLanes.Broadcast(scale), largest = default;
        Vector<float> squares = size[1];
        for (int row = 0; row < block.Rows; row += 2)
        {
            float* even = block.Pointer(row), odd = block.Pointer(row + 1);
            float* both = (float*)upright.Pointer(((member * BandRows) + ((top + row) % BandRows)) / 2) + left;
            short* evenTarget = (short*)words.Pointer(top + row) + left, oddTarget = evenTarget + (2 * words.Stride);

            // The next two rows are fetched meanwhile, and some of the lines that the band's mirror will write.
            int* mirror = words.Pointer((top + row) % BandRows / 2) + ((top & -BandRows) / 2);
            nint stride = words.Stride, ahead = 4 * stride;
            for (nint b = 0, end = block.Columns; b < end; b += TLanes.Count)
            {
                Simd.Prefetch(evenTarget + ahead + b);
                Simd.Prefetch(oddTarget + ahead + b);
                Simd.Prefetch(mirror + (b * stride));
                TLanes x = TLanes.Load(even + b) * factor, y = TLanes.Load(odd + b) * factor;
                largest = TLanes.Max(largest, TLanes.Max(TLanes.Abs(x), TLanes.Abs(y)));
                squares = TLanes.MultiplyAdd(x, x, y * y).AddTo(squares);
                x = Shorts.Round(x);
                y = Shorts.Round(y);
                Shorts.Store(x, evenTarget + b);
                Shorts.Store(y, oddTarget + b);
                Shorts.Join(x, y).Store(both + b);
            }
        }

        size[0] = largest.MaxWith(size[0]);
        size[1] = squares;
    }

    /// <summary>Rounds one band's rows of the right matrix into the product's strips.</summary>
    private void RoundColumns(int band)
    {
        int first = band * BandRows, count = Math.Min(BandRows, order - first);
        if (Simd.IsWide)
        {
            RoundColumns<Wide<float>>(first, count);
        }
        else
        {
            RoundColumns<Narrow<float>>(first, count);
        }
    }

    [MethodImpl(Simd.Hot)]
    private void RoundColumns<TLanes>(int first, int count)
        where TLanes : unmanaged, ILanes<TLanes, float>
    {
        nint stride = right.Stride;
        for (int t = 0; t < right.Columns; t += TLanes.Count)
        {
            TLanes factor = TLanes.Load(columnFactors.Pointer(0) + t);
            float* source = right.Pointer(first) + t;
            float* word = (float*)product.Strip(t).Pointer(first / 2) + (t % ShortProduct.StripWidth);
            for (int left = count; left > 0; left -= 2, source += 2 * stride, word += ShortProduct.StripWidth)
            {
                TLanes even = Shorts.Round(TLanes.Load(source) * factor);
                TLanes odd = Shorts.Round(TLanes.Load(source + stride) * factor);
                Shorts.Join(even, odd).Store(word);
            }
        }
    }

    private sealed class RoundingJob(ShortSymmetricMatrix matrix) : IChunkedJob
    {
        public void Run(int chunk, int member) => matrix.RoundColumns(chunk);
    }

    private sealed class MultiplyingJob(ShortSymmetricMatrix matrix) : IChunkedJob
    {
        public void Run(int chunk, int member) => matrix.MultiplyBand(chunk);
    }
}

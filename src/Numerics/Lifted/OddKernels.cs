using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace QapBnB.Numerics;

/// <summary>One term of a sparse inequality: a coefficient, and where its variable lies.</summary>
internal readonly record struct SparseTerm(int At, float Coefficient);

/// <summary>An inequality "the sum of its terms + Constant &gt;= 0", and its state in Hildreth's method.</summary>
internal struct SparseRow
{
    /// <summary>Where its terms start, and their number.</summary>
    public int Start, Length;

    /// <summary>The sweeps in a row that have left its multiplier at zero.</summary>
    public int Idle;
    public float Constant;

    /// <summary>How far the multiplier must rise to remove a violation of 1.</summary>
    public float PerViolation;
    public float Multiplier;
}

/// <summary>The inner loops of the odd inequalities: their sweep, and the search for violated ones.</summary>
internal static unsafe class OddKernels
{
    /// <summary>A candidate's column takes the place of these last bits of its score.</summary>
    private const int ColumnBits = 255;

    /// <summary>The mask of a column that may be chosen: it keeps a float's size, and drops its sign.</summary>
    public const int Free = int.MaxValue & ~ColumnBits;

    /// <summary>
    /// One Hildreth step on each row. A variable moves by its response times the row's step and its coefficient.
    /// Returns the change of the sum of multipliers times constants.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    public static float Sweep(
        Span<SparseRow> rows, ReadOnlySpan<SparseTerm> terms, ReadOnlySpan<float> responses, Span<float> values)
    {
        float total = 0;
        fixed (SparseTerm* first = terms)
        fixed (float* value = values, response = responses[..values.Length])
        {
            foreach (ref SparseRow row in rows)
            {
                Guard.Range(row.Start, row.Length, terms.Length);
                SparseTerm* term = first + row.Start, end = term + row.Length;
                float slack = row.Constant + Sum(term, end, value, values.Length);
                float after = float.MaxNative(row.Multiplier - (slack * row.PerViolation), 0);
                float step = after - row.Multiplier;
                row.Multiplier = after;
                row.Idle = after > 0 ? 0 : row.Idle + 1;
                total += step * row.Constant;
                for (SparseTerm* next = term; step != 0 && next < end; next++)
                {
                    nint at = next->At;
                    value[at] = float.MultiplyAddEstimate(step * next->Coefficient, response[at], value[at]);
                }
            }
        }

        return total;
    }

    /// <summary>
    /// A sweep moves only the variables, which halves its writes. This turns their values before it into their
    /// multipliers' steps: how far they have moved, over their responses. The length must be padded.
    /// </summary>
    [MethodImpl(Simd.Inline)]
    public static void FindSteps(ReadOnlySpan<float> after, ReadOnlySpan<float> responses, Span<float> before)
    {
        for (int at = 0; at < before.Length; at += Vector<float>.Count)
        {
            Vector<float> moved = new Vector<float>(after[at..]) - new Vector<float>(before[at..]);
            (moved / new Vector<float>(responses[at..])).CopyTo(before[at..]);
        }
    }

    /// <summary>values += responses steps, entry by entry. The length must be padded.</summary>
    [MethodImpl(Simd.Inline)]
    public static void Respond(ReadOnlySpan<float> responses, ReadOnlySpan<float> steps, Span<float> values)
    {
        Guard.That(Padding.IsPadded(values.Length));
        fixed (float* value = values, response = responses[..values.Length], step = steps[..values.Length])
        {
            for (nint t = 0, length = values.Length; t < length; t += Vector<float>.Count)
            {
                Simd.MultiplyAdd(Vector.Load(response + t), Vector.Load(step + t), Vector.Load(value + t))
                    .Store(value + t);
            }
        }
    }

    /// <summary>
    /// In a table G of products, the column k below j where the larger of |G(i, k) + G(j, k)| - G(i, j) and
    /// |G(i, k) - G(j, k)| + G(i, j) is largest, or -1 if that is not above the least. Above 1 a triangle is violated.
    /// </summary>
    [MethodImpl(Simd.Inline)]
    public static int WorstThird(Dense<float> table, int i, int j, float least)
    {
        Guard.That(Padding.IsPadded(table.Columns) && table.Columns <= ColumnBits + 1 && j < table.Columns);
        float* first = table.Pointer(i), second = table.Pointer(j);
        Vector<float> between = new(first[j]);
        Vector<int> best = Vector<int>.Zero, columns = Vector<int>.Indices, limit = new(j), free = new(Free);
        for (nint c = 0; c < j; c += Vector<float>.Count)
        {
            Vector<float> one = Vector.Load(first + c), other = Vector.Load(second + c);
            Vector<float> excess =
                Vector.MaxNative(Vector.Abs(one + other) - between, Vector.Abs(one - other) + between);
            best = Vector.Max(best, ((excess.As<float, int>() & free) | columns) & Vector.LessThan(columns, limit));
            columns += new Vector<int>(Vector<int>.Count);
        }

        int largest = Largest(best);
        return largest > BitConverter.SingleToInt32Bits(least) ? largest & ColumnBits : -1;
    }

    /// <summary>
    /// Adds two rows of a table to the field, each times its factor, and returns the column where the field is then
    /// largest in size, among those whose mask is <see cref="Free"/>. The table's width must be padded.
    /// </summary>
    [MethodImpl(Simd.Inline)]
    public static int MoveField(
        Dense<float> table, int one, float ofOne, int other, float ofOther, Span<float> field, ReadOnlySpan<int> masks)
    {
        Guard.That(Padding.IsPadded(table.Columns) && table.Columns <= ColumnBits + 1);
        float* first = table.Pointer(one), second = table.Pointer(other);
        Vector<int> best = Vector<int>.Zero, columns = Vector<int>.Indices;
        Vector<float> timesFirst = new(ofOne), timesSecond = new(ofOther);
        nint width = table.Columns;
        fixed (float* sum = field[..table.Columns])
        fixed (int* mask = masks[..table.Columns])
        {
            for (nint c = 0; c < width; c += Vector<float>.Count)
            {
                Vector<float> moved = Simd.MultiplyAdd(timesFirst, Vector.Load(first + c), Vector.Load(sum + c));
                moved = Simd.MultiplyAdd(timesSecond, Vector.Load(second + c), moved);
                moved.Store(sum + c);

                // The bits of floats without a sign are ordered as the floats are.
                best = Vector.Max(best, (moved.As<float, int>() & Vector.Load(mask + c)) | columns);
                columns += new Vector<int>(Vector<int>.Count);
            }
        }

        return Largest(best) & ColumnBits;
    }

    /// <summary>Two sums take turns, so that an addition need not wait for the last.</summary>
    [MethodImpl(Simd.Inline)]
    private static float Sum(SparseTerm* term, SparseTerm* end, float* values, int count)
    {
        float even = 0, odd = 0;
        for (; term + 1 < end; term += 2)
        {
            Guard.Index(Math.Max(term[0].At, term[1].At), count);
            even += term[0].Coefficient * values[term[0].At];
            odd += term[1].Coefficient * values[term[1].At];
        }

        return even + odd + (term < end ? term->Coefficient * values[term->At] : 0);
    }

    [MethodImpl(Simd.Inline)]
    private static int Largest(Vector<int> lanes)
    {
        // Lanes that a narrower vector lacks are zero here.
        Vector256<int> eight = lanes.AsVector256();
        if (Vector<int>.Count > Vector256<int>.Count)
        {
            eight = Vector256.Max(eight, lanes.AsVector512().GetUpper());
        }

        Vector128<int> four = Vector128.Max(eight.GetLower(), eight.GetUpper());
        four = Vector128.Max(four, Vector128.Shuffle(four, Vector128.Create(2, 3, 0, 1)));
        return Vector128.Max(four, Vector128.Shuffle(four, Vector128.Create(1, 0, 3, 2))).ToScalar();
    }
}

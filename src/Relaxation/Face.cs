using System.Numerics;
using System.Runtime.CompilerServices;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>
/// The subspace of tables whose 2m line sums are all equal, or with merged twins in proportion to their uses.
/// With E the incidence matrix of pairs and lines, the projector on it is P = I - E K E' for a small matrix K, so the paper's basis V is never formed.
/// </summary>
internal sealed class Face<T>(Product<T> product) : ILeftReader<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    /// <summary>A pivot of the line graph's matrix is at least about 1/m or else zero, so any cut in between will do.</summary>
    private const double ZeroPivot = 1e-7;

    private readonly Dense<double> exact = new();
    private readonly Dense<T> kernel = new(), sums = new(), weights = new(), change = new();

    /// <summary>The lines' uses, as one row of length 1.</summary>
    private readonly Dense<T> direction = new();
    private PairList pairs = null!;

    /// <summary>U', a row per line, such that PHP = H - EU' - UE' for a matrix H. Loading clears it. Rows past the 2m lines are zero.</summary>
    public Dense<T> Shares { get; } = new();

    /// <summary>U, a row per pair.</summary>
    public Dense<T> SharesByPair { get; } = new();

    /// <summary>The entries of E.</summary>
    public PairScales<T> Scales { get; } = new();

    private int Lines => Padding.Up((2 * pairs.Size) + 1);

    /// <summary>The marginals, if any, set the pairs' units.</summary>
    [MethodImpl(Simd.Hot)]
    public void Load(PairList list, float[]? marginals = null)
    {
        pairs = list;
        Scales.Load(list, marginals);
        int m = list.Size;
        exact.Reset(2 * m, 2 * m);
        for (int a = 0; a < list.Count; a++)
        {
            int i = list.Facility[a], j = m + list.Location[a];
            exact[i, i] += Scales.Squares[a];
            exact[j, j] += Scales.Squares[a];
            exact[i, j] = exact[j, i] = Scales.Squares[a];
        }

        double squares = 0;
        foreach (int use in list.LineUses)
        {
            squares += use * use;
        }

        Centre(exact, list.LineUses, squares);
        Inversion.Sweep(exact, ZeroPivot);
        Centre(exact, list.LineUses, squares);
        kernel.Reset(Lines, Lines);
        direction.Reset(1, Lines);
        for (int i = 0; i < 2 * m; i++)
        {
            direction[0, i] = T.CreateTruncating(list.LineUses[i] / Math.Sqrt(squares));
            for (int k = 0; k < 2 * m; k++)
            {
                kernel[i, k] = T.CreateTruncating(exact[i, k]);
            }
        }

        Shares.Reset(Lines, list.Padded);
        SharesByPair.Reset(list.Padded, Lines);
        change.Reshape(list.Padded, Lines);
    }

    /// <summary>Replaces each column x by Px.</summary>
    public void Project(Dense<T> columns) => RemoveOffFace(columns, T.One);

    /// <summary>Given R = H - EU' - UE' for the present U, finds the U of H: it grows by (I - EKE'/2) R E K.</summary>
    public void FindShares(Dense<T> rest) => ((ILeftReader<T>)this).Read(rest.All, 0, 0);

    /// <summary><see cref="FindShares"/>, a block of R at a time.</summary>
    void ILeftReader<T>.Read(Block<T> block, int row, int column)
    {
        if (row == 0 && column == 0)
        {
            sums.Reset(Lines, pairs.Padded);
        }

        AddLineSums(block, row, column);
        if (row + block.Rows == pairs.Padded && column + block.Columns == pairs.Padded)
        {
            GrowShares();
        }
    }

    [MethodImpl(Simd.Hot)]
    private void GrowShares()
    {
        Weigh();
        Transposition.Copy(weights.All, change.All);
        RemoveOffFace(change, T.CreateTruncating(0.5));
        for (int a = 0; a < pairs.Count; a++)
        {
            Span<T> shares = SharesByPair.Row(a);
            Simd.AddScaled(T.One, change.Row(a), shares);

            // A part along the uses does not vanish on the face. K keeps it out only up to rounding errors, which would add up.
            Simd.AddScaled(-Simd.Dot<T>(shares, direction.Row(0)), direction.Row(0), shares);
        }

        Transposition.Copy(SharesByPair.All, Shares.All);
    }

    /// <summary>Takes the part along the uses out of each row and each column of a symmetric matrix.</summary>
    [MethodImpl(Simd.Hot)]
    private static void Centre(Dense<double> matrix, int[] uses, double squares)
    {
        Span<double> means = stackalloc double[matrix.Rows];
        for (int i = 0; i < matrix.Rows; i++)
        {
            Simd.AddScaled(uses[i] / squares, matrix.Row(i), means);
        }

        double overall = 0;
        for (int i = 0; i < matrix.Rows; i++)
        {
            overall += uses[i] * means[i] / squares;
        }

        for (int i = 0; i < matrix.Rows; i++)
        {
            for (int k = 0; k < matrix.Rows; k++)
            {
                matrix[i, k] += (overall * uses[i] * uses[k]) - (means[i] * uses[k]) - (means[k] * uses[i]);
            }
        }
    }

    /// <summary>sums += E' block, for a block at this place in its matrix.</summary>
    [MethodImpl(Simd.Hot)]
    private unsafe void AddLineSums(Block<T> block, int top, int left)
    {
        (int owners, int elements) = pairs.IsByLocation ? (pairs.Size, 0) : (0, pairs.Size);
        fixed (int* element = pairs.Element)
        {
            for (int first = top, bottom = Math.Min(pairs.Count, top + block.Rows), end; first < bottom; first = end)
            {
                int owner = pairs.Owner[first];
                end = Math.Min(bottom, pairs.Starts[owner + 1]);
                AddRun(block.Slice(first - top, 0, end - first, block.Columns), Scales.UnitPointer + first, element + first, sums.Pointer(owners + owner) + left, sums.Pointer(elements) + left, sums.Stride);
            }
        }
    }

    /// <summary>Rows of one owner, whose sum stays in registers meanwhile.</summary>
    [MethodImpl(Simd.Hot)]
    private static unsafe void AddRun(Block<T> rows, T* units, int* elements, T* ofOwner, T* ofElements, nint sumStride)
    {
        (nint count, nint stride, nint width, nint t) = (rows.Rows, rows.Stride, rows.Columns, 0);
        for (; t + (4 * Vector<T>.Count) <= width; t += 4 * Vector<T>.Count)
        {
            var own = (Vector<T>*)(ofOwner + t);
            Vector<T> w = own[0], x = own[1], y = own[2], z = own[3];
            T* row = rows.Pointer(0) + t;
            for (nint a = 0; a < count; a++, row += stride)
            {
                var unit = new Vector<T>(units[a]);
                var other = (Vector<T>*)(ofElements + (elements[a] * sumStride) + t);
                w += Add(((Vector<T>*)row)[0] * unit, other);
                x += Add(((Vector<T>*)row)[1] * unit, other + 1);
                y += Add(((Vector<T>*)row)[2] * unit, other + 2);
                z += Add(((Vector<T>*)row)[3] * unit, other + 3);
            }

            (own[0], own[1], own[2], own[3]) = (w, x, y, z);
        }

        for (; t < width; t += Vector<T>.Count)
        {
            Vector<T> x = Vector.Load(ofOwner + t);
            T* row = rows.Pointer(0) + t;
            for (nint a = 0; a < count; a++, row += stride)
            {
                x += Add(Vector.Load(row) * units[a], (Vector<T>*)(ofElements + (elements[a] * sumStride) + t));
            }

            x.Store(ofOwner + t);
        }

        [MethodImpl(Simd.Inline)]
        static Vector<T> Add(Vector<T> entry, Vector<T>* sum)
        {
            *sum += entry;
            return entry;
        }
    }

    /// <summary>weights = K sums.</summary>
    private void Weigh()
    {
        weights.Reshape(Lines, sums.Columns);
        product.Multiply(kernel.All, sums.All, weights.All);
    }

    [MethodImpl(Simd.Hot)]
    private unsafe void RemoveOffFace(Dense<T> columns, T share)
    {
        sums.Reset(Lines, columns.Columns);
        AddLineSums(columns.All, 0, 0);
        Weigh();
        int vectors = columns.Columns / Vector<T>.Count;
        for (int a = 0; a < pairs.Count; a++)
        {
            Vector<T>* row = (Vector<T>*)columns.Pointer(a), first = (Vector<T>*)weights.Pointer(pairs.Facility[a]);
            var second = (Vector<T>*)weights.Pointer(pairs.Size + pairs.Location[a]);
            var factor = new Vector<T>(-share * Scales.Units[a]);
            for (nint t = 0; t < vectors; t++)
            {
                row[t] = Simd.MultiplyAdd(factor, first[t] + second[t], row[t]);
            }
        }
    }
}

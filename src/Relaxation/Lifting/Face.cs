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
    public void Project(Dense<T> columns)
    {
        FindOffFace(columns);
        RemoveOffFace(columns, 0, columns.Rows, T.One);
    }

    /// <summary>The first half of <see cref="Project"/>, which leaves the columns as they are.</summary>
    public void FindOffFace(Dense<T> columns)
    {
        sums.Reset(Lines, columns.Columns);
        AddLineSums(columns.All, T.One, 0, 0);
        Weigh();
    }

    /// <summary>The second half, on some rows: it takes out this share of what lies off the face. Threads may work on different rows at once.</summary>
    public void RemoveOffFace(Dense<T> columns, int first, int end, T share)
    {
        if (Simd.IsWide)
        {
            RemoveOffFace<Wide<T>>(columns, first, end, share);
        }
        else
        {
            RemoveOffFace<Narrow<T>>(columns, first, end, share);
        }
    }

    /// <summary>Given R = H - EU' - UE' for the present U, finds the U of H: it grows by (I - EKE'/2) R E K.</summary>
    public void FindShares(Dense<T> rest) => ((ILeftReader<T>)this).Read(rest.All, T.One, 0, 0);

    /// <summary><see cref="FindShares"/>, a block of R at a time.</summary>
    void ILeftReader<T>.Read<TEntry>(Block<TEntry> block, T scale, int row, int column)
    {
        if (row == 0 && column == 0)
        {
            sums.Reset(Lines, pairs.Padded);
        }

        AddLineSums(block, scale, row, column);
        if (row + block.Rows == pairs.Padded && column + block.Columns == pairs.Padded)
        {
            GrowShares();
        }
    }

    [MethodImpl(Simd.Hot)]
    private unsafe void GrowShares()
    {
        Weigh();
        Transposition.Copy(weights.All, change.All);
        FindOffFace(change);
        RemoveOffFace(change, 0, change.Rows, T.CreateTruncating(0.5));
        var along = (Vector<T>*)direction.Pointer(0);
        nint vectors = Lines / Vector<T>.Count;
        for (int a = 0; a < pairs.Count; a++)
        {
            Vector<T>* shares = (Vector<T>*)SharesByPair.Pointer(a), added = (Vector<T>*)change.Pointer(a);
            Vector<T> part = Vector<T>.Zero;
            for (nint t = 0; t < vectors; t++)
            {
                part = Simd.MultiplyAdd(shares[t] + added[t], along[t], part);
            }

            // A part along the uses does not vanish on the face. K keeps it out only up to rounding errors, which would add up.
            part = new Vector<T>(-Vector.Sum(part));
            for (nint t = 0; t < vectors; t++)
            {
                shares[t] = Simd.MultiplyAdd(part, along[t], shares[t] + added[t]);
            }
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
    private unsafe void AddLineSums<TEntry>(Block<TEntry> block, T scale, int top, int left)
        where TEntry : unmanaged
    {
        (int owners, int elements) = pairs.IsByLocation ? (pairs.Size, 0) : (0, pairs.Size);
        fixed (int* element = pairs.Element)
        {
            for (int first = top, bottom = Math.Min(pairs.Count, top + block.Rows), end; first < bottom; first = end)
            {
                int owner = pairs.Owner[first];
                end = Math.Min(bottom, pairs.Starts[owner + 1]);
                Block<TEntry> run = block.Slice(first - top, 0, end - first, block.Columns);
                T* units = Scales.UnitPointer + first, ofOwner = sums.Pointer(owners + owner) + left, ofElements = sums.Pointer(elements) + left;
                nint done = Simd.IsWide ? AddRun<Wide<T>, TEntry>(run, 0, scale, units, element + first, ofOwner, ofElements, sums.Stride) : 0;
                if (done < run.Columns)
                {
                    AddRun<Narrow<T>, TEntry>(run, done, scale, units, element + first, ofOwner, ofElements, sums.Stride);
                }
            }
        }
    }

    /// <summary>Rows of one owner, whose sum stays in registers meanwhile. It takes whole vectors from column t on, and returns where they end.</summary>
    [MethodImpl(Simd.Hot)]
    private static unsafe nint AddRun<TLanes, TEntry>(Block<TEntry> rows, nint t, T scale, T* units, int* elements, T* ofOwner, T* ofElements, nint sumStride)
        where TLanes : unmanaged, ILanes<TLanes, T>
        where TEntry : unmanaged
    {
        (nint count, nint stride, nint width) = (rows.Rows, rows.Stride, rows.Columns);
        for (; t + (4 * TLanes.Count) <= width; t += 4 * TLanes.Count)
        {
            var own = (TLanes*)(ofOwner + t);
            TLanes w = own[0], x = own[1], y = own[2], z = own[3];
            TEntry* row = rows.Pointer(0) + t;
            for (nint a = 0; a < count; a++, row += stride)
            {
                TLanes unit = TLanes.Broadcast(units[a] * scale);
                var other = (TLanes*)(ofElements + (elements[a] * sumStride) + t);
                w += Add(row, unit, other);
                x += Add(row + TLanes.Count, unit, other + 1);
                y += Add(row + (2 * TLanes.Count), unit, other + 2);
                z += Add(row + (3 * TLanes.Count), unit, other + 3);
            }

            (own[0], own[1], own[2], own[3]) = (w, x, y, z);
        }

        for (; t + TLanes.Count <= width; t += TLanes.Count)
        {
            TLanes x = TLanes.Load(ofOwner + t);
            TEntry* row = rows.Pointer(0) + t;
            for (nint a = 0; a < count; a++, row += stride)
            {
                x += Add(row, TLanes.Broadcast(units[a] * scale), (TLanes*)(ofElements + (elements[a] * sumStride) + t));
            }

            x.Store(ofOwner + t);
        }

        return t;

        [MethodImpl(Simd.Inline)]
        static TLanes Add(TEntry* source, TLanes unit, TLanes* sum)
        {
            TLanes entry = (typeof(TEntry) == typeof(short) ? Shorts.Load<TLanes>((short*)source) : TLanes.Load((T*)source)) * unit;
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
    private unsafe void RemoveOffFace<TLanes>(Dense<T> columns, int first, int end, T share)
        where TLanes : unmanaged, ILanes<TLanes, T>
    {
        nint width = columns.Columns;
        for (int a = first; a < Math.Min(end, pairs.Count); a++)
        {
            T* row = columns.Pointer(a), ofFacility = weights.Pointer(pairs.Facility[a]), ofLocation = weights.Pointer(pairs.Size + pairs.Location[a]);
            TLanes factor = TLanes.Broadcast(-share * Scales.Units[a]);
            for (nint t = 0; t < width; t += TLanes.Count)
            {
                TLanes.MultiplyAdd(factor, TLanes.Load(ofFacility + t) + TLanes.Load(ofLocation + t), TLanes.Load(row + t)).Store(row + t);
            }
        }
    }
}

using System.Numerics;
using System.Runtime.CompilerServices;

namespace QapBnB.Numerics;

/// <summary>The lower triangles of T, D and C, which have one shape, and give Y = max(T + 2D - C, 0).</summary>
internal readonly record struct StateMatrices<T>(Dense<T> State, Dense<T> Multiplier, Dense<T> Cost)
    where T : unmanaged
{
    /// <summary>Whether all three have one square shape, with room for so many rows and their padding.</summary>
    public bool Have(int rows) => IsSquare(State, rows) && IsSquare(Multiplier, rows) && IsSquare(Cost, rows);

    private bool IsSquare(Dense<T> matrix, int rows) =>
        matrix.Rows == State.Rows && matrix.Columns == matrix.Rows && matrix.Rows >= Padding.Up(rows);
}

/// <summary>The factors of the symmetric matrix EU' + UE'.</summary>
/// <param name="Lines">The pattern of E.</param>
/// <param name="Units">Its entries, as one row that is zero in the padding.</param>
/// <param name="ByLine">U'.</param>
/// <param name="ByPair">U.</param>
internal sealed record LineTerms<T>(PairLines Lines, Block<T> Units, Block<T> ByLine, Block<T> ByPair)
    where T : unmanaged;

/// <summary>
/// The ADMM's entrywise work on row a of a lower triangle, up to the end of the vector that holds the diagonal. The
/// rows are too short for the processor to learn to fetch ahead by itself, so each kernel fetches the next row.
/// </summary>
internal static unsafe class StateKernels<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    /// <summary>The rows of scratch space that a thread needs, each with a <see cref="Lookup.Overhang"/>.</summary>
    public const int ScratchRows = 2;

    /// <summary>Fetches these rows of U, for which each row's first reader would otherwise wait.</summary>
    [MethodImpl(Simd.Hot)]
    public static void Prefetch(LineTerms<T> terms, int first, int end)
    {
        T* start = terms.ByPair.Pointer(first);
        for (nint t = 0, length = (nint)(end - first) * terms.ByPair.Stride; t < length; t += Wide<T>.Count)
        {
            Simd.Prefetch(start + t);
        }
    }

    /// <summary>Subtracts row a of EU' + UE' from that of the multiplier.</summary>
    [MethodImpl(Simd.Inline)]
    public static void SubtractLineTerms(LineTerms<T> terms, int a, Dense<T> multiplier, Dense<T> scratch)
    {
        if (Simd.IsWide)
        {
            SubtractLineTerms<Wide<T>>(terms, a, multiplier, scratch);
        }
        else
        {
            SubtractLineTerms<Narrow<T>>(terms, a, multiplier, scratch);
        }
    }

    /// <summary>
    /// <see cref="SubtractLineTerms"/>, and in the same pass adds row a of Y before the diagonal, times the pair's
    /// unit, to row 0 of <paramref name="sum"/>. Row <paramref name="next"/> is only fetched.
    /// </summary>
    [MethodImpl(Simd.Inline)]
    public static void SubtractLineTermsAndAddPrimal(
        LineTerms<T> terms, int a, int next, in StateMatrices<T> matrices, Dense<T> sum, Dense<T> scratch)
    {
        if (Simd.IsWide)
        {
            SubtractLineTermsAndAddPrimal<Wide<T>>(terms, a, next, matrices, sum, scratch);
        }
        else
        {
            SubtractLineTermsAndAddPrimal<Narrow<T>>(terms, a, next, matrices, sum, scratch);
        }
    }

    /// <summary>
    /// With X = T + D: T += step (Y - X), and <paramref name="sum"/> = the new T + D. Returns the row's part of
    /// |Y - X|^2, in which the diagonal tile counts once and the others twice.
    /// </summary>
    [MethodImpl(Simd.Inline)]
    public static Vector<T> Advance(in StateMatrices<T> matrices, int a, T step, Span<T> sum) =>
        Simd.IsWide ? Advance<Wide<T>>(matrices, a, step, sum) : Advance<Narrow<T>>(matrices, a, step, sum);

    /// <summary>Writes row a of Y.</summary>
    [MethodImpl(Simd.Hot)]
    public static void WritePrimal(in StateMatrices<T> matrices, int a, Span<T> row)
    {
        Guard.That(matrices.Have(a + 1));
        T* multiplier = matrices.Multiplier.Pointer(a);
        T* state = matrices.State.Pointer(a);
        T* cost = matrices.Cost.Pointer(a);
        fixed (T* target = row[..Padding.Up(a + 1)])
        {
            for (nint b = 0; b <= a; b += Narrow<T>.Count)
            {
                Primal(Narrow<T>.Load(multiplier + b), state + b, cost + b).Store(target + b);
            }
        }
    }

    [MethodImpl(Simd.Hot)]
    private static void SubtractLineTerms<TLanes>(LineTerms<T> terms, int a, Dense<T> multiplier, Dense<T> scratch)
        where TLanes : unmanaged, ILanes<TLanes, T>
    {
        Guard.Index(a, multiplier.Columns);
        T* row = multiplier.Pointer(a);
        TLanes unit = TLanes.Broadcast(terms.Units.Pointer(0)[a]);
        var lineTerms = new LineTermRow(terms, a, scratch);
        for (nint b = 0; b <= a; b += TLanes.Count)
        {
            (TLanes.Load(row + b) - lineTerms.At(unit, b)).Store(row + b);
        }
    }

    [MethodImpl(Simd.Hot)]
    private static void SubtractLineTermsAndAddPrimal<TLanes>(
        LineTerms<T> terms, int a, int next, in StateMatrices<T> matrices, Dense<T> sums, Dense<T> scratch)
        where TLanes : unmanaged, ILanes<TLanes, T>
    {
        Guard.That(matrices.Have(a + 1));
        T* multiplier = matrices.Multiplier.Pointer(a);
        T* state = matrices.State.Pointer(a);
        T* cost = matrices.Cost.Pointer(a);
        Guard.Index(a, sums.Columns);
        T* sum = sums.Pointer(0);
        TLanes unit = TLanes.Broadcast(terms.Units.Pointer(0)[a]);
        nint ahead = (nint)(next - a) * matrices.State.Stride;
        var lineTerms = new LineTermRow(terms, a, scratch);
        for (nint b = 0; b <= a; b += TLanes.Count)
        {
            Simd.Prefetch(state + ahead + b);
            Simd.Prefetch(cost + ahead + b);
            TLanes d = TLanes.Load(multiplier + b) - lineTerms.At(unit, b);
            TLanes y = Primal(d, state + b, cost + b);
            d.Store(multiplier + b);
            TLanes beforeDiagonal = b + TLanes.Count > a ? y.First(a - (int)b) : y;
            TLanes.MultiplyAdd(unit, beforeDiagonal, TLanes.Load(sum + b)).Store(sum + b);
        }
    }

    [MethodImpl(Simd.Hot)]
    private static Vector<T> Advance<TLanes>(in StateMatrices<T> matrices, int a, T step, Span<T> sum)
        where TLanes : unmanaged, ILanes<TLanes, T>
    {
        Guard.That(matrices.Have(a + 1));
        T* multiplier = matrices.Multiplier.Pointer(a);
        T* state = matrices.State.Pointer(a);
        T* cost = matrices.Cost.Pointer(a);
        TLanes length = TLanes.Broadcast(step);
        Vector<T> squares = Vector<T>.Zero;
        fixed (T* target = sum[..Padding.Up(a + 1)])
        {
            nint b = 0;
            for (nint ahead = matrices.State.Stride, end = a & -TLanes.Count; b < end; b += TLanes.Count)
            {
                Simd.Prefetch(multiplier + ahead + b);
                Simd.Prefetch(state + ahead + b);
                Simd.Prefetch(cost + ahead + b);
                squares = AdvanceVector(length, multiplier + b, state + b, cost + b, target + b).AddTo(squares);
            }

            // The diagonal tile is a narrow one on any processor.
            for (; ; b += Narrow<T>.Count)
            {
                var part = AdvanceVector(Narrow<T>.Broadcast(step), multiplier + b, state + b, cost + b, target + b);
                if (b + Narrow<T>.Count > a)
                {
                    return part.AddTo(squares + squares);
                }

                squares = part.AddTo(squares);
            }
        }
    }

    /// <summary>Returns the squares of Y - X.</summary>
    [MethodImpl(Simd.Inline)]
    private static TLanes AdvanceVector<TLanes>(TLanes step, T* multiplier, T* state, T* cost, T* sum)
        where TLanes : unmanaged, ILanes<TLanes, T>
    {
        TLanes d = TLanes.Load(multiplier);
        TLanes t = TLanes.Load(state);
        TLanes x = t + d;
        TLanes gap = TLanes.Max(x + d - TLanes.Load(cost), default) - x;
        t = TLanes.MultiplyAdd(step, gap, t);
        t.Store(state);
        (t + d).Store(sum);
        return gap * gap;
    }

    [MethodImpl(Simd.Inline)]
    private static TLanes Primal<TLanes>(TLanes d, T* state, T* cost)
        where TLanes : unmanaged, ILanes<TLanes, T> =>
        TLanes.Max(TLanes.Load(state) + d + d - TLanes.Load(cost), default);

    /// <summary>Row a of EU' + UE', which is made of four rows, and is zero in the padding.</summary>
    private readonly ref struct LineTermRow
    {
        private readonly T* ofFacility, ofLocation, units;
        private readonly Lookup.Entries<T> byFacility, byLocation;

        [MethodImpl(Simd.Inline)]
        public LineTermRow(LineTerms<T> terms, int a, Dense<T> scratch)
        {
            PairLines lines = terms.Lines;
            Guard.Index(a, Math.Min(terms.ByLine.Columns, terms.Units.Columns));
            Guard.That(scratch.Columns >= Padding.Up(a + 1) + Lookup.Overhang);
            T* own = terms.ByPair.Pointer(a);
            ofFacility = terms.ByLine.Pointer(lines.Facility[a]);
            ofLocation = terms.ByLine.Pointer(lines.Size + lines.Location[a]);
            units = terms.Units.Pointer(0);
            byFacility = lines.ByFacility.Read(own, scratch.Pointer(0), Padding.Up(a + 1));
            byLocation = lines.ByLocation.Read(own + lines.Size, scratch.Pointer(1), Padding.Up(a + 1));
        }

        /// <summary>A vector of entries from b on, given pair a's unit.</summary>
        [MethodImpl(Simd.Inline)]
        public TLanes At<TLanes>(TLanes unit, nint b)
            where TLanes : unmanaged, ILanes<TLanes, T> => TLanes.MultiplyAdd(
                unit,
                TLanes.Load(ofFacility + b) + TLanes.Load(ofLocation + b),
                TLanes.Load(units + b) * (byFacility.At<TLanes>(b) + byLocation.At<TLanes>(b)));
    }
}

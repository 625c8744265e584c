using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>
/// The entrywise part of an iteration, fused into one pass over the lower triangle. Working on one triangle keeps the
/// state exactly symmetric; an asymmetric rounding error would grow with every iteration.
/// </summary>
internal sealed unsafe class StatePass<T>(Team team, Face<T> face) : IChunkedJob
    where T : unmanaged, IFloatingPointIeee754<T>
{
    /// <summary>Whole cache lines of the mirrored columns, so that two threads never write the same one.</summary>
    private const int ChunkRows = 16;

    private readonly Face<T> face = face;

    /// <summary>Two rows for each thread.</summary>
    private readonly Dense<T> scratch = new();
    private PairList pairs = null!;
    private double[] squares = [];
    private T step;
    private bool multiplierOnly;

    /// <summary>The cost over the penalty, lower triangle.</summary>
    public Dense<T> Cost { get; } = new();

    /// <summary>T = Y + Z / beta, lower triangle.</summary>
    public Dense<T> State { get; } = new();

    /// <summary>WW' in the lower triangle before <see cref="Advance"/>, and T + WW' in full after it.</summary>
    public Dense<T> Sum { get; } = new();

    /// <summary>D = X - T = WW' - EU' - UE' in the lower triangle, after <see cref="WriteMultiplier"/>. The multiplier Z is -beta D.</summary>
    public Dense<T> Multiplier { get; } = new();

    public PairScales<T> Scales => face.Scales;

    public void Load(PairList list)
    {
        pairs = list;
        State.Reset(list.Padded, list.Padded);
        Sum.Reshape(list.Padded, list.Padded);
        Multiplier.Reshape(list.Padded, list.Padded);
        scratch.Reshape(2 * team.Capacity, list.Padded + Lookup.Overhang);
        squares = new double[(list.Padded + ChunkRows - 1) / ChunkRows];
    }

    /// <summary>Y = max(T + 2D - C, 0), then T += step (Y - X). Returns |Y - X|.</summary>
    public double Advance(T stepLength)
    {
        (step, multiplierOnly) = (stepLength, false);
        team.Run(this, squares.Length);
        double total = 0;
        foreach (double part in squares)
        {
            total += part;
        }

        return Math.Sqrt(total);
    }

    public void WriteMultiplier()
    {
        multiplierOnly = true;
        team.Run(this, squares.Length);
    }

    /// <summary>Row a of the Y that the next advance would give, up to the vector that holds the diagonal. The next row is fetched meanwhile.</summary>
    [MethodImpl(Simd.Hot)]
    public void WritePrimalRow(int a, T* target, int member)
    {
        var shares = new ShareRow(this, a, member);
        T* gram = Sum.Pointer(a), state = State.Pointer(a), cost = Cost.Pointer(a);
        nint ahead = Sum.Stride;
        for (nint b = 0; b <= a; b += Vector<T>.Count)
        {
            Prefetch(gram + ahead + b, state + ahead + b, cost + ahead + b);
            Vector<T> d = Vector.Load(gram + b) - shares.At(b);
            Vector.MaxNative(Vector.Load(state + b) + d + d - Vector.Load(cost + b), Vector<T>.Zero).Store(target + b);
        }
    }

    [MethodImpl(Simd.Hot)]
    void IChunkedJob.Run(int chunk, int member)
    {
        int lanes = Vector<T>.Count, first = chunk * ChunkRows, end = Math.Min(pairs.Padded, first + ChunkRows);
        if (multiplierOnly)
        {
            for (int a = first; a < end; a++)
            {
                MultiplierRow(a, member);
            }

            return;
        }

        Vector<T> square = Vector<T>.Zero;
        for (int a = first; a < Math.Min(end, pairs.Count); a++)
        {
            square += AdvanceRow(a, member);
        }

        squares[chunk] = double.CreateTruncating(Vector.Sum(square));
        for (int column = 0; column < end; column += lanes)
        {
            for (int row = Math.Max(first, column + lanes); row < end; row += lanes)
            {
                Transposition.Tile(Sum.Pointer(row) + column, Sum.Stride, Sum.Pointer(column) + row, Sum.Stride);
            }
        }
    }

    /// <summary>The triangle's rows are too short for the processor to learn to fetch ahead by itself.</summary>
    [MethodImpl(Simd.Inline)]
    private static void Prefetch(T* first, T* second, T* third)
    {
        if (Sse.IsSupported)
        {
            Sse.Prefetch0(first);
            Sse.Prefetch0(second);
            Sse.Prefetch0(third);
        }
    }

    [MethodImpl(Simd.Hot)]
    private void MultiplierRow(int a, int member)
    {
        if (a >= pairs.Count)
        {
            Multiplier.Row(a).Clear();
            return;
        }

        var shares = new ShareRow(this, a, member);
        T* gram = Sum.Pointer(a), target = Multiplier.Pointer(a);
        for (nint b = 0; b <= a; b += Vector<T>.Count)
        {
            (Vector.Load(gram + b) - shares.At(b)).Store(target + b);
        }
    }

    /// <summary>Returns the row's part of |Y - X|^2, in which the diagonal tile counts once and the others twice.</summary>
    [MethodImpl(Simd.Hot)]
    private Vector<T> AdvanceRow(int a, int member)
    {
        var shares = new ShareRow(this, a, member);
        T* sum = Sum.Pointer(a), state = State.Pointer(a), cost = Cost.Pointer(a);
        Vector<T> length = new(step), square = Vector<T>.Zero, last = square;
        nint ahead = Sum.Stride;
        for (nint b = 0; b <= a; b += Vector<T>.Count)
        {
            Prefetch(sum + ahead + b, state + ahead + b, cost + ahead + b);
            Vector<T> gram = Vector.Load(sum + b), d = gram - shares.At(b), t = Vector.Load(state + b), x = t + d;
            Vector<T> gap = Vector.MaxNative(x + d - Vector.Load(cost + b), Vector<T>.Zero) - x;
            t = Simd.MultiplyAdd(length, gap, t);
            t.Store(state + b);
            (t + gram).Store(sum + b);
            (square, last) = (square + last, gap * gap);
        }

        return square + square + last;
    }

    /// <summary>Row a of EU' + UE' up to the diagonal tile, as four rows to add. It is zero in the padding.</summary>
    private readonly struct ShareRow
    {
        private readonly T* ofFacility, ofLocation, byFacility, byLocation, units;
        private readonly Vector<T> unit;

        [MethodImpl(Simd.Inline)]
        public ShareRow(StatePass<T> pass, int a, int member)
        {
            (PairList pairs, Face<T> face) = (pass.pairs, pass.face);
            ofFacility = face.Shares.Pointer(pairs.Facility[a]);
            ofLocation = face.Shares.Pointer(pairs.Size + pairs.Location[a]);
            byFacility = pass.scratch.Pointer(2 * member);
            byLocation = pass.scratch.Pointer((2 * member) + 1);
            units = face.Scales.UnitPointer;
            unit = new Vector<T>(units[a]);
            int end = (a | (Vector<T>.Count - 1)) + 1;
            pairs.ByFacility.Gather(face.SharesByPair.Pointer(a), byFacility, end);
            pairs.ByLocation.Gather(face.SharesByPair.Pointer(a) + pairs.Size, byLocation, end);
        }

        [MethodImpl(Simd.Inline)]
        public Vector<T> At(nint b) => Simd.MultiplyAdd(
            unit, Vector.Load(ofFacility + b) + Vector.Load(ofLocation + b), Vector.Load(units + b) * (Vector.Load(byFacility + b) + Vector.Load(byLocation + b)));
    }
}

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

    /// <summary>Two rows for each thread.</summary>
    private readonly Dense<T> scratch = new();
    private PairList pairs = null!;
    private double[] squares = [];

    /// <summary>Which rows of <see cref="Work"/> hold D by now.</summary>
    private bool[] isMultiplier = [];
    private T step;
    private bool multiplierOnly;

    /// <summary>The cost over the penalty, lower triangle.</summary>
    public Dense<T> Cost { get; } = new();

    /// <summary>T = Y + Z / beta, lower triangle.</summary>
    public Dense<T> State { get; } = new();

    /// <summary>
    /// It takes WW' in the lower triangle. Each row becomes D = X - T = WW' - EU' - UE' when first needed, and the multiplier Z is -beta D.
    /// <see cref="Advance"/> then leaves T + D in full, and WW' must be written again before any other call.
    /// </summary>
    public Dense<T> Work { get; } = new();

    public PairScales<T> Scales => face.Scales;

    public void Load(PairList list)
    {
        pairs = list;
        State.Reset(list.Padded, list.Padded);
        Work.Reshape(list.Padded, list.Padded);
        isMultiplier = new bool[list.Count];
        scratch.Reshape(2 * team.Capacity, list.Padded + Lookup.Overhang);
        squares = new double[(list.Padded + ChunkRows - 1) / ChunkRows];
    }

    /// <summary>Y = max(T + 2D - C, 0), then T += step (Y - X). Returns |Y - X|.</summary>
    public double Advance(T stepLength)
    {
        (step, multiplierOnly) = (stepLength, false);
        team.Run(this, squares.Length);
        Array.Clear(isMultiplier);
        double total = 0;
        foreach (double part in squares)
        {
            total += part;
        }

        return Math.Sqrt(total);
    }

    /// <summary>Makes sure that all of <see cref="Work"/>'s lower triangle holds D.</summary>
    public void WriteMultiplier()
    {
        if (isMultiplier.AsSpan().Contains(false))
        {
            multiplierOnly = true;
            team.Run(this, squares.Length);
        }
    }

    /// <summary>Row a of the Y that the next advance would give, up to the vector that holds the diagonal.</summary>
    [MethodImpl(Simd.Hot)]
    public void WritePrimalRow(int a, T* target, int member)
    {
        T* multiplier = MultiplierRow(a, member), state = State.Pointer(a), cost = Cost.Pointer(a);
        for (nint b = 0; b <= a; b += Vector<T>.Count)
        {
            Vector<T> d = Vector.Load(multiplier + b);
            Vector.MaxNative(Vector.Load(state + b) + d + d - Vector.Load(cost + b), Vector<T>.Zero).Store(target + b);
        }
    }

    [MethodImpl(Simd.Hot)]
    void IChunkedJob.Run(int chunk, int member)
    {
        int first = chunk * ChunkRows, end = Math.Min(pairs.Padded, first + ChunkRows);
        if (multiplierOnly)
        {
            for (int a = first; a < Math.Min(end, pairs.Count); a++)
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
        Transposition.Copy(Work.Slice(first, 0, end - first, first), Work.Slice(0, first, first, end - first));
        Transposition.Mirror(Work.Slice(first, first, end - first, end - first));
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

    /// <summary>Row a of D up to the diagonal tile. Row a of EU' + UE' is made of four rows, and is zero in the padding.</summary>
    [MethodImpl(Simd.Hot)]
    private T* MultiplierRow(int a, int member)
    {
        T* row = Work.Pointer(a);
        if (isMultiplier[a])
        {
            return row;
        }

        T* ofFacility = face.Shares.Pointer(pairs.Facility[a]), ofLocation = face.Shares.Pointer(pairs.Size + pairs.Location[a]);
        T* byFacility = scratch.Pointer(2 * member), byLocation = scratch.Pointer((2 * member) + 1), units = Scales.UnitPointer;
        int end = (a | (Vector<T>.Count - 1)) + 1;
        pairs.ByFacility.Gather(face.SharesByPair.Pointer(a), byFacility, end);
        pairs.ByLocation.Gather(face.SharesByPair.Pointer(a) + pairs.Size, byLocation, end);
        T* nextRow = row + Work.Stride, nextState = State.Pointer(a) + Work.Stride, nextCost = Cost.Pointer(a) + Work.Stride;
        var unit = new Vector<T>(units[a]);
        for (nint b = 0; b < end; b += Vector<T>.Count)
        {
            Prefetch(nextRow + b, nextState + b, nextCost + b);
            Vector<T> gathered = Vector.Load(units + b) * (Vector.Load(byFacility + b) + Vector.Load(byLocation + b));
            (Vector.Load(row + b) - Simd.MultiplyAdd(unit, Vector.Load(ofFacility + b) + Vector.Load(ofLocation + b), gathered)).Store(row + b);
        }

        isMultiplier[a] = true;
        return row;
    }

    /// <summary>Returns the row's part of |Y - X|^2, in which the diagonal tile counts once and the others twice.</summary>
    [MethodImpl(Simd.Hot)]
    private Vector<T> AdvanceRow(int a, int member)
    {
        T* work = MultiplierRow(a, member), state = State.Pointer(a), cost = Cost.Pointer(a);
        Vector<T> length = new(step), square = Vector<T>.Zero, last = square;
        nint ahead = Work.Stride;
        for (nint b = 0; b <= a; b += Vector<T>.Count)
        {
            Prefetch(work + ahead + b, state + ahead + b, cost + ahead + b);
            Vector<T> d = Vector.Load(work + b), t = Vector.Load(state + b), x = t + d;
            Vector<T> gap = Vector.MaxNative(x + d - Vector.Load(cost + b), Vector<T>.Zero) - x;
            t = Simd.MultiplyAdd(length, gap, t);
            t.Store(state + b);
            (t + d).Store(work + b);
            (square, last) = (square + last, gap * gap);
        }

        return square + square + last;
    }
}

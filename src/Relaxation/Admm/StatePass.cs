using System.Numerics;
using System.Runtime.CompilerServices;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>
/// The entrywise part of an iteration, fused into one pass over the lower triangle. Working on one triangle keeps the
/// state exactly symmetric; an asymmetric rounding error would grow with every iteration. The triangle's rows are
/// too short for the processor to learn to fetch ahead by itself, so each row fetches the next.
/// </summary>
internal sealed unsafe class StatePass<T>(Team team, Face<T> face) : IChunkedJob
    where T : unmanaged, IFloatingPointIeee754<T>
{
    /// <summary>Two rows for each thread.</summary>
    private readonly Dense<T> scratch = new();
    private PairList pairs = null!;
    private IGram<T> gram = null!;
    private ISymmetricMatrix<T> sum = null!;
    private double[] squares = [];

    /// <summary>Which rows of <see cref="Multiplier"/> are up to date.</summary>
    private bool[] isMultiplier = [];
    private T step;
    private bool multiplierOnly;

    /// <summary>The cost over the penalty, lower triangle.</summary>
    public Dense<T> Cost { get; } = new();

    /// <summary>T = Y + Z / beta, lower triangle.</summary>
    public Dense<T> State { get; } = new();

    /// <summary>The lower triangle of D = X - T = WW' - EU' - UE', whose rows are computed when first needed. The multiplier Z is -beta D.</summary>
    public Dense<T> Multiplier { get; } = new();

    public PairScales<T> Scales => face.Scales;

    /// <summary>WW' is read from <paramref name="source"/>, and each advance leaves T + D in <paramref name="target"/>.</summary>
    public void Load(PairList list, IGram<T> source, ISymmetricMatrix<T> target)
    {
        (pairs, gram, sum, isMultiplier, squares) = (list, source, target, new bool[list.Count], new double[SymmetricMatrix.Bands(list.Padded)]);
        State.Reset(list.Padded, list.Padded);
        Multiplier.Reshape(list.Padded, list.Padded);
        for (int a = list.Count; a < list.Padded; a++)
        {
            Multiplier.Row(a).Clear();
        }

        sum.Reshape(list.Padded);
        scratch.Reshape(2 * team.Capacity, list.Padded + Lookup.Overhang);
    }

    /// <summary>Follows each change of W or U.</summary>
    public void ForgetMultiplier() => Array.Clear(isMultiplier);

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

        if (!sum.TryFinish())
        {
            step = T.Zero;
            team.Run(this, squares.Length);
            sum.TryFinish();
        }

        return Math.Sqrt(total);
    }

    /// <summary>Brings all of <see cref="Multiplier"/> up to date.</summary>
    public void WriteMultiplier()
    {
        if (isMultiplier.AsSpan().Contains(false))
        {
            multiplierOnly = true;
            team.Run(this, squares.Length);
        }
    }

    /// <summary>Writes these rows of WW' where D's are out of date. The member must then read each of them.</summary>
    public void Prepare(int first, int end, int member)
    {
        if (!isMultiplier[first])
        {
            // Each row's first reader would otherwise wait for its shares.
            for (T* share = face.SharesByPair.Pointer(first); share < face.SharesByPair.Pointer(end); share += Wide<T>.Count)
            {
                Simd.Prefetch(share);
            }

            gram.Expand(first, Multiplier.Slice(first, 0, end - first, Padding.Up(end)), member);
        }
    }

    /// <summary>Row a of the Y that the next advance would give, up to the vector that holds the diagonal. <see cref="Multiplier"/> must be up to date.</summary>
    [MethodImpl(Simd.Hot)]
    public void WritePrimalRow(int a, T* target)
    {
        T* multiplier = Multiplier.Pointer(a), state = State.Pointer(a), cost = Cost.Pointer(a);
        for (nint b = 0; b <= a; b += Narrow<T>.Count)
        {
            Primal(Narrow<T>.Load(multiplier + b), state + b, cost + b).Store(target + b);
        }
    }

    /// <summary>
    /// Adds the same before the diagonal, times the pair's unit, for a row that has just been prepared.
    /// Meanwhile it fetches what the row that comes next needs.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    public void AddPrimalRow<TLanes>(int a, int next, T* sum, int member)
        where TLanes : unmanaged, ILanes<TLanes, T>
    {
        T* multiplier = Multiplier.Pointer(a), state = State.Pointer(a), cost = Cost.Pointer(a);
        (TLanes unit, nint ahead) = (TLanes.Broadcast(Scales.Units[a]), (nint)(next - a) * State.Stride);
        ShareRow<T> shares = SharesOf(a, member);
        for (nint b = 0; b <= a; b += TLanes.Count)
        {
            Simd.Prefetch(state + ahead + b);
            Simd.Prefetch(cost + ahead + b);
            TLanes d = TLanes.Load(multiplier + b) - shares.At(unit, b), y = Primal(d, state + b, cost + b);
            d.Store(multiplier + b);
            TLanes.MultiplyAdd(unit, b + TLanes.Count > a ? y.First(a - (int)b) : y, TLanes.Load(sum + b)).Store(sum + b);
        }

        isMultiplier[a] = true;
    }

    void IChunkedJob.Run(int chunk, int member)
    {
        if (Simd.IsWide)
        {
            Run<Wide<T>>(chunk, member);
        }
        else
        {
            Run<Narrow<T>>(chunk, member);
        }
    }

    /// <summary>Advances a vector of entries, and returns the squares of Y - X.</summary>
    [MethodImpl(Simd.Inline)]
    private static TLanes Advance<TLanes>(TLanes length, T* multiplier, T* state, T* cost, T* target)
        where TLanes : unmanaged, ILanes<TLanes, T>
    {
        TLanes d = TLanes.Load(multiplier), t = TLanes.Load(state), x = t + d, gap = TLanes.Max(x + d - TLanes.Load(cost), default) - x;
        t = TLanes.MultiplyAdd(length, gap, t);
        t.Store(state);
        (t + d).Store(target);
        return gap * gap;
    }

    [MethodImpl(Simd.Inline)]
    private static TLanes Primal<TLanes>(TLanes d, T* state, T* cost)
        where TLanes : unmanaged, ILanes<TLanes, T> => TLanes.Max(TLanes.Load(state) + d + d - TLanes.Load(cost), default);

    [MethodImpl(Simd.Hot)]
    private void Run<TLanes>(int chunk, int member)
        where TLanes : unmanaged, ILanes<TLanes, T>
    {
        int first = chunk * SymmetricMatrix.BandRows, end = Math.Min(pairs.Count, first + SymmetricMatrix.BandRows);
        Prepare(first, end, member);
        if (multiplierOnly)
        {
            for (int a = first; a < end; a++)
            {
                MultiplierRow<TLanes>(a, member);
            }

            return;
        }

        Vector<T> square = Vector<T>.Zero;
        for (int a = first; a < Padding.Up(end); a++)
        {
            T* target = sum.Row(a, member);
            if (a < end)
            {
                square += AdvanceRow<TLanes>(a, target, member);
            }
            else
            {
                new Span<T>(target, pairs.Padded).Clear();
            }

            sum.Take(a, member);
        }

        squares[chunk] = double.CreateTruncating(Vector.Sum(square));
    }

    /// <summary>Row a of D up to the diagonal tile.</summary>
    [MethodImpl(Simd.Inline)]
    private T* MultiplierRow<TLanes>(int a, int member)
        where TLanes : unmanaged, ILanes<TLanes, T>
    {
        if (!isMultiplier[a])
        {
            SubtractShares<TLanes>(a, member);
        }

        return Multiplier.Pointer(a);
    }

    /// <summary>Turns row a of WW' into D's.</summary>
    [MethodImpl(Simd.Hot)]
    private void SubtractShares<TLanes>(int a, int member)
        where TLanes : unmanaged, ILanes<TLanes, T>
    {
        T* row = Multiplier.Pointer(a);
        TLanes unit = TLanes.Broadcast(Scales.Units[a]);
        ShareRow<T> shares = SharesOf(a, member);
        for (nint b = 0; b <= a; b += TLanes.Count)
        {
            (TLanes.Load(row + b) - shares.At(unit, b)).Store(row + b);
        }

        isMultiplier[a] = true;
    }

    /// <summary>Returns the row's part of |Y - X|^2, in which the diagonal tile counts once and the others twice.</summary>
    [MethodImpl(Simd.Hot)]
    private Vector<T> AdvanceRow<TLanes>(int a, T* target, int member)
        where TLanes : unmanaged, ILanes<TLanes, T>
    {
        T* multiplier = MultiplierRow<TLanes>(a, member), state = State.Pointer(a), cost = Cost.Pointer(a);
        (TLanes length, Vector<T> square) = (TLanes.Broadcast(step), Vector<T>.Zero);
        nint b = 0;
        for (nint ahead = State.Stride, end = a & -TLanes.Count; b < end; b += TLanes.Count)
        {
            Simd.Prefetch(multiplier + ahead + b);
            Simd.Prefetch(state + ahead + b);
            Simd.Prefetch(cost + ahead + b);
            square = Advance(length, multiplier + b, state + b, cost + b, target + b).AddTo(square);
        }

        for (; ; b += Narrow<T>.Count)
        {
            Narrow<T> part = Advance(Narrow<T>.Broadcast(step), multiplier + b, state + b, cost + b, target + b);
            if (b + Narrow<T>.Count > a)
            {
                return part.AddTo(square + square);
            }

            square = part.AddTo(square);
        }
    }

    [MethodImpl(Simd.Inline)]
    private ShareRow<T> SharesOf(int a, int member) => new(face, pairs, a, scratch.Pointer(2 * member), scratch.Pointer((2 * member) + 1));
}

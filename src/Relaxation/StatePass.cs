using System.Numerics;
using System.Runtime.CompilerServices;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>
/// The entrywise part of an iteration, fused into one pass over the lower triangle. Working on one triangle keeps the
/// state exactly symmetric; an asymmetric rounding error would grow with every iteration.
/// </summary>
internal sealed unsafe class StatePass<T>(Team team, Dense<T> shares) : IChunkedJob
    where T : unmanaged, IFloatingPointIeee754<T>
{
    /// <summary>Whole cache lines of the mirrored columns, so that two threads never write the same one.</summary>
    private const int ChunkRows = 32;

    private PairList pairs = null!;
    private double[] squares = [];
    private T step;
    private bool multiplierOnly;

    /// <summary>The cost over the penalty, in full.</summary>
    public Dense<T> Cost { get; } = new();

    /// <summary>T = Y + Z / beta, lower triangle.</summary>
    public Dense<T> State { get; } = new();

    /// <summary>WW' in the lower triangle before <see cref="Advance"/>, and T + WW' in full after it.</summary>
    public Dense<T> Sum { get; } = new();

    /// <summary>D = X - T = WW' - EU' - UE' in full, after <see cref="WriteMultiplier"/>. The multiplier Z is -beta D.</summary>
    public Dense<T> Multiplier { get; } = new();

    public void Load(PairList list)
    {
        pairs = list;
        State.Reset(list.Padded, list.Padded);
        Sum.Reshape(list.Padded, list.Padded);
        Multiplier.Reshape(list.Padded, list.Padded);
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

    [SkipLocalsInit]
    [MethodImpl(Simd.Hot)]
    void IChunkedJob.Run(int chunk, int member)
    {
        int lanes = Vector<T>.Count, order = pairs.Padded;
        T* turned = stackalloc T[lanes * lanes], buffer = stackalloc T[lanes * lanes];
        Dense<T> output = multiplierOnly ? Multiplier : Sum;
        nint stride = State.Stride;
        double total = 0;
        for (int row = chunk * ChunkRows; row < Math.Min(order, (chunk + 1) * ChunkRows); row += lanes)
        {
            for (int column = 0; column <= row; column += lanes)
            {
                ShareTile(column, row, buffer);
                Transposition.Tile(buffer, lanes, turned, lanes);
                ShareTile(row, column, buffer);
                T* target = output.Pointer(row) + column;
                if (multiplierOnly)
                {
                    MultiplierTile(Sum.Pointer(row) + column, (Vector<T>*)buffer, (Vector<T>*)turned, target, stride);
                }
                else
                {
                    T square = AdvanceTile(target, (Vector<T>*)buffer, (Vector<T>*)turned, State.Pointer(row) + column, Cost.Pointer(row) + column, stride);
                    total += double.CreateTruncating(square) * (column < row ? 2 : 1);
                }

                if (column < row)
                {
                    Transposition.Tile(target, stride, output.Pointer(column) + row, stride);
                }
            }
        }

        squares[chunk] = total;
    }

    [MethodImpl(Simd.Inline)]
    private static void MultiplierTile(T* gram, Vector<T>* share, Vector<T>* turned, T* target, nint stride)
    {
        for (int r = 0; r < Vector<T>.Count; r++, gram += stride, target += stride)
        {
            (Vector.Load(gram) - (share[r] + turned[r])).Store(target);
        }
    }

    [MethodImpl(Simd.Inline)]
    private T AdvanceTile(T* sum, Vector<T>* share, Vector<T>* turned, T* state, T* cost, nint stride)
    {
        Vector<T> length = new(step), square = Vector<T>.Zero;
        for (int r = 0; r < Vector<T>.Count; r++, sum += stride, state += stride, cost += stride)
        {
            Vector<T> gram = Vector.Load(sum), d = gram - (share[r] + turned[r]), t = Vector.Load(state), x = t + d;
            Vector<T> gap = Vector.MaxNative(x + d - Vector.Load(cost), Vector<T>.Zero) - x;
            t = Simd.MultiplyAdd(length, gap, t);
            t.Store(state);
            (t + gram).Store(sum);
            square = Simd.MultiplyAdd(gap, gap, square);
        }

        return Vector.Sum(square);
    }

    /// <summary>One tile of EU'.</summary>
    [MethodImpl(Simd.Inline)]
    private void ShareTile(int row, int column, T* target)
    {
        int[] facility = pairs.Facility, location = pairs.Location;
        nint stride = shares.Stride;
        T* ofFacilities = shares.Pointer(0) + column, ofLocations = shares.Pointer(pairs.Size) + column;
        for (int a = row; a < row + Vector<T>.Count; a++, target += Vector<T>.Count)
        {
            ((uint)a < (uint)facility.Length
                ? Vector.Load(ofFacilities + (facility[a] * stride)) + Vector.Load(ofLocations + (location[a] * stride))
                : Vector<T>.Zero).Store(target);
        }
    }
}

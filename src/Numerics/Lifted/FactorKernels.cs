using System.Numerics;
using System.Runtime.CompilerServices;

namespace QapBnB.Numerics;

/// <summary>A step of W, in a matrix [W V]: column t moves by gain t times column t of R + V correction.</summary>
/// <param name="Residual">R, in the shape of [W V].</param>
/// <param name="Correction">A row for each column of V, of which there are <see cref="Padding.Quantum"/>.</param>
/// <param name="Gains">One row.</param>
internal readonly record struct FactorStep<T>(Dense<T> Residual, Dense<T> Correction, Dense<T> Gains)
    where T : unmanaged;

/// <summary>
/// Work on some rows of [W V], from the first one given. It writes the squared length of each row of W, and these
/// rows' part of the squared length of each column. The spans for them tell how many rows and columns there are.
/// </summary>
internal static unsafe class FactorKernels<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    /// <summary>It adds up in the order of <see cref="MoveAndMeasure"/>.</summary>
    [MethodImpl(Simd.Hot)]
    public static void Measure(Dense<T> columns, int first, Span<T> rowSquares, Span<T> columnSquares)
    {
        columnSquares.Clear();
        for (int a = 0; a < rowSquares.Length; a++)
        {
            ReadOnlySpan<T> row = columns.Row(first + a);
            Vector<T> ofRow = Vector<T>.Zero;
            for (int t = 0; t < columnSquares.Length; t += Vector<T>.Count)
            {
                var w = new Vector<T>(row[t..]);
                ofRow += w * w;
                (new Vector<T>(columnSquares[t..]) + (w * w)).CopyTo(columnSquares[t..]);
            }

            rowSquares[a] = Vector.Sum(ofRow);
        }
    }

    [MethodImpl(Simd.Hot)]
    public static void MoveAndMeasure(
        in FactorStep<T> step, Dense<T> columns, int first, Span<T> rowSquares, Span<T> columnSquares)
    {
        int rank = columnSquares.Length;
        Guard.Range(first, rowSquares.Length, Math.Min(columns.Rows, step.Residual.Rows));
        Guard.That(Padding.IsPadded(rank) && columns.Columns == rank + Padding.Quantum);
        Guard.That(step.Residual.Columns == columns.Columns && step.Gains.Columns == rank);
        Guard.That(step.Correction.Rows == Padding.Quantum && step.Correction.Columns == rank);

        Span<Vector<T>> squares = stackalloc Vector<T>[rowSquares.Length];
        int wide = Simd.WidePart<T>(rank);
        fixed (T* lengths = columnSquares)
        {
            if (Simd.IsWide)
            {
                Move<Wide<T>>(step, columns, first, squares, lengths, 0, wide);
            }

            Move<Narrow<T>>(step, columns, first, squares, lengths, wide, rank);
        }

        for (int a = 0; a < rowSquares.Length; a++)
        {
            rowSquares[a] = Vector.Sum(squares[a]);
        }
    }

    [MethodImpl(Simd.Hot)]
    private static void Move<TLanes>(
        in FactorStep<T> step, Dense<T> columns, int first, Span<Vector<T>> squares, T* lengths, nint from, nint to)
        where TLanes : unmanaged, ILanes<TLanes, T>
    {
        nint rank = step.Gains.Columns;
        nint stride = columns.Stride;
        nint apart = step.Correction.Stride;
        for (nint t = from; t < to; t += TLanes.Count)
        {
            TLanes gain = TLanes.Load(step.Gains.Pointer(0) + t);
            T* residual = step.Residual.Pointer(first) + t;
            T* correction = step.Correction.Pointer(0) + t;
            T* row = columns.Pointer(first);
            TLanes length = default;
            for (int a = 0; a < squares.Length; a++, row += stride, residual += stride)
            {
                TLanes r = TLanes.Load(residual);
                for (T* v = row + rank, c = correction; v < row + rank + Padding.Quantum; v += 4, c += 4 * apart)
                {
                    r = Add(v[3], c + (3 * apart), r);
                    r = Add(v[2], c + (2 * apart), r);
                    r = Add(v[1], c + apart, r);
                    r = Add(v[0], c, r);
                }

                TLanes w = TLanes.MultiplyAdd(gain, r, TLanes.Load(row + t));
                w.Store(row + t);
                squares[a] = (w * w).AddTo(squares[a]);
                length += w * w;
            }

            length.Store(lengths + t);
        }

        [MethodImpl(Simd.Inline)]
        static TLanes Add(T a, T* x, TLanes y) => TLanes.MultiplyAdd(TLanes.Broadcast(a), TLanes.Load(x), y);
    }
}

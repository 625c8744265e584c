using System.Numerics;
using System.Runtime.CompilerServices;

namespace QapBnB.Numerics;

/// <summary>
/// All eigenpairs of a symmetric matrix: Householder reduction, then implicit QR steps with Wilkinson's shift.
/// </summary>
internal sealed unsafe class SymmetricEigen<T>(CancellationToken cancellation)
    where T : unmanaged, IFloatingPointIeee754<T>
{
    /// <summary>
    /// Two or three steps per eigenvalue are usual; the cap only ends the loop on input that is not finite.
    /// </summary>
    private const int StepsPerValue = 30;

    /// <summary>The rows of the work space: the tridiagonal matrix, then the vectors of one reflection.</summary>
    private const int DiagonalRow = 0, CouplingRow = 1, ReflectorRow = 2, UpdateRow = 3, ImageRow = 4, WorkRows = 5;

    private static readonly T Two = T.One + T.One;
    private static readonly T Precision = T.BitIncrement(T.One) - T.One;

    private readonly Dense<T> work = new();

    /// <summary>The eigenvalues, largest first.</summary>
    public Span<T> Values => work.Row(DiagonalRow);

    /// <summary>Row i is the eigenvector of the i-th value.</summary>
    public Dense<T> Vectors { get; } = new();

    /// <summary>Decomposes <paramref name="matrix"/>, whose order must be padded, and overwrites it.</summary>
    public void Decompose(Dense<T> matrix)
    {
        int order = matrix.Rows;
        ArgumentOutOfRangeException.ThrowIfNotEqual(order, Padding.Up(order));
        Guard.That(matrix.Columns == order);
        work.Reset(WorkRows, order);
        Vectors.Reset(order, order);
        for (int i = 0; i < order; i++)
        {
            Vectors[i, i] = T.One;
        }

        Tridiagonalise(matrix);
        Diagonalise();
        SortDescending();
    }

    /// <summary>target = the first rows of the matrix, weighted by v.</summary>
    [MethodImpl(Simd.Hot)]
    private static void CombineRows(Dense<T> matrix, int rows, T* v, Vector<T>* target, nint vectors)
    {
        new Span<Vector<T>>(target, (int)vectors).Clear();
        for (int i = 0; i < rows; i += 2)
        {
            // With an odd number of rows, the one past them has a weight of zero.
            Vector<T>* even = (Vector<T>*)matrix.Pointer(i), odd = (Vector<T>*)matrix.Pointer(i + 1);
            Vector<T> first = new(v[i]), second = new(v[i + 1]);
            for (nint t = 0; t < vectors; t++)
            {
                target[t] = Simd.MultiplyAdd(first, even[t], Simd.MultiplyAdd(second, odd[t], target[t]));
            }
        }
    }

    [MethodImpl(Simd.Hot)]
    private void Tridiagonalise(Dense<T> matrix)
    {
        Span<T> diagonal = work.Row(DiagonalRow), coupling = work.Row(CouplingRow);
        Span<T> v = work.Row(ReflectorRow), p = work.Row(UpdateRow);
        Vector<T>* vs = (Vector<T>*)work.Pointer(ReflectorRow), ps = (Vector<T>*)work.Pointer(UpdateRow);
        var images = (Vector<T>*)work.Pointer(ImageRow);
        nint whole = matrix.Rows / Vector<T>.Count;
        for (int size = matrix.Rows - 1; size > 0; size--)
        {
            cancellation.ThrowIfCancellationRequested();
            matrix.Row(size).CopyTo(v);
            v[size..].Clear();
            diagonal[size] = matrix[size, size];
            T norm = T.CopySign(T.Sqrt(Simd.Dot<T>(v, v)), v[size - 1]);
            coupling[size - 1] = -norm;
            if (T.Abs(norm) <= Precision * Precision)
            {
                continue;
            }

            // With |v|^2 = 2 the reflection is I - vv', and it maps A to A - vp' - pv'.
            nint part = (size + Vector<T>.Count - 1) / Vector<T>.Count;
            v[size - 1] += norm;
            Simd.Scale(T.One / T.Sqrt(norm * v[size - 1]), v);
            CombineRows(matrix, size, (T*)vs, ps, part);
            CombineRows(Vectors, size, (T*)vs, images, whole);
            p[size..].Clear();
            Simd.AddScaled(-Simd.Dot<T>(v, p) / Two, v, p);
            for (int i = 0; i < size; i++)
            {
                Vector<T>* row = (Vector<T>*)matrix.Pointer(i), vector = (Vector<T>*)Vectors.Pointer(i);
                Vector<T> ofV = new(-v[i]), ofP = new(-p[i]);
                for (nint t = 0; t < part; t++)
                {
                    row[t] = Simd.MultiplyAdd(ofV, ps[t], Simd.MultiplyAdd(ofP, vs[t], row[t]));
                }

                for (nint t = 0; t < whole; t++)
                {
                    vector[t] = Simd.MultiplyAdd(ofV, images[t], vector[t]);
                }
            }
        }

        diagonal[0] = matrix[0, 0];
    }

    /// <summary>Turns eigenvectors k and k + 1 in their plane.</summary>
    [MethodImpl(Simd.Inline)]
    private void Rotate(int k, T cosine, T sine)
    {
        Vector<T> c = new(cosine), s = new(sine);
        Vector<T>* x = (Vector<T>*)Vectors.Pointer(k), y = (Vector<T>*)Vectors.Pointer(k + 1);
        for (Vector<T>* end = x + (Vectors.Columns / Vector<T>.Count); x < end; x++, y++)
        {
            Vector<T> oldX = *x, oldY = *y;
            *x = Simd.MultiplyAdd(oldX, c, oldY * s);
            *y = Simd.MultiplyAdd(oldY, c, -oldX * s);
        }
    }

    [MethodImpl(Simd.Hot)]
    private void Diagonalise()
    {
        Span<T> d = work.Row(DiagonalRow), e = work.Row(CouplingRow);
        T negligible = T.Zero;
        for (int i = 0; i < d.Length; i++)
        {
            negligible = T.Max(negligible, Precision * (T.Abs(d[i]) + T.Abs(e[i])));
        }

        for (int last = d.Length - 1, steps = StepsPerValue * d.Length; last > 0 && steps > 0;)
        {
            if (T.Abs(e[last - 1]) <= negligible)
            {
                last--;
                continue;
            }

            cancellation.ThrowIfCancellationRequested();
            steps--;
            int first = last - 1;
            while (first > 0 && T.Abs(e[first - 1]) > negligible)
            {
                first--;
            }

            T half = (d[last - 1] - d[last]) / Two, square = e[last - 1] * e[last - 1];
            T shift = d[last] - (square / (half + T.CopySign(T.Sqrt((half * half) + square), half)));
            T x = d[first] - shift, bulge = e[first];
            for (int k = first; k < last; k++)
            {
                T radius = T.Sqrt((x * x) + (bulge * bulge));
                (T c, T s) = radius > T.Zero ? (x / radius, bulge / radius) : (T.One, T.Zero);
                if (k > first)
                {
                    e[k - 1] = radius;
                }

                T q = (s * (d[k + 1] - d[k])) + (Two * c * e[k]);
                d[k] += s * q;
                d[k + 1] -= s * q;
                e[k] = (c * q) - e[k];
                x = e[k];
                if (k + 1 < last)
                {
                    bulge = s * e[k + 1];
                    e[k + 1] *= c;
                }

                Rotate(k, c, s);
            }
        }
    }

    [MethodImpl(Simd.Hot)]
    private void SortDescending()
    {
        Span<T> values = Values, spare = work.Row(ReflectorRow);
        for (int i = 0; i < values.Length; i++)
        {
            int largest = i;
            for (int k = i + 1; k < values.Length; k++)
            {
                largest = values[k] > values[largest] ? k : largest;
            }

            (values[i], values[largest]) = (values[largest], values[i]);
            Vectors.Row(i).CopyTo(spare);
            Vectors.Row(largest).CopyTo(Vectors.Row(i));
            spare.CopyTo(Vectors.Row(largest));
        }
    }
}

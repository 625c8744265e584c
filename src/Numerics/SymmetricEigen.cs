using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace QapBnB.Numerics;

/// <summary>All eigenpairs of a symmetric matrix: Householder reduction, then implicit QR steps with Wilkinson's shift.</summary>
internal sealed class SymmetricEigen<T>(CancellationToken cancellation)
    where T : unmanaged, IFloatingPointIeee754<T>
{
    /// <summary>Two or three steps per eigenvalue are usual; the cap only ends the loop on input that is not finite.</summary>
    private const int StepsPerValue = 30;

    private static readonly T Two = T.One + T.One;
    private static readonly T Precision = T.BitIncrement(T.One) - T.One;

    private readonly Dense<T> work = new();

    /// <summary>The eigenvalues, largest first.</summary>
    public Span<T> Values => work.Row(0);

    /// <summary>Row i is the eigenvector of the i-th value.</summary>
    public Dense<T> Vectors { get; } = new();

    /// <summary>Decomposes <paramref name="matrix"/>, and overwrites it.</summary>
    public void Decompose(Dense<T> matrix)
    {
        int order = matrix.Rows;
        work.Reset(3, order);
        Vectors.Reset(order, order);
        for (int i = 0; i < order; i++)
        {
            Vectors[i, i] = T.One;
        }

        Tridiagonalise(matrix);
        Diagonalise();
        SortDescending();
    }

    [MethodImpl(Simd.Hot)]
    private static void Rotate(Span<T> x, Span<T> y, T cosine, T sine)
    {
        Span<Vector<T>> xs = MemoryMarshal.Cast<T, Vector<T>>(x), ys = MemoryMarshal.Cast<T, Vector<T>>(y);
        for (int i = 0; i < xs.Length; i++)
        {
            (xs[i], ys[i]) = ((xs[i] * cosine) + (ys[i] * sine), (ys[i] * cosine) - (xs[i] * sine));
        }

        for (int i = xs.Length * Vector<T>.Count; i < x.Length; i++)
        {
            (x[i], y[i]) = ((x[i] * cosine) + (y[i] * sine), (y[i] * cosine) - (x[i] * sine));
        }
    }

    [MethodImpl(Simd.Hot)]
    private void Tridiagonalise(Dense<T> matrix)
    {
        Span<T> diagonal = work.Row(0), coupling = work.Row(1), scratch = work.Row(2);
        for (int size = matrix.Rows - 1; size > 0; size--)
        {
            cancellation.ThrowIfCancellationRequested();
            Span<T> v = matrix.Row(size)[..size], p = scratch[..size];
            diagonal[size] = matrix[size, size];
            T norm = T.CopySign(T.Sqrt(Simd.Dot<T>(v, v)), v[^1]);
            coupling[size - 1] = -norm;
            if (T.Abs(norm) <= Precision * Precision)
            {
                continue;
            }

            // With |v|^2 = 2 the reflection is I - vv', and it maps A to A - vp' - pv'.
            v[^1] += norm;
            Simd.Scale(T.One / T.Sqrt(norm * v[^1]), v);
            for (int i = 0; i < size; i++)
            {
                p[i] = Simd.Dot<T>(v, matrix.Row(i));
            }

            Simd.AddScaled(-Simd.Dot<T>(v, p) / Two, v, p);
            for (int i = 0; i < size; i++)
            {
                Simd.AddScaled(-v[i], p, matrix.Row(i));
                Simd.AddScaled(-p[i], v, matrix.Row(i));
            }

            scratch.Clear();
            for (int i = 0; i < size; i++)
            {
                Simd.AddScaled(v[i], Vectors.Row(i), scratch);
            }

            for (int i = 0; i < size; i++)
            {
                Simd.AddScaled(-v[i], scratch, Vectors.Row(i));
            }
        }

        diagonal[0] = matrix[0, 0];
    }

    [MethodImpl(Simd.Hot)]
    private void Diagonalise()
    {
        Span<T> d = work.Row(0), e = work.Row(1);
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
                x = e[k] = (c * q) - e[k];
                if (k + 1 < last)
                {
                    bulge = s * e[k + 1];
                    e[k + 1] *= c;
                }

                Rotate(Vectors.Row(k), Vectors.Row(k + 1), c, s);
            }
        }
    }

    [MethodImpl(Simd.Hot)]
    private void SortDescending()
    {
        Span<T> values = Values, spare = work.Row(2);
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

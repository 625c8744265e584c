using System.Numerics;
using System.Runtime.CompilerServices;

namespace QapBnB.Numerics;

/// <summary>Inverts symmetric matrices in place by Gauss-Jordan sweeps, which need no pivoting when no eigenvalue is negative.</summary>
internal sealed class Inversion<T>(Product<T> product)
    where T : unmanaged, IFloatingPointIeee754<T>
{
    /// <summary>Deep enough for the product kernel to run well, and small enough for the unblocked part not to matter.</summary>
    private const int BlockSize = 16;

    private readonly Dense<T> pivot = new(), columns = new(), rows = new();

    /// <summary>A generalised inverse of a semidefinite matrix: pivots up to <paramref name="negligible"/> count as zero.</summary>
    [MethodImpl(Simd.Hot)]
    public static void Sweep(Dense<T> matrix, T negligible)
    {
        for (int p = 0; p < matrix.Rows; p++)
        {
            Span<T> pivotRow = matrix.Row(p);
            T inverse = pivotRow[p] > negligible ? T.One / pivotRow[p] : T.Zero;
            pivotRow[p] = T.One;
            Simd.Scale(inverse, pivotRow);
            for (int i = 0; i < matrix.Rows; i++)
            {
                if (i != p)
                {
                    T factor = matrix[i, p];
                    Simd.AddScaled(-factor, pivotRow, matrix.Row(i));
                    matrix[i, p] = -factor * inverse;
                }
            }
        }
    }

    /// <summary>The inverse of a positive definite matrix of padded order.</summary>
    [MethodImpl(Simd.Hot)]
    public void Invert(Dense<T> matrix)
    {
        int order = matrix.Rows;
        for (int first = 0; first < order; first += BlockSize)
        {
            int size = Math.Min(BlockSize, order - first);
            pivot.Reshape(size, size);
            columns.Reshape(order, size);
            rows.Reshape(size, order);
            for (int i = 0; i < order; i++)
            {
                Span<T> part = matrix.Row(i).Slice(first, size);
                bool inside = i >= first && i < first + size;
                part.CopyTo(inside ? pivot.Row(i - first) : columns.Row(i));
                part.Clear();
                if (inside)
                {
                    columns.Row(i).Clear();
                    part[i - first] = T.One;
                }
            }

            Sweep(pivot, T.Zero);
            product.Multiply(pivot.All, matrix.RowRange(first, size), rows.All);
            for (int i = 0; i < size; i++)
            {
                rows.Row(i).CopyTo(matrix.Row(first + i));
                Simd.Scale(-T.One, rows.Row(i));
            }

            product.MultiplyAdd(columns.All, rows.All, matrix.All);
        }
    }
}

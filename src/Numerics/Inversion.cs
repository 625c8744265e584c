using System.Runtime.CompilerServices;

namespace QapBnB.Numerics;

/// <summary>
/// Inverts symmetric matrices in place by Gauss-Jordan sweeps, which need no pivoting when no eigenvalue is negative.
/// </summary>
internal static class Inversion
{
    /// <summary>
    /// A generalised inverse of a semidefinite matrix: pivots up to <paramref name="negligible"/> count as zero.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    public static void Sweep(Dense<double> matrix, double negligible)
    {
        for (int p = 0; p < matrix.Rows; p++)
        {
            Span<double> pivotRow = matrix.Row(p);
            double inverse = pivotRow[p] > negligible ? 1 / pivotRow[p] : 0;
            pivotRow[p] = 1;
            Simd.Scale(inverse, pivotRow);
            for (int i = 0; i < matrix.Rows; i++)
            {
                if (i != p)
                {
                    double factor = matrix[i, p];
                    Simd.AddScaled(-factor, pivotRow, matrix.Row(i));
                    matrix[i, p] = -factor * inverse;
                }
            }
        }
    }
}

using System.Runtime.CompilerServices;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>The m - 1 eigenpairs, in doubles, of a symmetric matrix on the vectors whose entries add up to 0.</summary>
/// <param name="Values">Largest first.</param>
/// <param name="Vectors">One per value, of length 1.</param>
internal sealed record ProjectedSpectrum(double[] Values, double[][] Vectors)
{
    /// <summary>The reflection I - hh' takes the vector of ones to the last axis, which is then left out.</summary>
    [MethodImpl(Simd.Hot)]
    public static ProjectedSpectrum Of(long[] matrix, int m, CancellationToken cancellation)
    {
        var h = new double[m];
        Array.Fill(h, 1);
        h[m - 1] += Math.Sqrt(m);
        h = Array.ConvertAll(h, entry => entry / Math.Sqrt(m + Math.Sqrt(m)));

        // The reflected matrix is A - hp' - ph'.
        var p = new double[m];
        for (int cell = 0; cell < matrix.Length; cell++)
        {
            p[cell / m] += matrix[cell] * h[cell % m];
        }

        double half = Dot(h, p) / 2;
        for (int i = 0; i < m; i++)
        {
            p[i] -= half * h[i];
        }

        var reflected = new Dense<double>(Padding.Up(m - 1), Padding.Up(m - 1));
        for (int i = 0; i < m - 1; i++)
        {
            for (int k = 0; k < m - 1; k++)
            {
                reflected[i, k] = matrix[(i * m) + k] - (h[i] * p[k]) - (p[i] * h[k]);
            }
        }

        var eigen = new SymmetricEigen<double>(cancellation);
        eigen.Decompose(reflected);
        List<double> values = [];
        List<double[]> vectors = [];
        for (int row = 0; row < reflected.Rows; row++)
        {
            // The padding is coupled to nothing, so its vectors have no part in the matrix.
            double[] vector = [.. eigen.Vectors.Row(row)[..(m - 1)], 0];
            if (Dot(vector, vector) > 0.5)
            {
                double along = Dot(h, vector);
                values.Add(eigen.Values[row]);
                vectors.Add([.. vector.Zip(h, (entry, normal) => entry - (along * normal))]);
            }
        }

        return new ProjectedSpectrum([.. values], [.. vectors]);
    }

    private static double Dot(double[] one, double[] other)
    {
        double sum = 0;
        for (int i = 0; i < one.Length; i++)
        {
            sum += one[i] * other[i];
        }

        return sum;
    }
}

using System.Runtime.CompilerServices;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>
/// The Frobenius norm of L on the face, without the parts that are the same for all assignments or the linear costs of
/// closed pairs. L is made of Kronecker products, so the norm follows from its m by m tables.
/// </summary>
internal static class CostNorm
{
    [MethodImpl(Simd.Hot)]
    public static double Of(double[] flow, double[] distance, double[] linear, ReadOnlySpan<bool> open, int m)
    {
        var f = new CentredTable(flow, m);
        var d = new CentredTable(distance, m);

        // The norm of (F x D + F' x D') / 2, less its multiple of the identity.
        double symmetric = ((f.Squares * d.Squares) + (f.MirrorProducts * d.MirrorProducts)) / 2;
        double quadratic = symmetric - Math.Pow(f.Trace * d.Trace / (m - 1), 2);

        // The means that the centring took out of the two tables act as linear costs.
        double[] slopes = [.. linear];
        for (int i = 0; i < m; i++)
        {
            for (int j = 0; j < m; j++)
            {
                slopes[(i * m) + j] += m * ((f.RowMeans[i] * d.RowMeans[j]) + (f.ColumnMeans[i] * d.ColumnMeans[j]));
            }
        }

        LineFit.Remove(slopes, open, m);
        return Math.Sqrt(Math.Max(0, quadratic) + (Simd.Dot<double>(slopes, slopes) / 2));
    }

    /// <summary>A table's means, and sums over what is left of it without them.</summary>
    private sealed class CentredTable
    {
        [MethodImpl(Simd.Hot)]
        public CentredTable(double[] table, int m)
        {
            RowMeans = new double[m];
            ColumnMeans = new double[m];
            double mean = 0;
            for (int cell = 0; cell < table.Length; cell++)
            {
                RowMeans[cell / m] += table[cell] / m;
                ColumnMeans[cell % m] += table[cell] / m;
                mean += table[cell] / table.Length;
            }

            double Centred(int i, int k) => table[(i * m) + k] - RowMeans[i] - ColumnMeans[k] + mean;
            for (int i = 0; i < m; i++)
            {
                Trace += Centred(i, i);
                for (int k = 0; k < m; k++)
                {
                    double entry = Centred(i, k);
                    Squares += entry * entry;
                    MirrorProducts += entry * Centred(k, i);
                }
            }
        }

        public double[] RowMeans { get; }

        public double[] ColumnMeans { get; }

        public double Squares { get; }

        /// <summary>Of each entry (i, k) with entry (k, i).</summary>
        public double MirrorProducts { get; }

        public double Trace { get; }
    }
}

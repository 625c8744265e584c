using System.Runtime.CompilerServices;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>Fits a constant per row and per column to the open cells of a square table, by least squares.</summary>
internal static class LineFit
{
    /// <summary>The rounds end when one takes out less than this fraction of the squares that are left.</summary>
    private const double Settled = 1e-3;

    /// <summary>A full table takes one round. The more cells are closed, the more it takes.</summary>
    private const int MostRounds = 100;

    /// <summary>
    /// Takes the fit out of the open cells and clears the others. Returns the rows' constants, and then the columns'.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    public static double[] Remove(double[] table, ReadOnlySpan<bool> open, int m)
    {
        var counts = new double[2 * m];
        var weights = new double[table.Length];
        for (int i = 0, cell = 0; i < m; i++)
        {
            for (int j = 0; j < m; j++, cell++)
            {
                weights[cell] = open[cell] ? 1 : 0;
                table[cell] *= weights[cell];
                counts[i] += weights[cell];
                counts[m + j] += weights[cell];
            }
        }

        // Each round takes out the rows' means, and then the columns'.
        var fit = new double[2 * m];
        var means = new double[m];
        double before = double.PositiveInfinity;
        double left = Simd.Dot<double>(table, table);
        for (int round = 0; round < MostRounds && before - left > Settled * left; round++)
        {
            Array.Clear(means);
            for (int i = 0; i < m; i++)
            {
                Span<double> row = table.AsSpan(i * m, m), ofRow = weights.AsSpan(i * m, m);
                double mean = Simd.Dot<double>(row, ofRow) / Math.Max(1, counts[i]);
                fit[i] += mean;
                Simd.AddScaled<double>(-mean, ofRow, row);
                Simd.AddScaled<double>(1, row, means);
            }

            for (int j = 0; j < m; j++)
            {
                means[j] /= Math.Max(1, counts[m + j]);
                fit[m + j] += means[j];
            }

            for (int i = 0, cell = 0; i < m; i++)
            {
                for (int j = 0; j < m; j++, cell++)
                {
                    table[cell] -= means[j] * weights[cell];
                }
            }

            before = left;
            left = Simd.Dot<double>(table, table);
        }

        return fit;
    }
}

using System.Runtime.CompilerServices;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>
/// A symmetric matrix as its diagonal, x[i] + x[k] elsewhere, and what that misses. Its sum of products with any
/// permuted matrix is linear in the permutation, but for the misses.
/// </summary>
internal sealed class LineModel
{
    private readonly Int128[] diagonal;

    /// <summary>Fits x by least squares, which takes m &gt;= 3.</summary>
    [MethodImpl(Simd.Hot)]
    public LineModel(long[] matrix, int m)
    {
        LineSums sums = LineSums.Of(matrix, m);
        diagonal = sums.Diagonal;
        Int128 sumOfLines = sums.OffDiagonal.Aggregate((sum, row) => sum + row) / (2 * (m - 1));
        Lines = Array.ConvertAll(sums.OffDiagonal, row => (long)((row - sumOfLines) / (m - 2)));
        for (int i = 0; i < m; i++)
        {
            Int128 missed = 0;
            for (int k = 0; k < m; k++)
            {
                missed += i == k ? 0 : Math.Abs(matrix[(i * m) + k] - Lines[i] - Lines[k]);
            }

            AllMisses += missed;
            MostInRow = Int128.Max(MostInRow, missed);
        }
    }

    /// <summary>x.</summary>
    public long[] Lines { get; }

    /// <summary>The sum of their sizes.</summary>
    public Int128 AllMisses { get; }

    /// <summary>The largest such sum in a row, which no eigenvalue of the misses passes.</summary>
    public Int128 MostInRow { get; }

    /// <summary>What row i adds to the products when it meets row j of another matrix.</summary>
    [MethodImpl(Simd.Inline)]
    public Int128 Meeting(int i, LineSums other, int j) =>
        checked((diagonal[i] * other.Diagonal[j]) + (2 * Lines[i] * other.OffDiagonal[j]));
}

using System.Runtime.CompilerServices;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>A symmetric matrix's diagonal, and the sum of the rest of each row.</summary>
internal sealed record LineSums(Int128[] Diagonal, Int128[] OffDiagonal)
{
    [MethodImpl(Simd.Hot)]
    public static LineSums Of(long[] matrix, int m)
    {
        var sums = new LineSums(new Int128[m], new Int128[m]);
        for (int i = 0; i < m; i++)
        {
            sums.Diagonal[i] = matrix[i * (m + 1)];
            sums.OffDiagonal[i] = -sums.Diagonal[i];
            foreach (long entry in matrix.AsSpan(i * m, m))
            {
                sums.OffDiagonal[i] += entry;
            }
        }

        return sums;
    }
}

namespace QapBnB.Numerics;

internal static class Cholesky
{
    /// <summary>
    /// The numerical rank of a semidefinite matrix: the steps that pivoted Cholesky takes until no pivot exceeds the
    /// threshold.
    /// </summary>
    /// <param name="order">The matrix's order.</param>
    /// <param name="lower">Entry (a, b) for b &lt;= a.</param>
    /// <param name="threshold">The largest pivot that counts as zero.</param>
    /// <param name="cancellation">Looked at once per step.</param>
    public static int Rank(int order, Func<int, int, double> lower, double threshold, CancellationToken cancellation)
    {
        var factor = new Dense<double>(order, order);
        double[] pivots = [.. Enumerable.Range(0, order).Select(a => lower(a, a))];
        for (int rank = 0; rank < order; rank++)
        {
            double largest = pivots.Max();
            if (!(largest > threshold))
            {
                return rank;
            }

            cancellation.ThrowIfCancellationRequested();
            int p = Array.IndexOf(pivots, largest);
            for (int a = 0; a < order; a++)
            {
                double explained = Simd.Dot<double>(factor.Row(a)[..rank], factor.Row(p));
                double entry = lower(Math.Max(a, p), Math.Min(a, p)) - explained;
                factor[a, rank] = entry / Math.Sqrt(largest);
                pivots[a] -= entry * entry / largest;
            }

            pivots[p] = 0;
        }

        return order;
    }
}

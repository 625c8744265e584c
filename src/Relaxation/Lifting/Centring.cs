using QapBnB.Model;

namespace QapBnB.Relaxation;

/// <summary>
/// Constants taken out of an instance's matrices before they become floats. They shift every assignment's cost alike, and would
/// only use up digits. A warm node takes its parent's, so that the multiplier fits.
/// </summary>
internal sealed record Centring
{
    public Centring(Instance instance)
    {
        int n = instance.Size;
        (Flow, Distance) = (MedianOffDiagonal(instance.Flow, n), MedianOffDiagonal(instance.Distance, n));
        PerLine = new long[2 * n];
        long Single(int i, int j) => instance.Linear[(i * n) + j] + (instance.Flow[i * (n + 1)] * instance.Distance[j * (n + 1)]);
        for (int i = 0; i < n; i++)
        {
            PerLine[i] = Median(n, j => Single(i, j));
        }

        for (int j = 0; j < n; j++)
        {
            PerLine[n + j] = Median(n, i => Single(i, j) - PerLine[i]);
        }
    }

    public long Flow { get; }

    public long Distance { get; }

    /// <summary>What is taken from the linear costs of each facility, and then of each location.</summary>
    public long[] PerLine { get; init; }

    /// <summary>In row-major order, n entries lie between one diagonal entry and the next.</summary>
    private static long MedianOffDiagonal(long[] matrix, int n) => Median(n * (n - 1), t => matrix[t + 1 + (t / n)]);

    private static long Median(int count, Func<int, long> value)
    {
        var sorted = new long[count];
        for (int t = 0; t < count; t++)
        {
            sorted[t] = value(t);
        }

        sorted.AsSpan().Sort();
        return count == 0 ? 0 : sorted[count / 2];
    }
}

using QapBnB.Model;

namespace QapBnB.Relaxation;

/// <summary>
/// Constants taken out of an instance's matrices before they become floats. They shift every assignment's cost alike,
/// and would only use up digits. A warm node takes its parent's, so that the multiplier fits.
/// </summary>
internal sealed record Centring
{
    public Centring(Instance instance)
    {
        int n = instance.Size;
        Flow = MedianOffDiagonal(instance.Flow, n);
        Distance = MedianOffDiagonal(instance.Distance, n);
        HasSeveralScales = ScaleGaps.Exist(instance.Flow, n) || ScaleGaps.Exist(instance.Distance, n);
        PerLine = new long[2 * n];
        for (int i = 0; i < n; i++)
        {
            PerLine[i] = Median(n, j => CostAlone(instance, i, j));
        }

        for (int j = 0; j < n; j++)
        {
            PerLine[n + j] = Median(n, i => CostAlone(instance, i, j) - PerLine[i]);
        }
    }

    public long Flow { get; }

    public long Distance { get; }

    /// <summary>Whether a matrix has <see cref="ScaleGaps"/>, which no constant takes out.</summary>
    public bool HasSeveralScales { get; }

    /// <summary>What is taken from the linear costs of each facility, and then of each location.</summary>
    public long[] PerLine { get; init; }

    /// <summary>
    /// Empty, or what replaces the two medians: an n by n table of what is taken from the cost of each two facilities,
    /// and then one for each two locations. <see cref="CostReduction"/> finds them.
    /// </summary>
    public long[] PerBlock { get; init; } = [];

    /// <summary>What is taken from the cost between two different facilities, both directions together.</summary>
    public long OfFacilities(Instance instance, int i, int k)
    {
        int n = instance.Size;
        return PerBlock.Length > 0
            ? PerBlock[(i * n) + k]
            : Distance * (instance.Flow[(i * n) + k] + instance.Flow[(k * n) + i] - (2 * Flow));
    }

    /// <summary>The same between two different locations.</summary>
    public long OfLocations(Instance instance, int j, int l)
    {
        int n = instance.Size;
        return PerBlock.Length > 0
            ? PerBlock[((n + j) * n) + l]
            : Flow * (instance.Distance[(j * n) + l] + instance.Distance[(l * n) + j]);
    }

    /// <summary>What a pair costs whatever the others are: its linear cost, and the product of the diagonals.</summary>
    public static long CostAlone(Instance instance, int facility, int location)
    {
        int n = instance.Size;
        long withItself = instance.Flow[facility * (n + 1)] * instance.Distance[location * (n + 1)];
        return instance.Linear[(facility * n) + location] + withItself;
    }

    /// <summary>In row-major order, n entries lie between one diagonal entry and the next.</summary>
    private static long MedianOffDiagonal(long[] matrix, int n) =>
        Median(n * (n - 1), t => matrix[t + 1 + (t / n)]);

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

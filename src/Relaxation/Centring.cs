using QapBnB.Model;

namespace QapBnB.Relaxation;

/// <summary>
/// Constants taken out of an instance's matrices before they become floats. They shift every assignment's cost alike, and would
/// only use up digits. They are the same at every node, so that a parent's multiplier fits its children.
/// </summary>
internal sealed class Centring
{
    public Centring(Instance instance)
    {
        int n = instance.Size;
        Flow = Median(instance.Flow.Where((_, cell) => cell % (n + 1) != 0));
        Distance = Median(instance.Distance.Where((_, cell) => cell % (n + 1) != 0));
        long Single(int i, int j) => instance.Linear[(i * n) + j] + (instance.Flow[i * (n + 1)] * instance.Distance[j * (n + 1)]);
        IEnumerable<int> all = Enumerable.Range(0, n);
        long[] perFacility = [.. all.Select(i => Median(all.Select(j => Single(i, j))))];
        PerFacility = perFacility;
        PerLocation = [.. all.Select(j => Median(all.Select(i => Single(i, j) - perFacility[i])))];
    }

    public long Flow { get; }

    public long Distance { get; }

    public long[] PerFacility { get; }

    public long[] PerLocation { get; }

    private static long Median(IEnumerable<long> values)
    {
        long[] sorted = [.. values];
        Array.Sort(sorted);
        return sorted.Length == 0 ? 0 : sorted[sorted.Length / 2];
    }
}

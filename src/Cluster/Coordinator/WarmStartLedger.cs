using System.Diagnostics;
using QapBnB.BranchAndBound;
using QapBnB.Relaxation;

namespace QapBnB.Cluster;

/// <summary>
/// The stored warm starts that the search knows of. It drops those that no open node needs, and past its allowance
/// those needed last. Only the search's thread uses it.
/// </summary>
/// <param name="interval">The least time between two sweeps.</param>
/// <param name="allowance">The bytes that they may take.</param>
/// <param name="remove">Removes them from the server.</param>
internal sealed class WarmStartLedger(TimeSpan interval, Func<long> allowance, Action<List<Blob>> remove)
{
    /// <summary>A sweep reads every open node, so the wait grows by this for each: 100 times the reading.</summary>
    private const double SecondsBetweenPerNode = 2e-5;

    private readonly HashSet<StoredWarmStart> stored = [];
    private readonly Stopwatch sinceSweep = Stopwatch.StartNew();
    private int openNodes;

    public void Add(WarmStart? warm)
    {
        if (warm is StoredWarmStart arrived)
        {
            stored.Add(arrived);
        }
    }

    public void Sweep(Func<SearchState> snapshot)
    {
        TimeSpan wait = interval + TimeSpan.FromSeconds(SecondsBetweenPerNode * openNodes);
        if (stored.Count == 0 || sinceSweep.Elapsed < wait)
        {
            return;
        }

        IReadOnlyList<Node> open = snapshot().Open;
        openNodes = open.Count;
        long room = allowance();
        HashSet<StoredWarmStart> kept = [.. InOrderOfNeed(open).TakeWhile(warm => (room -= warm.Bytes) >= 0)];
        List<StoredWarmStart> dropped = [.. stored.Except(kept)];
        dropped.ForEach(warm => warm.IsDropped = true);
        stored.ExceptWith(dropped);
        if (dropped.Count > 0)
        {
            remove(dropped.ConvertAll(warm => warm.Blob));
        }

        sinceSweep.Restart();
    }

    /// <summary>First those that tasks have named, then by their nodes' least bound.</summary>
    private IEnumerable<StoredWarmStart> InOrderOfNeed(IEnumerable<Node> open) => open
        .Where(node => node.Warm is StoredWarmStart warm && stored.Contains(warm))
        .GroupBy(node => (StoredWarmStart)node.Warm!, node => node.Bound)
        .OrderByDescending(family => family.Key.IsSent)
        .ThenBy(family => family.Min())
        .Select(family => family.Key);
}

using QapBnB.Relaxation;

namespace QapBnB.BranchAndBound;

/// <summary>The open nodes that no worker holds, and what they cost in memory. Not thread-safe.</summary>
/// <param name="budget">The bytes that nodes and warm states may take.</param>
internal sealed class Frontier(long budget)
{
    /// <summary>Past this many bytes of warm states, started families are finished first: that frees them and costs no extra node.</summary>
    private const long AmpleWarmBytes = 400L << 20;

    /// <summary>The collector lets about as much garbage pile up as there is live data.</summary>
    private const int GarbageFactor = 2;

    /// <summary>A node, its arrays' headers and its entries in the two orders.</summary>
    private const int BytesPerNode = 240;

    private readonly SortedSet<Node> byBound = new(Comparer<Node>.Create((a, b) =>
        a.Bound != b.Bound ? a.Bound.CompareTo(b.Bound) : DeeperFirst(a, b)));

    private readonly SortedSet<Node> byDepth = new(Comparer<Node>.Create(DeeperFirst));
    private readonly Dictionary<WarmStart, List<Node>> families = [];
    private long nodeBytes, warmBytes;

    public int Count => byBound.Count;

    public IEnumerable<Node> Nodes => byBound;

    public long LeastBound => Count == 0 ? long.MaxValue : byBound.Min!.Bound;

    /// <summary>The nodes alone take over half the budget, so the deepest go first, which keeps their number down.</summary>
    public bool IsDiving => 2 * GarbageFactor * nodeBytes > budget;

    /// <summary>Even without warm states, and diving, the nodes do not fit.</summary>
    public bool IsFull => GarbageFactor * nodeBytes > budget;

    public long DroppedWarmStates { get; private set; }

    public void Add(Node node)
    {
        byBound.Add(node);
        byDepth.Add(node);
        nodeBytes += BytesOf(node);
        if (node.Warm is { } warm)
        {
            if (families.TryAdd(warm, []))
            {
                warmBytes += warm.Bytes;
            }

            families[warm].Add(node);
        }
    }

    /// <summary>Drops warm states until the budget holds, starting with those needed last.</summary>
    public void Shrink()
    {
        while (families.Count > 0 && GarbageFactor * (nodeBytes + warmBytes) > budget)
        {
            (WarmStart warm, List<Node> family) = families.MaxBy(entry => entry.Value.Min(node => (node.Bound, node.Id)));
            family.ForEach(node => node.Warm = null);
            families.Remove(warm);
            (warmBytes, DroppedWarmStates) = (warmBytes - warm.Bytes, DroppedWarmStates + 1);
        }
    }

    /// <summary>Takes the node with the least bound, or the deepest where memory calls for it or more than <paramref name="ample"/> are open.</summary>
    public Node Take(int ample = int.MaxValue) => Remove((IsDiving || Count > ample || warmBytes > AmpleWarmBytes ? byDepth : byBound).Min!);

    /// <summary>Removes the nodes whose bound reaches the cutoff, and returns their share of the tree.</summary>
    public double Prune(long cutoff)
    {
        double share = 0;
        while (Count > 0 && byBound.Max!.Bound >= cutoff)
        {
            share += Remove(byBound.Max).Share;
        }

        return share;
    }

    private static int DeeperFirst(Node a, Node b) => a.Fixed.Length != b.Fixed.Length ? b.Fixed.Length - a.Fixed.Length : a.Id.CompareTo(b.Id);

    /// <summary>Siblings share their discarded pairs; a node is charged a part of them.</summary>
    private static long BytesOf(Node node) => BytesPerNode + (8L * node.Fixed.Length) + (node.Discarded.Bytes / 4);

    private Node Remove(Node node)
    {
        byBound.Remove(node);
        byDepth.Remove(node);
        nodeBytes -= BytesOf(node);
        if (node.Warm is { } warm && families[warm].Remove(node) && families[warm].Count == 0)
        {
            families.Remove(warm);
            warmBytes -= warm.Bytes;
        }

        return node;
    }
}

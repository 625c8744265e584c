using QapBnB.Relaxation;

namespace QapBnB.BranchAndBound;

/// <summary>The open nodes that no worker holds, and what they cost in memory. Not thread-safe.</summary>
/// <param name="budget">The bytes that nodes and warm starts may take.</param>
/// <param name="outlook">The search's, if it can have a time limit.</param>
internal sealed class Frontier(long budget, Outlook? outlook = null)
{
    /// <summary>Past this many nodes the deepest go first, so that memory stays flat however long the search.</summary>
    public const int AmpleNodes = 100_000;

    /// <summary>
    /// Past this many bytes of warm starts, the deepest nodes go first. That finishes families of siblings, which
    /// frees their warm starts and costs no extra node.
    /// </summary>
    private const long AmpleWarmBytes = 400L << 20;

    /// <summary>
    /// While the least bounds go first, warm starts past this many bytes are dropped. They are those of the greatest
    /// bounds, which the search will not reach in its time.
    /// </summary>
    private const long MostWarmBytes = 2 * AmpleWarmBytes;

    /// <summary>The collector lets about as much garbage pile up as there is live data.</summary>
    private const int GarbageFactor = 2;

    /// <summary>A node, its arrays' headers and its entries in the two orders.</summary>
    private const int BytesPerNode = 256;

    /// <summary>A group's confinement, its set of pairs, and their arrays' headers.</summary>
    private const int BytesPerConfinement = 144;

    private readonly SortedSet<Node> byBound = new(Comparer<Node>.Create((a, b) =>
        a.Bound != b.Bound ? a.Bound.CompareTo(b.Bound) : DeeperFirst(a, b)));

    private readonly SortedSet<Node> byDepth = new(Comparer<Node>.Create(DeeperFirst));
    private readonly Dictionary<WarmStart, List<Node>> families = [];
    private long nodeBytes;
    private long warmBytes;

    public int Count => byBound.Count;

    public IEnumerable<Node> Nodes => byBound;

    public long LeastBound => Count == 0 ? long.MaxValue : byBound.Min!.Bound;

    /// <summary>The nodes alone take over half the budget. The deepest go first, to keep them few.</summary>
    public bool IsDiving => 2 * GarbageFactor * nodeBytes > budget;

    /// <summary>Even without warm starts, and diving, the nodes do not fit.</summary>
    public bool IsFull => GarbageFactor * nodeBytes > budget;

    /// <summary>Whether the budget made it drop any.</summary>
    public bool HasDroppedWarmStarts { get; private set; }

    /// <summary>Whether the least bound goes first even where nodes or warm starts pile up.</summary>
    private bool PutsBoundFirst => outlook is { IsEndOutOfReach: true };

    private bool IsOverBudget => GarbageFactor * (nodeBytes + warmBytes) > budget;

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

    /// <summary>Drops warm starts until the budget holds, starting with those needed last.</summary>
    public void Shrink()
    {
        while (families.Count > 0 && (IsOverBudget || (PutsBoundFirst && warmBytes > MostWarmBytes)))
        {
            HasDroppedWarmStarts |= IsOverBudget;
            (WarmStart warm, List<Node> family) =
                families.MaxBy(entry => entry.Value.Min(node => (node.Bound, node.Id)));
            family.ForEach(node => node.Warm = null);
            families.Remove(warm);
            warmBytes -= warm.Bytes;
        }
    }

    /// <summary>
    /// Takes the node with the least bound, or the deepest where memory calls for it or more than
    /// <paramref name="ample"/> are open.
    /// </summary>
    public Node Take(int ample)
    {
        bool pilesUp = Count > AmpleNodes || warmBytes > AmpleWarmBytes;
        bool takesDeepest = IsDiving || Count > ample || (pilesUp && !PutsBoundFirst);
        return Remove(takesDeepest ? byDepth.Min! : byBound.Min!);
    }

    /// <summary>Removes the nodes whose bound reaches the cutoff, and returns their part of the tree.</summary>
    public double Prune(long cutoff)
    {
        double part = 0;
        while (Count > 0 && byBound.Max!.Bound >= cutoff)
        {
            part += Remove(byBound.Max).Part;
        }

        return part;
    }

    private static int DeeperFirst(Node a, Node b) => a.Depth != b.Depth ? b.Depth - a.Depth : a.Id.CompareTo(b.Id);

    /// <summary>Siblings share their discarded pairs, and each is charged a part. A group has its own.</summary>
    private static long BytesOf(Node node) => node.Confinement is { } group
        ? BytesPerNode + BytesPerConfinement + (4L * (group.Lines.Length + group.Members.Length)) + node.Discarded.Bytes
        : BytesPerNode + (8L * node.Fixed.Length) + (node.Discarded.Bytes / 4);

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

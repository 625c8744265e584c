using QapBnB.Model;

namespace QapBnB.BranchAndBound;

/// <summary>
/// The open nodes and the counters of a search. A node is open, in the frontier or with a worker, until a report
/// closes it or its bound reaches the cutoff, so none can be lost. Not thread-safe.
/// </summary>
internal sealed class SearchTree
{
    private readonly Dictionary<long, Node> held = [];
    private long nextId;

    /// <summary>The open nodes' part of the whole tree, by the branching's forecasts.</summary>
    private double openPart;

    public SearchTree(Shortlist empty, SearchState start, Frontier frontier)
    {
        Shortlist = empty;
        Frontier = frontier;
        nextId = start.NextId;
        Nodes = start.Nodes;
        Iterations = start.Iterations;
        foreach (Node node in start.Open)
        {
            Open(node);
        }
    }

    public Frontier Frontier { get; }

    /// <summary>The solutions that the frontier was last pruned against.</summary>
    public Shortlist Shortlist { get; private set; }

    public Solution? Best => Shortlist.Best;

    /// <summary>The nodes that were worked on, in this run and in those that it continues.</summary>
    public long Nodes { get; private set; }

    public long Iterations { get; private set; }

    /// <summary>How many nodes the workers hold.</summary>
    public int Held => held.Count;

    public IEnumerable<Node> OpenNodes => held.Values.Concat(Frontier.Nodes);

    /// <summary>An estimate of the part of the work that is done.</summary>
    public double Explored => Math.Clamp(1 - openPart, 0, 1);

    public long Cutoff => Shortlist.Cutoff;

    /// <summary>The root's bound while a worker still has it. It is proven, but is not yet in any report.</summary>
    public long AnnouncedBound { get; private set; } = long.MinValue;

    /// <summary>Every assignment that costs less than this has a cost of the shortlist.</summary>
    public long RankingBound => Math.Min(Cutoff, Math.Max(ReportedBound, AnnouncedBound));

    /// <summary>No assignment of the instance costs less than this.</summary>
    public long Bound => Math.Min(Best?.Cost ?? long.MaxValue, RankingBound);

    /// <summary>Whether the reports leave no open node that can hold an assignment for the shortlist.</summary>
    public bool IsClosed => ReportedBound >= Cutoff;

    private long ReportedBound =>
        held.Values.Aggregate(Math.Min(Cutoff, Frontier.LeastBound), (least, node) => Math.Min(least, node.Bound));

    /// <summary>The solution's cost, or without one a number above all costs.</summary>
    public static long CutoffOf(Solution? best, Instance instance) => best?.Cost ?? instance.RoundUp(long.MaxValue);

    /// <summary>Moves the next node from the frontier to the workers.</summary>
    public Node Take(int ample)
    {
        Node node = Frontier.Take(ample);
        held.Add(node.Id, node);
        return node;
    }

    /// <summary>Hands the workers a node from another tree, under an id of this one.</summary>
    public Node Adopt(Node node)
    {
        Node adopted = node with { Id = nextId++ };
        held.Add(adopted.Id, adopted);
        return adopted;
    }

    public void Announce(long rootBound) => AnnouncedBound = Math.Max(AnnouncedBound, rootBound);

    public void Improve(Solution solution)
    {
        Shortlist = Shortlist.With(solution);
        openPart -= Frontier.Prune(Cutoff);
    }

    /// <summary>
    /// Replaces a node that a worker held by what the reports leave open, and returns each report with its node.
    /// The reports are on <paramref name="top"/> and on any of its descendants, parents first.
    /// </summary>
    public List<(Node Node, NodeReport Report)> Absorb(Node top, IReadOnlyList<NodeReport> reports)
    {
        var open = new Dictionary<Pair[], Node>(PathComparer.Instance) { [top.Fixed] = top };
        var visited = new List<(Node, NodeReport)>();
        foreach (NodeReport report in reports)
        {
            if (!open.Remove(report.Fixed, out Node? node))
            {
                throw new InvalidOperationException("A worker reported on a node that it was not given.");
            }

            visited.Add((node, report));
            Nodes += report.Outcome == NodeOutcome.Unfinished ? 0 : 1;
            Iterations += report.Iterations;
            foreach (Node successor in node.Successors(report, () => nextId++))
            {
                open.Add(successor.Fixed, successor);
            }
        }

        held.Remove(top.Id);
        openPart -= top.Part;
        foreach (Node node in open.Values.Where(node => node.Bound < Cutoff))
        {
            Open(node);
        }

        Frontier.Shrink();
        return visited;
    }

    /// <summary><paramref name="kept"/> must be no worse than any list that a node was closed against.</summary>
    public SearchState Snapshot(IReadOnlyList<Solution> kept, double seconds)
    {
        Node[] open = [.. OpenNodes.Where(node => node.Bound < Cutoff)];
        return new SearchState(kept.Count == 0 ? null : kept[0], open, nextId, Nodes, Iterations, seconds)
        {
            Wanted = Shortlist.Wanted,
            RunnersUp = [.. kept.Skip(1)],
        };
    }

    private void Open(Node node)
    {
        Frontier.Add(node);
        openPart += node.Part;
    }
}

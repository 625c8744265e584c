using System.Diagnostics;
using System.Runtime.ExceptionServices;
using QapBnB.Relaxation;

namespace QapBnB.BranchAndBound;

/// <summary>A node of the search, with its predicted part of its parent's work.</summary>
internal readonly record struct WeightedNode(Node Node, double Weight);

/// <summary>The search's own tree for a sampler: the workers of a solve expand the nodes that it draws.</summary>
/// <param name="context">What the workers share. Its time limit counts from now.</param>
/// <param name="inbox">What the context's writer writes to.</param>
/// <param name="tick">Called again and again while the workers work.</param>
/// <param name="cancellation">Stops the work.</param>
internal sealed class NodeExpander(SearchContext context, Inbox inbox, Action tick, CancellationToken cancellation)
    : ISampledTree<WeightedNode>, IDisposable
{
    /// <summary>The work below a node grows about as this power of its gap. 1 and 3 do about as well.</summary>
    private const double GapPower = 2;

    /// <summary>Keeps the score of a weightless child positive.</summary>
    private const double LeastWeight = 1e-6;

    /// <summary>Wider levels, or more open nodes, would take so long to draw from that the limit is overrun.</summary>
    private const int MostPerLevel = 1024, MostOpen = 200_000;

    /// <summary>Half the budget is for the nodes that are kept, and as much garbage as live data piles up.</summary>
    private const int BudgetParts = 4;

    /// <summary>A node without its pairs and its warm start, and its entries in the sampler's lists.</summary>
    private const int BytesPerNode = 240;

    private readonly long deadline = Clock.Deadline(context.Settings.Options.TimeLimit);
    private WorkerPool? pool;
    private long nextId = 2;

    /// <summary>The most that one node's children have taken.</summary>
    private long familyBytes = 1;

    /// <summary>The nodes that were finished, and the seconds of all work, finished or not.</summary>
    public Effort Spent { get; private set; }

    public double SecondsLeft =>
        context.Settings.Threads * Stopwatch.GetElapsedTime(Stopwatch.GetTimestamp(), deadline).TotalSeconds;

    public bool IsStopped => cancellation.IsCancellationRequested || Stopwatch.GetTimestamp() >= deadline;

    /// <summary>The families of two levels are in memory at once.</summary>
    public int LargestWidth => (int)Math.Min(MostPerLevel, PartOfBudget / (2 * familyBytes));

    private long PartOfBudget => context.Memory.FrontierBytes / BudgetParts;

    public bool IsOpen(WeightedNode node) => node.Node.Bound < context.Incumbent.Cutoff;

    public double Score(WeightedNode node)
    {
        double gap = Math.Max(1, (double)context.Incumbent.Cutoff - node.Node.Bound);
        return Math.Max(node.Weight, LeastWeight) * Math.Pow(gap, GapPower);
    }

    public bool HasRoomFor(IEnumerable<WeightedNode> nodes)
    {
        var distinct = new HashSet<Node>(nodes.Select(node => node.Node), ReferenceEqualityComparer.Instance);
        return distinct.Count <= MostOpen && BytesOf(distinct) <= PartOfBudget;
    }

    public IReadOnlyList<Expansion<WeightedNode>> Expand(IReadOnlyList<WeightedNode> nodes)
    {
        pool ??= new WorkerPool(context);
        foreach (WeightedNode node in nodes)
        {
            pool.Submit(node.Node);
        }

        var done = new Dictionary<long, Expansion<WeightedNode>>();
        while (done.Count < nodes.Count && !IsStopped)
        {
            inbox.Await();
            ReadMessages(done);
            tick();
        }

        if (done.Count < nodes.Count)
        {
            // The workers report the bounds that they have reached as they stop.
            Dispose();
            ReadMessages(done);
        }

        return [.. nodes.Select(node => done.GetValueOrDefault(node.Node.Id) ?? new(false, 0, [node]))];
    }

    public void Dispose()
    {
        pool?.Dispose();
        pool = null;
    }

    private static long BytesOf(IReadOnlyCollection<Node> nodes) =>
        nodes.Sum(node => BytesPerNode + (8L * node.Fixed.Length) + node.Discarded.Bytes)
        + nodes.Select(node => node.Warm).OfType<WarmStart>().Distinct().Sum(warm => warm.Bytes);

    private void ReadMessages(Dictionary<long, Expansion<WeightedNode>> done)
    {
        while (inbox.Read() is { } message)
        {
            switch (message)
            {
                case Message.Done(Node node, [NodeReport report]) work:
                    done[node.Id] = Take(node, report, report.Times.Total + work.SavedSeconds);
                    break;
                case Message.Failed(Exception error):
                    ExceptionDispatchInfo.Throw(error);
                    break;
            }
        }
    }

    private Expansion<WeightedNode> Take(Node node, NodeReport report, double seconds)
    {
        bool isFinished = report.Outcome != NodeOutcome.Unfinished;
        Spent += new Effort(isFinished ? 1 : 0, seconds);

        // Below a node whose part is 1, each child's part is its weight.
        Node[] successors = [.. (node with { Part = 1 }).Successors(report, () => nextId++)];
        familyBytes = Math.Max(familyBytes, BytesOf(successors));
        return new(isFinished, seconds, Array.ConvertAll(successors, child => new WeightedNode(child, child.Part)));
    }
}

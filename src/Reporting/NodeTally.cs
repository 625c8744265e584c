namespace QapBnB.Reporting;

/// <summary>Sums over some of a log's nodes, which do not keep the nodes.</summary>
internal sealed class NodeTally
{
    public int Nodes { get; private set; }

    public int Pruned { get; private set; }

    public int Exhausted { get; private set; }

    public int Branched { get; private set; }

    public long Iterations { get; private set; }

    public decimal LeastBound { get; private set; } = decimal.MaxValue;

    public decimal GreatestBound { get; private set; } = decimal.MinValue;

    public double Seconds { get; private set; }

    /// <summary>A tally for each key, in the order in which the keys first appear.</summary>
    public static IEnumerable<KeyValuePair<TKey, NodeTally>> By<TKey>(SearchLog log, Func<LogNode, TKey> key)
        where TKey : notnull =>
        log.Nodes.AggregateBy(key, _ => new NodeTally(), (tally, node) => tally.Add(node));

    private NodeTally Add(LogNode node)
    {
        Nodes++;
        Pruned += node.Outcome == "pruned" ? 1 : 0;
        Exhausted += node.Outcome == "exhausted" ? 1 : 0;
        Branched += node.Outcome == "branched" ? 1 : 0;
        Iterations += node.Iterations;
        LeastBound = Math.Min(LeastBound, node.BoundAfter);
        GreatestBound = Math.Max(GreatestBound, node.BoundAfter);
        Seconds += node.Seconds;
        return this;
    }
}

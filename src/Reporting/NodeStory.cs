using QapBnB.Formats;
using QapBnB.Model;
using QapBnB.Storage;

namespace QapBnB.Reporting;

/// <summary>One node's story: how the search came to it, what was tried there, and why it was or was not pruned.</summary>
internal sealed class NodeStory
{
    private readonly SearchLog log;

    public NodeStory(SearchLog log, long id)
    {
        this.log = log;

        // A parent's line comes before its children's, and a node that was interrupted and resumed has a later line too.
        for ((int at, long? wanted) = (log.Nodes.Count - 1, id); at >= 0 && wanted is not null; at--)
        {
            if (log.Nodes[at].Id == wanted)
            {
                Path.Insert(0, log.Nodes[at]);
                wanted = log.Nodes[at].Parent;
            }
        }

        if (Path.Count == 0)
        {
            throw new InputException($"{log.Name}: there is no node {id}. A node that was still open, or that its inherited bound pruned, has no line.");
        }
    }

    /// <summary>What each reason for stopping means, as a sentence.</summary>
    public static IReadOnlyDictionary<string, string> Reasons { get; } = new Dictionary<string, string>
    {
        ["cutoff"] = "Its bound reached the best cost, so nothing in it can be better.",
        ["exhausted"] = "The Gilmore-Lawler search was cheaper than the relaxation here, and went through all of it.",
        ["stalled"] = "Its bound was rising too slowly to reach the best cost.",
        ["iteration_limit"] = "It used up its iterations before its bound reached the best cost.",
        ["node_time_limit"] = "It hit the node time limit, and kept the bound that it had.",
        ["diverged"] = "The relaxation's numbers left their range, so it kept its earlier bound.",
        ["not_relaxed"] = "It was not relaxed: it is too large or too small for that, or some facility or location had one choice left.",
        ["interrupted"] = "The search stopped while a worker had it.",
    };

    /// <summary>From the root down to the node.</summary>
    public List<LogNode> Path { get; } = [];

    public IEnumerable<string> Sentences()
    {
        LogNode node = Path[^1];
        yield return $"Node {node.Id} ({LogSummary.Placement(log, node)}) is at depth {node.Depth}. "
            + $"Worker {node.Worker} took it after {Show.Duration(node.Start)}, and spent {Show.Duration(node.Seconds)} on it.";
        yield return $"Its bound went from {Show.Short(node.BoundBefore)} to {Show.Short(node.BoundAfter)}; the best cost was {Show.Short(node.Best)}.";
        yield return (node.Iterations > 0 ? $"The relaxation started {(node.Warm ? "warm" : "cold")} and took {node.Iterations} iterations. " : "")
            + $"The Gilmore-Lawler search computed {node.CheapNodes} bounds, and reduced costs discarded {node.Discards} pairs.";
        yield return $"{Reasons.GetValueOrDefault(node.Stop, node.Stop)} Outcome: {node.Outcome}{(node.Outcome == "branched" ? $", into {node.Children}" : "")}.";
    }

    public IEnumerable<TextTable> Tables()
    {
        yield return Table("Path from the root", Path);
        yield return Table("Children that were worked on", log.Nodes.Where(node => node.Parent == Path[^1].Id));
        yield return new TextTable(
            "Checks (in floating point)", ["Iteration", "Bound"], [.. (Path[^1].Checks ?? []).Select(check => LogSummary.Cells(check[0], FormattableString.Invariant($"{check[1]:G9}")))]);
    }

    private TextTable Table(string title, IEnumerable<LogNode> nodes) => new(
        title,
        ["Node", "Fixes", "Outcome", "Why", "Bound", "Iterations"],
        [.. nodes.Select(node => LogSummary.Cells(node.Id, LogSummary.Placement(log, node), node.Outcome, node.Stop, node.BoundAfter, node.Iterations))]);
}

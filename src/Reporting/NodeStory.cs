using QapBnB.Formats;
using QapBnB.Reporting;

namespace QapBnB;

/// <summary>One node's story: how the search came to it, what was tried, and why it was or was not pruned.</summary>
public sealed class NodeStory
{
    private readonly SearchLog log;
    private readonly List<LogNode> path = [];

    /// <summary>The story of the node with this id.</summary>
    /// <exception cref="InputException">The log has no such node.</exception>
    public NodeStory(SearchLog log, long id)
    {
        this.log = log;

        // A parent's line comes before its children's, and a node that was interrupted has a later line too.
        long? wanted = id;
        for (int index = log.Nodes.Count - 1; index >= 0; index--)
        {
            LogNode node = log.Nodes[index];
            if (node.Id == wanted)
            {
                path.Insert(0, node);
                wanted = node.Parent;
            }
        }

        if (path.Count == 0)
        {
            throw new InputException($"{log.Name}: there is no node {id}. "
                + "A node that was still open, or that its inherited bound pruned, has no line.");
        }
    }

    /// <summary>From the root down to the node.</summary>
    public IReadOnlyList<LogNode> Path => path;

    /// <summary>What each reason for stopping means, as a sentence.</summary>
    internal static IReadOnlyDictionary<string, string> Reasons { get; } = new Dictionary<string, string>
    {
        ["cutoff"] = "Its bound reached the best cost, so nothing in it can be better.",
        ["no_assignment"] = "Its bound rose above every cost, so no assignment in it keeps the rules.",
        ["exhausted"] = "The Gilmore-Lawler search was cheaper than the relaxation here, and went through all of it.",
        ["stalled"] = "Its bound was rising too slowly to reach the best cost.",
        ["iteration_limit"] = "It used up its iterations before its bound reached the best cost.",
        ["node_time_limit"] = "It hit the node time limit, and kept the bound that it had.",
        ["diverged"] = "The relaxation's numbers left their range, so it kept its earlier bound.",
        ["not_relaxed"] = "It was not relaxed: it is too large or too small for that, "
            + "or some facility or location had one choice left.",
        ["interrupted"] = "The search stopped while a worker had it.",
    };

    /// <summary>What happened at the node, in a few lines.</summary>
    public IEnumerable<string> Sentences()
    {
        LogNode node = path[^1];
        yield return $"Node {node.Id} ({Decisions.Brief(log, node)}) is at depth {node.Depth}. "
            + $"Worker {node.Worker} took it after {Show.Duration(node.Start)}, "
            + $"and spent {Show.Duration(node.Seconds)} on it.";
        if (node.Group is { } group)
        {
            yield return Decisions.Sentence(log, group);
        }

        yield return $"Its bound went from {Show.Brief(node.BoundBefore)} to {Show.Brief(node.BoundAfter)}; "
            + (node.Best is null ? "there was no cost to beat yet." : $"the best cost was {Show.Brief(node.Best)}.");
        string relaxation = node.Iterations > 0
            ? $"The relaxation started {(node.Warm ? "warm" : "cold")} and took {node.Iterations} iterations. "
            : "";
        yield return $"{relaxation}The Gilmore-Lawler search computed {node.GilmoreLawlerNodes} bounds, "
            + $"and reduced costs discarded {node.Discards} pairs.";
        string children = node.Outcome == "branched" ? $", into {node.Children}" : "";
        string kind = node is { Stop: "cutoff", Best: null } ? "no_assignment" : node.Stop;
        yield return $"{Reasons.GetValueOrDefault(kind, kind)} Outcome: {node.Outcome}{children}.";
    }

    /// <summary>Its path, its children, and in a verbose log its checks.</summary>
    public IEnumerable<TextTable> Tables()
    {
        yield return Table("Path from the root", path);
        yield return Table("Children that were worked on", log.Nodes.Where(node => node.Parent == path[^1].Id));
        yield return new TextTable(
            "Checks (in floating point)",
            ["Iteration", "Bound"],
            (path[^1].Checks ?? []).Select(object?[] (check) =>
                [check[0], FormattableString.Invariant($"{check[1]:G9}")]));
    }

    private TextTable Table(string title, IEnumerable<LogNode> nodes) => new(
        title,
        ["Node", "Decides", "Outcome", "Why", "Bound", "Iterations"],
        nodes.Select(object?[] (node) =>
            [node.Id, Decisions.Brief(log, node), node.Outcome, node.Stop, node.BoundAfter, node.Iterations]));
}

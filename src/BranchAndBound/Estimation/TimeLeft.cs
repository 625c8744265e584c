namespace QapBnB.BranchAndBound;

/// <summary>
/// Follows a running search, and predicts its time on the clock: the seconds that a <see cref="WorkModel"/> expects
/// below the open nodes, at the rate at which the workers have so far finished such seconds.
/// </summary>
/// <param name="start">The search's clock when this run began.</param>
internal sealed class TimeLeft(double start)
{
    /// <summary>A prediction takes a few milliseconds, so it is renewed no more often.</summary>
    private const double LeastSecondsBetween = 0.5;

    /// <summary>It also reads every open node, so the wait grows by this for each: 100 times the reading.</summary>
    private const double SecondsBetweenPerNode = 2e-5;

    /// <summary>The weight of a node from a checkpoint, whose parent this run has not seen.</summary>
    private const double UnknownWeight = 0.1;

    /// <summary>By id, the branched nodes that may have open children.</summary>
    private Dictionary<long, (long Bound, double Part)> parents = [];
    private WorkModel? model;
    private long topBound;
    private double rateSince = start;
    private double nodeSeconds;
    private double due = start + LeastSecondsBetween;
    private double? seconds;

    /// <summary>Learns from a node; parents must come before their children.</summary>
    public void Add(Node node, NodeReport report, long cutoff, double now)
    {
        if (report.Outcome == NodeOutcome.Unfinished)
        {
            return;
        }

        double[] weights = [.. OpenChildWeights(report, cutoff)];
        bool isBranched = weights.Length > 0;
        if (isBranched)
        {
            parents[node.Id] = (report.Bound, node.Part);
            ModelFor(report.Bound, cutoff).AddBranching(Gap(report.Bound, cutoff), weights);
        }

        if (node.Parent == 0)
        {
            // All cores share the root, so it says nothing about the rate.
            rateSince = now;
            return;
        }

        nodeSeconds += report.Times.Total;
        (double parentGap, double weight) = ClassOf(node, cutoff);
        model?.AddNode(parentGap, weight, report.Times.Total, isBranched ? Gap(report.Bound, cutoff) : null);
    }

    /// <summary>The seconds left; null until enough nodes are done.</summary>
    public double? Seconds(IEnumerable<Node> open, long cutoff, double now)
    {
        if (now >= due)
        {
            List<Node> nodes = [.. open];
            HashSet<long> living = [.. nodes.Select(node => node.Parent)];
            parents = parents.Where(parent => living.Contains(parent.Key)).ToDictionary();
            due = now + LeastSecondsBetween + (SecondsBetweenPerNode * nodes.Count);
            seconds = model is { IsReady: true } && nodeSeconds > 0
                ? model.SecondsBelow(nodes.Select(node => ClassOf(node, cutoff))) * (now - rateSince) / nodeSeconds
                : null;
        }

        return seconds;
    }

    private static double Gap(long bound, long cutoff) => (double)cutoff - bound;

    private static IEnumerable<double> OpenChildWeights(NodeReport report, long cutoff)
    {
        IEnumerable<double> ofPairs = report.Children.Where(each => each.Bound < cutoff).Select(each => each.Weight);
        return report.Group is { } group && group.Bound < cutoff ? ofPairs.Append(group.Weight) : ofPairs;
    }

    /// <summary>Starts anew if the largest gap has become far smaller or larger than the model's steps cover.</summary>
    private WorkModel ModelFor(long bound, long cutoff)
    {
        topBound = model is null ? bound : Math.Min(topBound, bound);
        double gap = Math.Max(1, Gap(topBound, cutoff));
        if (model is null || gap < model.LargestGap / 2 || gap > model.LargestGap * 2)
        {
            model = new WorkModel(gap);
        }

        return model;
    }

    private (double ParentGap, double Weight) ClassOf(Node node, long cutoff) =>
        parents.TryGetValue(node.Parent, out (long Bound, double Part) parent) && parent.Part > 0
            ? (Gap(parent.Bound, cutoff), node.Part / parent.Part)
            : (Gap(node.Bound, cutoff), UnknownWeight);
}

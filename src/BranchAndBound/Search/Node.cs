using QapBnB.Model;
using QapBnB.Relaxation;

namespace QapBnB.BranchAndBound;

/// <summary>The assignments that hold the fixed pairs and none of the discarded ones.</summary>
/// <param name="Id">Unique in the search; the root is 1.</param>
/// <param name="Parent">The parent's id; 0 at the root.</param>
/// <param name="Fixed">The instance's own fixed pairs, then those of the branchings. Unique among open nodes.</param>
/// <param name="Discarded">
/// Pairs that an ancestor's bound showed to be no better than the incumbent, or that a group left to its siblings.
/// </param>
/// <param name="Bound">None of the assignments costs less.</param>
/// <param name="Part">The estimated part of the whole tree that lies below this node.</param>
internal sealed record Node(long Id, long Parent, Pair[] Fixed, PairSet Discarded, long Bound, double Part)
{
    /// <summary>The nearest relaxed ancestor's iterate, unless it was dropped to save memory.</summary>
    public WarmStart? Warm { get; set; }

    /// <summary>The branchings above it.</summary>
    public int Depth { get; init; }

    /// <summary>Null unless the node is a group, which has its parent's fixed pairs.</summary>
    public Confinement? Confinement { get; init; }

    public static Node Root(Instance instance) =>
        new(1, 0, instance.Fixed, PairSet.Empty(instance.Size), instance.TrivialBound(), 1);

    /// <summary>
    /// The node's children and then its group, or the node itself with its new bound if the work on it was cut short.
    /// </summary>
    public IEnumerable<Node> Successors(NodeReport report, Func<long> nextId)
    {
        PairSet discarded = Discarded.With(report.Discards);
        if (report.Outcome == NodeOutcome.Unfinished)
        {
            yield return this with { Bound = report.Bound, Discarded = discarded };
        }

        foreach (Branch branch in report.Children)
        {
            Pair[] path = [.. Fixed, branch.Pair];
            yield return new Node(nextId(), Id, path, discarded, branch.Bound, Part * branch.Weight)
            {
                Warm = report.Warm,
                Depth = Depth + 1,
            };
        }

        if (report.Group is { } group)
        {
            PairSet closed = discarded.With(group.Confinement.Excluded(discarded.Size));
            yield return new Node(nextId(), Id, Fixed, closed, group.Bound, Part * group.Weight)
            {
                Warm = report.Warm,
                Depth = Depth + 1,
                Confinement = group.Confinement,
            };
        }
    }
}

internal enum NodeOutcome
{
    /// <summary>A bound reached the cutoff.</summary>
    Pruned,

    /// <summary>The Gilmore-Lawler search went through all of it.</summary>
    Exhausted,

    Branched,

    /// <summary>The search stopped first; the node stays open with the bound it has reached.</summary>
    Unfinished,
}

/// <summary>A child to be: its pair in the instance's numbers, its bound, and its part of the parent.</summary>
internal readonly record struct Branch(Pair Pair, long Bound, double Weight);

/// <summary>A group to be, with the least of its members' bounds and the sum of their parts.</summary>
internal sealed record GroupBranch(Confinement Confinement, long Bound, double Weight);

/// <summary>Where the seconds at one node went.</summary>
internal readonly record struct PhaseTimes(double GilmoreLawler, double Relaxation, double Heuristics, double Branching)
{
    public double Total => GilmoreLawler + Relaxation + Heuristics + Branching;
}

/// <summary>What a worker did with a node.</summary>
internal sealed record NodeReport(Pair[] Fixed, NodeOutcome Outcome, StopReason Stop, long Bound)
{
    /// <summary>The incumbent's cost when the work ended.</summary>
    public long Cutoff { get; init; }

    /// <summary>The pairs discarded here, in the instance's numbers.</summary>
    public Pair[] Discards { get; init; } = [];

    /// <summary>The children that fix a pair.</summary>
    public Branch[] Children { get; init; } = [];

    /// <summary>The line's other children as one node, if they were joined.</summary>
    public GroupBranch? Group { get; init; }

    public int Worker { get; init; }

    public int Iterations { get; init; }

    public bool StartedWarm { get; init; }

    /// <summary>The bounds that the Gilmore-Lawler search computed.</summary>
    public long GilmoreLawlerNodes { get; init; }

    public IReadOnlyList<Check> Checks { get; init; } = [];

    /// <summary>The search's clock when the work began.</summary>
    public double Started { get; init; }

    public PhaseTimes Times { get; init; }

    /// <summary>Null unless the search keeps evidence for a proof.</summary>
    public Evidence? Evidence { get; init; }

    /// <summary>What the children start from.</summary>
    public WarmStart? Warm { get; init; }
}

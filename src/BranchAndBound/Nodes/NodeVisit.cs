using QapBnB.Model;
using QapBnB.Relaxation;

namespace QapBnB.BranchAndBound;

internal enum Phase
{
    GilmoreLawler,
    Relaxation,
    Heuristics,
    Branching,
}

/// <summary>
/// The record of one node while a worker has it. Only exact bounds and finished searches get in, so only they can
/// close it.
/// </summary>
internal sealed class NodeVisit
{
    private readonly SearchContext context;
    private readonly int worker;
    private readonly double started;
    private readonly double[] seconds = new double[(int)Phase.Branching + 1];
    private readonly List<BoundStep> steps = [];
    private readonly List<DualBound> bounds = [];
    private double chargedUntil;
    private long bound;
    private long searchedNodes;
    private Exhaustion? exhaustion;
    private Split? split;
    private Branch[] children = [];
    private GroupBranch? group;
    private WarmStart? warm;

    public NodeVisit(Node node, SearchContext context, int worker)
    {
        this.context = context;
        this.worker = worker;
        Node = node;
        bound = node.Bound;
        started = chargedUntil = context.Clock.Seconds;
        Problem = new Subproblem(context.Instance, node.Fixed, node.Discarded);
    }

    public Node Node { get; }

    /// <summary>Each <see cref="Discard"/> replaces it by one with fewer open pairs.</summary>
    public Subproblem Problem { get; private set; }

    /// <summary>Counted work, in about nanoseconds.</summary>
    public double Work { get; set; }

    public StopReason Stop { get; set; } = StopReason.NotRelaxed;

    /// <summary>Null unless the relaxation ran.</summary>
    public Relaxed? Relaxation { get; private set; }

    /// <summary>Only dummies are free, so it has one cost, which may be below the cutoff as an alternative.</summary>
    public bool IsLeaf => Problem.RealFacilities == 0;

    public bool IsClosed => bound >= context.Incumbent.Cutoff || IsCostedLeaf;

    public bool IsRoot => Node.Parent == 0;

    public DualBound? LastBound => bounds.LastOrDefault();

    private bool IsCostedLeaf => IsLeaf && LastBound is not null;

    /// <summary>Books the time since the last call.</summary>
    public void Charge(Phase phase)
    {
        double now = context.Clock.Seconds;
        seconds[(int)phase] += now - chargedUntil;
        chargedUntil = now;
    }

    /// <summary>Takes a bound of the present <see cref="Problem"/>.</summary>
    public void Raise(DualBound proven)
    {
        bounds.Add(proven);
        steps.Add(proven.Step);
        bound = Math.Max(bound, proven.Value);
        Announce(proven);
    }

    /// <summary>The root can take long, so its bounds are shown as they come.</summary>
    public void Announce(DualBound proven)
    {
        if (IsRoot)
        {
            context.Inbox.TryWrite(new Message.RootBounded(proven.Value));
        }
    }

    /// <summary>Closes the pairs that the last bound rules out, unless that bound has closed some already.</summary>
    public void Discard()
    {
        if (LastBound is { } last && steps[^1].Discards.Length == 0)
        {
            Pair[] discards = last.RuledOut(context.Incumbent.Cutoff);
            steps[^1] = last.Step with { Discards = discards };
            Problem = Problem.Without(discards);
        }
    }

    /// <summary>Takes the result of a Gilmore-Lawler search, which is null if it was not finished.</summary>
    public void Searched(Exhaustion? result, long nodes)
    {
        searchedNodes += nodes;
        if (result is not null)
        {
            exhaustion = result;
            bound = Math.Max(bound, result.Threshold);
            Stop = StopReason.Exhausted;
        }
    }

    public void Relaxed(Relaxed result)
    {
        Relaxation = result;
        Stop = result.Stop;
        if (result.Bound is { } proven)
        {
            Raise(proven);
        }
    }

    /// <summary>Its bound replaces the relaxation's first, which is no higher and has discarded nothing.</summary>
    public void Sharpened(Relaxed result)
    {
        bounds.RemoveAt(bounds.Count - 1);
        steps.RemoveAt(steps.Count - 1);
        Relaxed(result);
    }

    public void Branch(Split chosen, Forecast forecast, WarmStart? forChildren)
    {
        double totalWeight = 0;
        foreach (int other in chosen.Children)
        {
            totalWeight += forecast.WeightOf(chosen.Line.At(other));
        }

        split = chosen;
        warm = forChildren;
        children = new Branch[chosen.Children.Length];
        for (int t = 0; t < children.Length; t++)
        {
            Pair pair = chosen.Line.At(chosen.Children[t]);
            children[t] = new Branch(Problem.Global(pair), BoundWith(pair), forecast.WeightOf(pair) / totalWeight);
        }
    }

    /// <summary>Replaces the last children that <see cref="Branch"/> made by their group.</summary>
    public void Join(Grouping grouping)
    {
        Line line = split!.Line;
        long least = long.MaxValue;
        foreach (int member in grouping.Group.Members)
        {
            least = Math.Min(least, BoundWith(line.At(member)));
        }

        double weight = 0;
        foreach (Branch child in children.AsSpan(^grouping.Joined))
        {
            weight += child.Weight;
        }

        int[] ownSide = line.IsLocation ? Problem.Locations : Problem.Facilities;
        int[] otherSide = line.IsLocation ? Problem.Facilities : Problem.Locations;
        var confinement = new Confinement(
            line.IsLocation,
            Array.ConvertAll(grouping.Lines, index => ownSide[index]),
            Array.ConvertAll(grouping.Group.Members, member => otherSide[member]));
        group = new GroupBranch(confinement, least, weight);
        children = children[..^grouping.Joined];
        split = split with { Children = split.Children[..^grouping.Joined], Group = grouping.Group };
    }

    public NodeReport Report()
    {
        Charge(Phase.Branching);
        long cutoff = context.Incumbent.Cutoff;
        (NodeOutcome outcome, StopReason stop) = Ending(cutoff);
        return new NodeReport(Node.Fixed, outcome, stop, bound)
        {
            Cutoff = cutoff,
            Discards = GlobalDiscards(),
            Children = children,
            Group = group,
            Worker = worker,
            Iterations = Relaxation?.Iterations ?? 0,
            StartedWarm = Relaxation?.StartedWarm ?? false,
            GilmoreLawlerNodes = searchedNodes,
            Checks = Relaxation?.Checks ?? [],
            Started = started,
            Times = new PhaseTimes(
                seconds[(int)Phase.GilmoreLawler],
                seconds[(int)Phase.Relaxation],
                seconds[(int)Phase.Heuristics],
                seconds[(int)Phase.Branching]),
            Evidence = context.Settings.KeepsEvidence ? new Evidence(steps, exhaustion, split) : null,
            Warm = warm,
        };
    }

    /// <summary>The best that any of the node's bounds gives an open pair.</summary>
    private long BoundWith(Pair pair)
    {
        long best = bound;
        foreach (DualBound proven in bounds)
        {
            best = Math.Max(best, proven.With(pair));
        }

        return best;
    }

    private (NodeOutcome Outcome, StopReason Stop) Ending(long cutoff)
    {
        if (exhaustion is not null)
        {
            return (NodeOutcome.Exhausted, Stop);
        }

        if (split is not null)
        {
            return (NodeOutcome.Branched, Stop);
        }

        return bound >= cutoff || IsCostedLeaf
            ? (NodeOutcome.Pruned, StopReason.Cutoff)
            : (NodeOutcome.Unfinished, StopReason.Interrupted);
    }

    private Pair[] GlobalDiscards()
    {
        var discards = new List<Pair>();
        foreach (BoundStep step in steps)
        {
            foreach (Pair pair in step.Discards)
            {
                discards.Add(Problem.Global(pair));
            }
        }

        return [.. discards];
    }
}

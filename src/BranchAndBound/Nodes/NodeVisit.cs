using QapBnB.Model;
using QapBnB.Relaxation;

namespace QapBnB.BranchAndBound;

internal enum Phase
{
    Cheap,
    Relaxation,
    Heuristics,
    Branching,
}

/// <summary>The record of one node while a worker has it. Only exact bounds and finished searches get in, so only they can close it.</summary>
internal sealed class NodeVisit
{
    private readonly SearchContext context;
    private readonly int worker;
    private readonly double started;
    private readonly double[] seconds = new double[4];
    private readonly List<BoundStep> steps = [];
    private readonly List<DualBound> bounds = [];
    private double chargedUntil;
    private long bound, cheapNodes;
    private Relaxed? relaxed;
    private Exhaustion? exhaustion;
    private Split? split;
    private Branch[] children = [];
    private WarmStart? warm;

    public NodeVisit(Node node, SearchContext context, int worker)
    {
        (Node, this.context, this.worker, bound) = (node, context, worker, node.Bound);
        started = chargedUntil = context.Clock.Seconds;
        Problem = new Subproblem(context.Instance, node.Fixed, node.Discarded);
    }

    public Node Node { get; }

    public Subproblem Problem { get; }

    /// <summary>Counted work, in about nanoseconds.</summary>
    public double Work { get; set; }

    public StopReason Stop { get; set; } = StopReason.NotRelaxed;

    public bool IsClosed => bound >= context.Incumbent.Cutoff;

    public bool IsRoot => Node.Parent == 0;

    public bool HasIterate => relaxed?.HasIterate == true;

    public DualBound? LastBound => bounds.LastOrDefault();

    /// <summary>Books the time since the last call.</summary>
    public void Charge(Phase phase)
    {
        double now = context.Clock.Seconds;
        (seconds[(int)phase], chargedUntil) = (seconds[(int)phase] + now - chargedUntil, now);
    }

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

    /// <summary>Closes the pairs that the last bound rules out, once per bound.</summary>
    public void Discard()
    {
        if (LastBound is { } last && steps[^1].Discards.Length == 0)
        {
            steps[^1] = last.Step with { Discards = last.Discard(context.Incumbent.Cutoff) };
        }
    }

    public void Searched(Exhaustion? result, long nodes)
    {
        (exhaustion, cheapNodes) = (result, cheapNodes + nodes);
        bound = Math.Max(bound, result?.Threshold ?? bound);
        Stop = result is not null ? StopReason.Exhausted : Stop;
    }

    public void Relaxed(Relaxed result)
    {
        (relaxed, Stop) = (result, result.Stop);
        if (result.Bound is { } proven)
        {
            Raise(proven);
        }
    }

    public void Branch(Split chosen, double[] weights, WarmStart? state)
    {
        (split, warm, children) = (chosen, state, new Branch[chosen.Children.Length]);
        double total = 0;
        foreach (int other in chosen.Children)
        {
            total += weights[Problem.IndexOf(chosen.Line.At(other))];
        }

        for (int t = 0; t < children.Length; t++)
        {
            (Pair pair, long most) = (chosen.Line.At(chosen.Children[t]), bound);
            foreach (DualBound proven in bounds)
            {
                most = Math.Max(most, proven.With(pair));
            }

            children[t] = new Branch(Problem.Global(pair), most, weights[Problem.IndexOf(pair)] / total);
        }
    }

    public NodeReport Report()
    {
        Charge(Phase.Branching);
        long cutoff = context.Incumbent.Cutoff;
        (NodeOutcome outcome, StopReason stop) = exhaustion is not null ? (NodeOutcome.Exhausted, Stop)
            : split is not null ? (NodeOutcome.Branched, Stop)
            : bound >= cutoff ? (NodeOutcome.Pruned, StopReason.Cutoff)
            : (NodeOutcome.Unfinished, StopReason.Interrupted);
        var discards = new List<Pair>();
        foreach (BoundStep step in steps)
        {
            foreach (Pair pair in step.Discards)
            {
                discards.Add(Problem.Global(pair));
            }
        }

        return new NodeReport(Node.Fixed, outcome, stop, bound)
        {
            Cutoff = cutoff,
            Discards = discards.ToArray(),
            Children = children,
            Worker = worker,
            Iterations = relaxed?.Iterations ?? 0,
            StartedWarm = relaxed?.StartedWarm ?? false,
            CheapNodes = cheapNodes,
            Checks = relaxed?.Checks ?? [],
            Started = started,
            Times = new PhaseTimes(seconds[0], seconds[1], seconds[2], seconds[3]),
            Evidence = context.Settings.KeepsEvidence ? new Evidence(steps, exhaustion, split) : null,
            Warm = warm,
        };
    }
}

using System.Diagnostics;
using System.Runtime.ExceptionServices;
using System.Threading.Channels;
using QapBnB.Model;
using QapBnB.Relaxation;

namespace QapBnB.BranchAndBound;

/// <summary>
/// The search loop. It alone owns the tree: it hands the best open nodes to a pool of workers, takes in their reports, and
/// tells the observers. A node is open, in the frontier or with a worker, until a report closes it, so none can be lost.
/// </summary>
internal sealed class Search
{
    /// <summary>With more nodes open, a subtree's deepest go first. What is left open travels node by node, so it should be few and large.</summary>
    public const int AmpleInSubtree = 128;

    private const double SecondsPerTick = 0.1;

    /// <summary>How often the limits are looked at while no message arrives.</summary>
    private const int PollMilliseconds = 20;

    private readonly Problem problem;
    private readonly IReadOnlyList<ISearchObserver> observers;
    private readonly Channel<Message> inbox = Mailbox.Create<Message>();
    private readonly SearchContext context;
    private readonly Frontier frontier;
    private readonly Dictionary<long, Node> inProgress = [];
    private readonly HashSet<string> notices = [];
    private readonly long deadline, earlierNodes;
    private Task? arrival;
    private Solution? best;
    private long nextId, nodes, iterations;
    private long rootBound = long.MinValue;
    private double openShare, lastTick;

    public Search(Problem problem, SearchSettings settings, SearchState start, IReadOnlyList<ISearchObserver> observers)
    {
        (this.problem, this.observers, deadline) = (problem, observers, Clock.Deadline(settings.Options.TimeLimit));
        var clock = new Clock(start.Seconds);
        var incumbent = new Incumbent(problem.Instance, solution => inbox.Writer.TryWrite(new Message.Improved(solution, clock.Seconds)));
        context = new SearchContext(problem.Instance, settings, incumbent, clock, inbox.Writer);
        int relaxed = settings.LargestRelaxed(FreeAtRoot);
        frontier = new Frontier(settings.MemoryBudget - (settings.Threads * Relaxer.Bytes(relaxed * relaxed)));
        (nextId, nodes, earlierNodes, iterations, lastTick) = (start.NextId, start.Nodes, start.Nodes, start.Iterations, start.Seconds);
        foreach (Node node in start.Open)
        {
            Open(node);
        }

        if (start.Best is { } first)
        {
            incumbent.Offer(first.Assignment, first.Source);
        }
    }

    public SearchContext Context => context;

    /// <summary>Takes offers from any thread.</summary>
    public Incumbent Incumbent => context.Incumbent;

    /// <summary>No assignment of the instance costs less than this.</summary>
    public long Bound => inProgress.Values.Aggregate(Math.Min(Cutoff, frontier.LeastBound), (least, node) => Math.Min(least, node.Bound));

    /// <summary>The best solution that the observers have been told of.</summary>
    public Solution? Best => best;

    private long Cutoff => best?.Cost ?? context.Instance.RoundUp(long.MaxValue);

    private int FreeAtRoot => context.Instance.Size - context.Instance.Fixed.Length;

    private SolveOptions Options => context.Settings.Options;

    /// <summary>It holds the incumbent itself, which is never worse than any that a node was closed against.</summary>
    public SearchState Snapshot() =>
        new(Incumbent.Best, [.. inProgress.Values.Concat(frontier.Nodes).Where(node => node.Bound < Cutoff)], nextId, nodes, iterations, context.Clock.Seconds);

    public SolveResult Run(Func<SearchContext, IWorkerPool> startPool, CancellationToken cancellation)
    {
        ReadMessages();
        WarnOfSize();
        SolveStatus? status = Verdict(cancellation);
        if (status is null)
        {
            using IWorkerPool pool = startPool(context);
            for (; status is null; status = Verdict(cancellation))
            {
                Dispatch(pool);
                AwaitMessage();
                ReadMessages();
                Tick();
            }
        }

        ReadMessages();
        SolveResult result = Result(Bound >= Cutoff ? SolveStatus.Optimal : status.Value);
        Tell(observer => observer.Finished(result, this));
        return result;
    }

    /// <summary>
    /// Works on one subtree with a pool that outlives it: on the top node in any case, and below it until <paramref name="enough"/>.
    /// Returns what is left open. After a cancellation the pool may still hold nodes, and the search cannot be used again.
    /// </summary>
    public List<Node> RunSubtree(Node top, IWorkerPool pool, Func<bool> enough, CancellationToken cancellation)
    {
        top = top with { Id = nextId++ };
        inProgress.Add(top.Id, top);
        pool.Submit(top);
        while (inProgress.Count > 0 && !cancellation.IsCancellationRequested)
        {
            AwaitMessage();
            ReadMessages();
            if (!enough() && !frontier.IsFull)
            {
                Dispatch(pool, AmpleInSubtree);
            }
        }

        List<Node> left = [.. frontier.Nodes, .. inProgress.Values];
        frontier.Prune(long.MinValue);
        return left;
    }

    private SolveStatus? Verdict(CancellationToken cancellation) =>
        Bound >= Cutoff ? SolveStatus.Optimal
        : cancellation.IsCancellationRequested ? SolveStatus.Interrupted
        : Options.Gap > 0 && best is not null && SolveResult.GapOf(problem.ObjectiveOf(best), problem.BoundOf(Bound)) <= Options.Gap ? SolveStatus.GapLimit
        : Stopwatch.GetTimestamp() >= deadline ? SolveStatus.TimeLimit
        : nodes - earlierNodes >= Options.NodeLimit ? SolveStatus.NodeLimit
        : frontier.IsFull && nodes > earlierNodes ? SolveStatus.MemoryLimit
        : null;

    private void Dispatch(IWorkerPool pool, int ample = int.MaxValue)
    {
        while (frontier.Count > 0 && inProgress.Count < pool.Capacity && !(nodes - earlierNodes + inProgress.Count >= Options.NodeLimit))
        {
            Node node = frontier.Take(ample);
            inProgress.Add(node.Id, node);
            pool.Submit(node);
        }
    }

    /// <summary>
    /// Sleeps at once. <see cref="Task.Wait(int)"/> first yields its core many times, and with a worker on every core each yield
    /// takes a time slice: nodes are handed out late, and the scheduler puts two workers on one core.
    /// </summary>
    private void AwaitMessage()
    {
        arrival ??= inbox.Reader.WaitToReadAsync().AsTask();
        arrival = arrival.IsCompleted || ((IAsyncResult)arrival).AsyncWaitHandle.WaitOne(PollMilliseconds) ? null : arrival;
    }

    private void ReadMessages()
    {
        while (inbox.Reader.TryRead(out Message? message))
        {
            switch (message)
            {
                case Message.Improved(Solution solution, double seconds):
                    best = solution;
                    openShare -= frontier.Prune(Cutoff);
                    Tell(observer => observer.Improved(solution, seconds));
                    Report(solution.Source, null);
                    break;
                case Message.Done(Node node, IReadOnlyList<NodeReport> reports):
                    Absorb(node, reports);
                    break;
                case Message.RootBounded(long bound):
                    rootBound = Math.Max(rootBound, bound);
                    break;
                case Message.Notice(string text):
                    Report(null, text);
                    break;
                case Message.Failed(Exception error):
                    ExceptionDispatchInfo.Throw(error);
                    break;
            }
        }
    }

    /// <summary>Replaces a node by what its reports leave open.</summary>
    private void Absorb(Node top, IReadOnlyList<NodeReport> reports)
    {
        var open = new Dictionary<Pair[], Node>(PathComparer.Instance) { [top.Fixed] = top };
        foreach (NodeReport report in reports)
        {
            if (!open.Remove(report.Fixed, out Node? node))
            {
                throw new InvalidOperationException("A worker reported on a node that it was not given.");
            }

            (nodes, iterations) = (nodes + (report.Outcome == NodeOutcome.Unfinished ? 0 : 1), iterations + report.Iterations);
            Tell(observer => observer.NodeDone(node, report));
            PairSet discarded = node.Discarded.With(report.Discards);
            if (report.Outcome == NodeOutcome.Unfinished)
            {
                open.Add(node.Fixed, node with { Bound = report.Bound, Discarded = discarded });
            }

            foreach (Branch branch in report.Children)
            {
                var child = new Node(nextId++, node.Id, [.. node.Fixed, branch.Pair], discarded, branch.Bound, node.Share * branch.Weight) { Warm = report.Warm };
                open.Add(child.Fixed, child);
            }
        }

        inProgress.Remove(top.Id);
        openShare -= top.Share;
        foreach (Node node in open.Values.Where(node => node.Bound < Cutoff))
        {
            Open(node);
        }

        frontier.Shrink();
        NoticeOnce(frontier.DroppedWarmStates > 0, "Near the memory limit: some nodes will start cold, which is slower.");
        NoticeOnce(frontier.IsDiving, "Near the memory limit: the deepest nodes now go first, so the bound will rise more slowly.");
    }

    private void Open(Node node)
    {
        frontier.Add(node);
        openShare += node.Share;
    }

    private void WarnOfSize()
    {
        int largest = context.Settings.LargestRelaxed(FreeAtRoot);
        string within = largest < Math.Min(FreeAtRoot, Relaxer.LargestSize) ? " within the memory limit" : "";
        NoticeOnce(largest < FreeAtRoot, $"With {FreeAtRoot} free locations the problem is too large for the relaxation, which takes up to {largest}{within}. "
            + "Larger nodes get tabu search and Gilmore-Lawler bounds only.");
    }

    private void NoticeOnce(bool condition, string text)
    {
        if (condition && notices.Add(text))
        {
            Report(null, text);
        }
    }

    private void Tick()
    {
        if (context.Clock.Seconds >= lastTick + SecondsPerTick)
        {
            lastTick = context.Clock.Seconds;
            Report(null, null);
        }
    }

    private void Report(SolutionSource? source, string? notice)
    {
        var progress = new SolveProgress
        {
            Source = source,
            Notice = notice,
            Objective = best is null ? null : problem.ObjectiveOf(best),
            Bound = problem.BoundOf(Math.Min(Cutoff, Math.Max(Bound, rootBound))),
            Nodes = nodes,
            OpenNodes = frontier.Count + inProgress.Count,
            Explored = Math.Clamp(1 - openShare, 0, 1),
            Iterations = iterations,
            Elapsed = TimeSpan.FromSeconds(context.Clock.Seconds),
        };
        Tell(observer => observer.Progressed(progress, this));
    }

    private SolveResult Result(SolveStatus status) => new()
    {
        Status = status,
        Objective = best is null ? null : problem.ObjectiveOf(best),
        Bound = problem.BoundOf(Bound),
        Tolerance = Decimals.Trim(2 * problem.Data.Scaling.Error),
        Assignment = best?.Assignment[..problem.FacilityCount] ?? [],
        Nodes = nodes,
        Iterations = iterations,
        Elapsed = TimeSpan.FromSeconds(context.Clock.Seconds),
    };

    private void Tell(Action<ISearchObserver> news)
    {
        foreach (ISearchObserver observer in observers)
        {
            news(observer);
        }
    }
}

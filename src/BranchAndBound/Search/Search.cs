using System.Runtime.ExceptionServices;
using QapBnB.Model;

namespace QapBnB.BranchAndBound;

/// <summary>
/// The search loop. Its thread alone touches the tree: it hands the best open nodes to a pool of workers, takes in
/// their reports, and tells the observers.
/// </summary>
internal sealed class Search
{
    /// <summary>
    /// With more nodes open, the deepest of a cluster task go first. What the task leaves open travels node by node,
    /// so it should be few and large.
    /// </summary>
    public const int AmpleInSubtree = 128;

    private const double SecondsPerTick = 0.1;

    private readonly Problem problem;
    private readonly List<ISearchObserver> observers;
    private readonly Inbox inbox = new();
    private readonly HashSet<string> told = [];
    private readonly TimeLeft timeLeft;
    private double lastTick;

    /// <summary>The root's bound while a worker still has it. It is shown, but is not yet in any proof.</summary>
    private long rootBound = long.MinValue;

    public Search(
        Problem problem,
        SearchSettings settings,
        MemoryPlan memory,
        SearchState start,
        IEnumerable<ISearchObserver> observers)
    {
        this.problem = problem;
        this.observers = [.. observers];
        lastTick = start.Seconds;
        timeLeft = new TimeLeft(start.Seconds);
        var clock = new Clock(start.Seconds);
        var incumbent = new Incumbent(
            problem.Instance, solution => inbox.Writer.TryWrite(new Message.Improved(solution, clock.Seconds)));
        Context = new SearchContext(problem.Instance, settings, memory, incumbent, clock, inbox.Writer);
        Tree = new SearchTree(problem.Instance, start, new Frontier(memory.FrontierBytes));
        if (start.Best is { } first)
        {
            incumbent.Offer(first.Assignment, first.Source);
        }
    }

    public SearchContext Context { get; }

    public SearchTree Tree { get; }

    /// <summary>Feeds the pool until the limits give a verdict. The pool may then still hold nodes.</summary>
    public SolveStatus Run(IWorkerPool pool, ISearchLimits limits)
    {
        SolveStatus? verdict;
        while ((verdict = limits.Verdict(Tree)) is null)
        {
            Dispatch(pool, limits);
            inbox.Await();
            ReadMessages();
            Tick();
        }

        return verdict.Value;
    }

    /// <summary>Takes in all that the workers have sent.</summary>
    public void ReadMessages()
    {
        while (inbox.Read() is { } message)
        {
            switch (message)
            {
                case Message.Improved(Solution solution, double seconds):
                    Tree.Improve(solution);
                    observers.ForEach(observer => observer.Improved(solution, seconds));
                    Report(source: solution.Source);
                    break;
                case Message.Done(Node node, IReadOnlyList<NodeReport> reports):
                    Absorb(node, reports);
                    break;
                case Message.RootBounded(long bound):
                    rootBound = Math.Max(rootBound, bound);
                    break;
                case Message.Notice(string text):
                    Report(notice: text);
                    break;
                case Message.Failed(Exception error):
                    ExceptionDispatchInfo.Throw(error);
                    break;
            }
        }
    }

    public void TellOnce(IEnumerable<string> notices)
    {
        foreach (string notice in notices.Where(told.Add))
        {
            Report(notice: notice);
        }
    }

    /// <summary>
    /// It takes the workers' incumbent, since a node may have been closed against one whose message is still unread.
    /// </summary>
    public SearchState Snapshot() => Tree.Snapshot(Context.Incumbent.Best, Context.Clock.Seconds);

    private void Dispatch(IWorkerPool pool, ISearchLimits limits)
    {
        while (Tree.Frontier.Count > 0 && Tree.Held < pool.Capacity && limits.AllowsNode(Tree))
        {
            pool.Submit(Tree.Take(limits.Ample));
        }
    }

    private void Absorb(Node top, IReadOnlyList<NodeReport> reports)
    {
        foreach ((Node node, NodeReport report) in Tree.Absorb(top, reports))
        {
            timeLeft.Add(node, report, Tree.Cutoff, Context.Clock.Seconds);
            observers.ForEach(observer => observer.NodeDone(node, report));
        }

        TellOnce(Notices.Of(Tree.Frontier));
    }

    private void Tick()
    {
        if (Context.Clock.Seconds >= lastTick + SecondsPerTick)
        {
            lastTick = Context.Clock.Seconds;
            Report();
        }
    }

    private void Report(SolutionSource? source = null, string? notice = null)
    {
        double elapsed = Context.Clock.Seconds;
        double? left = Tree.IsClosed ? 0 : timeLeft.Seconds(Tree.OpenNodes, Tree.Cutoff, elapsed);
        var progress = new SolveProgress
        {
            Source = source,
            Notice = notice,
            Objective = Tree.Best is { } best ? problem.ObjectiveOf(best) : null,
            Bound = problem.BoundOf(Math.Min(Tree.Cutoff, Math.Max(Tree.Bound, rootBound))),
            Nodes = Tree.Nodes,
            OpenNodes = Tree.Frontier.Count + Tree.Held,
            Explored = left is > 0 ? elapsed / (elapsed + left.Value) : Tree.Explored,
            Iterations = Tree.Iterations,
            Elapsed = TimeSpan.FromSeconds(elapsed),
            TimeLeft = left is { } seconds ? SolveProgress.Capped(seconds) : null,
        };
        observers.ForEach(observer => observer.Progressed(progress, Snapshot));
    }
}

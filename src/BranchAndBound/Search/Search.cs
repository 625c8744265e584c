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

    /// <summary>The last prediction of the seconds until the tree is closed.</summary>
    private double? secondsLeft;

    public Search(
        Problem problem,
        SearchSettings settings,
        Structure structure,
        MemoryPlan memory,
        SearchState start,
        IEnumerable<ISearchObserver> observers)
    {
        this.problem = problem;
        this.observers = [.. observers];
        lastTick = start.Seconds;
        timeLeft = new TimeLeft(start.Seconds);
        var clock = new Clock(start.Seconds);
        void Announce(Solution solution) => inbox.Writer.TryWrite(new Message.Improved(solution, clock.Seconds));
        var incumbent = new Incumbent(problem.Instance, Announce, settings.Wanted);
        Context = new SearchContext(problem.Instance, settings, structure, memory, incumbent, clock, inbox.Writer);

        // A checker that follows the search keeps the open nodes once more.
        long frontierBytes = settings.Options.Verify ? memory.FrontierBytes / 2 : memory.FrontierBytes;
        Tree = new SearchTree(
            new Shortlist(problem.Instance, settings.Wanted), start, new Frontier(frontierBytes, Context.Outlook));
        foreach (Solution earlier in start.Kept)
        {
            incumbent.Offer(earlier.Assignment, earlier.Source);
        }
    }

    public SearchContext Context { get; }

    public SearchTree Tree { get; }

    /// <summary>Feeds the pool until the limits give a verdict. The pool may then still hold nodes.</summary>
    public SolveStatus Run(IWorkerPool pool, ISearchLimits limits)
    {
        Context.Outlook.SharpensUntil = limits.SharpensUntil;
        SolveStatus? verdict;
        while ((verdict = limits.Verdict(Tree)) is null)
        {
            Dispatch(pool, limits);
            inbox.Await();
            ReadMessages();
            Tick(limits);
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
                    Keep(solution, seconds);
                    break;
                case Message.Done(Node node, IReadOnlyList<NodeReport> reports):
                    Absorb(node, reports);
                    break;
                case Message.RootBounded(long bound):
                    Tree.Announce(bound);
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
    public SearchState Snapshot() => Tree.Snapshot(Context.Incumbent.Kept, Context.Clock.Seconds);

    private void Dispatch(IWorkerPool pool, ISearchLimits limits)
    {
        // A first assignment is worth more than any bound, and only leaves have one.
        bool needsLeaf = Tree.Best is null && Context.Instance.HasJointRules;
        while (Tree.Frontier.Count > 0 && Tree.Held < pool.Capacity && limits.AllowsNode(Tree))
        {
            pool.Submit(Tree.Take(needsLeaf ? 0 : limits.Ample));
        }
    }

    private void Keep(Solution solution, double seconds)
    {
        Tree.Improve(solution);
        observers.ForEach(observer => observer.Kept(solution));
        if (ReferenceEquals(Tree.Best, solution))
        {
            observers.ForEach(observer => observer.Improved(solution, seconds));
            Report(source: solution.Source);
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

    private void Tick(ISearchLimits limits)
    {
        if (Context.Clock.Seconds >= lastTick + SecondsPerTick)
        {
            lastTick = Context.Clock.Seconds;
            Report();
            Context.Outlook.IsEndOutOfReach = limits.IsOutOfReach(secondsLeft);
        }
    }

    private void Report(SolutionSource? source = null, string? notice = null)
    {
        double elapsed = Context.Clock.Seconds;
        secondsLeft = Tree.IsClosed ? 0 : timeLeft.Seconds(Tree.OpenNodes, Tree.Cutoff, elapsed);
        var progress = new SolveProgress
        {
            Source = source,
            Notice = notice,
            Objective = Tree.Best is { } best ? problem.ObjectiveOf(best) : null,
            Bound = problem.BoundOf(Tree.Bound),
            Nodes = Tree.Nodes,
            OpenNodes = Tree.Frontier.Count + Tree.Held,
            Explored = secondsLeft is > 0 ? elapsed / (elapsed + secondsLeft.Value) : Tree.Explored,
            Iterations = Tree.Iterations,
            Elapsed = TimeSpan.FromSeconds(elapsed),
            TimeLeft = secondsLeft is { } seconds ? SolveProgress.Capped(seconds) : null,
        };
        observers.ForEach(observer => observer.Progressed(progress, Snapshot));
    }
}

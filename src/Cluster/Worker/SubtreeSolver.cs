using QapBnB.BranchAndBound;
using QapBnB.Model;
using QapBnB.Relaxation;

namespace QapBnB.Cluster;

/// <summary>
/// The ordinary search, run on one subtree of a job after another. Its threads, matrices and incumbent last from task
/// to task.
/// </summary>
internal sealed class SubtreeSolver : ISearchObserver, IDisposable
{
    private readonly Search search;
    private readonly WorkerPool pool;
    private readonly Action<Solution> kept;
    private List<NodeReport> reports = [];

    public SubtreeSolver(Problem problem, SearchSettings settings, Action<Solution> kept)
    {
        this.kept = kept;
        var structure = new Structure(problem.Instance, settings);
        var memory = new MemoryPlan(problem.Instance, settings, structure);
        search = new Search(problem, settings, structure, memory, SearchState.Empty, [this]);
        pool = new WorkerPool(search.Context);
    }

    public Instance Instance => search.Context.Instance;

    public Incumbent Incumbent => search.Context.Incumbent;

    /// <summary>
    /// Works on the top node in any case, and below it until <paramref name="enough"/>. Returns the reports, and the
    /// warm starts of what stays open. After a cancellation the solver cannot be used again.
    /// </summary>
    public (List<NodeReport> Reports, List<WarmStart?> Needed) Solve(
        Node top, Func<bool> enough, CancellationToken cancellation)
    {
        reports = [];
        pool.Submit(search.Tree.Adopt(top));
        search.Run(pool, new Limits(enough, cancellation));
        List<WarmStart?> needed = [.. search.Tree.OpenNodes.Select(node => node.Warm)];
        search.Tree.Frontier.Prune(long.MinValue);
        return (reports, needed);
    }

    public void Kept(Solution solution) => kept(solution);

    public void NodeDone(Node node, NodeReport report) => reports.Add(report);

    public void Dispose() => pool.Dispose();

    /// <summary>A task ends when the workers have handed back every node and may take no other.</summary>
    private sealed class Limits(Func<bool> enough, CancellationToken cancellation) : ISearchLimits
    {
        public int Ample => Search.AmpleInSubtree;

        public bool AllowsNode(SearchTree tree) => !enough() && !tree.Frontier.IsFull;

        public SolveStatus? Verdict(SearchTree tree)
        {
            bool isIdle = tree.Held == 0 && (tree.Frontier.Count == 0 || !AllowsNode(tree));
            return isIdle || cancellation.IsCancellationRequested ? SolveStatus.Interrupted : null;
        }
    }
}

using QapBnB.BranchAndBound;
using QapBnB.Model;
using QapBnB.Relaxation;

namespace QapBnB.Cluster;

/// <summary>The ordinary search, run on one subtree of a job after another. Its threads, matrices and incumbent last from task to task.</summary>
internal sealed class SubtreeSolver : ISearchObserver, IDisposable
{
    private readonly Search search;
    private readonly WorkerPool pool;
    private readonly Action<Solution> improved;
    private List<NodeReport> reports = [];

    public SubtreeSolver(Problem problem, SearchSettings settings, Action<Solution> improved)
    {
        (Instance, this.improved) = (problem.Instance, improved);
        search = new Search(problem, settings, new SearchState(null, [], 1, 0, 0, 0), [this]);
        pool = new WorkerPool(search.Context);
    }

    public Instance Instance { get; }

    public Incumbent Incumbent => search.Incumbent;

    /// <summary>Works on the top node, and below it until <paramref name="enough"/>. Returns the reports, and the warm starts of what stays open.</summary>
    public (List<NodeReport> Reports, List<WarmStart?> Needed) Solve(Node top, Func<bool> enough, CancellationToken cancellation)
    {
        reports = [];
        List<WarmStart?> needed = search.RunSubtree(top, pool, enough, cancellation).ConvertAll(node => node.Warm);
        return (reports, needed);
    }

    public void Improved(Solution solution, double seconds) => improved(solution);

    public void NodeDone(Node node, NodeReport report) => reports.Add(report);

    public void Dispose() => pool.Dispose();
}

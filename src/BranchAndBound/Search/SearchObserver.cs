using QapBnB.Model;

namespace QapBnB.BranchAndBound;

/// <summary>Receives a search's events, one at a time, on the thread that runs the search.</summary>
internal interface ISearchObserver
{
    /// <summary>A better solution, before the progress that announces it.</summary>
    void Improved(Solution solution, double seconds)
    {
    }

    /// <summary>A solution that joins the shortlist: a better one, or an alternative.</summary>
    void Kept(Solution solution)
    {
    }

    /// <summary>A worker is done with a node.</summary>
    void NodeDone(Node node, NodeReport report)
    {
    }

    /// <summary>A better solution or a notice, or else a tenth of a second since the last call.</summary>
    /// <param name="progress">The counters and the news.</param>
    /// <param name="snapshot">Copies the open nodes, which takes time. It may only be called during this call.</param>
    void Progressed(SolveProgress progress, Func<SearchState> snapshot)
    {
    }

    /// <summary>The search has ended; <paramref name="state"/> is null if infeasibility needed no tree.</summary>
    void Finished(SolveResult result, SearchState? state)
    {
    }
}

using QapBnB.Model;

namespace QapBnB.BranchAndBound;

/// <summary>Everything needed to go on with a search. The open nodes include those in progress.</summary>
internal sealed record SearchState(Solution? Best, IReadOnlyList<Node> Open, long NextId, long Nodes, long Iterations, double Seconds);

/// <summary>Receives a search's events, one at a time, on the thread that runs the search.</summary>
internal interface ISearchObserver
{
    /// <summary>A better solution, before the progress that announces it.</summary>
    void Improved(Solution solution, double seconds)
    {
    }

    /// <summary>A worker is done with a node. The search's own state is between two steps, so it must not be read here.</summary>
    void NodeDone(Node node, NodeReport report)
    {
    }

    /// <summary>A better solution or a notice, or else a tenth of a second since the last call.</summary>
    void Progressed(SolveProgress progress, Search search)
    {
    }

    /// <summary>The search has ended; <paramref name="search"/> is null if the problem is infeasible.</summary>
    void Finished(SolveResult result, Search? search)
    {
    }
}

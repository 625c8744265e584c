using QapBnB.BranchAndBound;

namespace QapBnB.Storage;

/// <summary>
/// A server that works on a search, and keeps checkpoints of it so that another process can take it over.
/// </summary>
internal interface ISearchHost : ISearchObserver
{
    /// <summary>What messages call the search there. It is known after <see cref="OpenCheckpoint"/>.</summary>
    string Name { get; }

    bool WantsCheckpoint { get; }

    /// <summary>
    /// Claims the search. Returns its last checkpoint as a stream that can seek, or null if it has none or is to
    /// restart. The caller disposes it.
    /// </summary>
    Stream? OpenCheckpoint(SearchSettings settings, Action<string> note);

    /// <summary>Calls <paramref name="write"/> before it returns. A failure is the host's to report.</summary>
    void KeepCheckpoint(Action<Stream> write);

    IWorkerPool StartPool(SearchContext context);
}

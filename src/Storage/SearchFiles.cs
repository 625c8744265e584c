using QapBnB.BranchAndBound;
using QapBnB.Model;

namespace QapBnB.Storage;

/// <summary>
/// Keeps a search's proof, log and checkpoint in step: a checkpoint names only bytes of the proof that are on the
/// disk.
/// </summary>
internal sealed class SearchFiles : ISearchObserver, IDisposable
{
    private static readonly TimeSpan DefaultInterval = TimeSpan.FromSeconds(60);

    private readonly Instance instance;
    private readonly ISearchHost? host;
    private readonly WriteErrors errors;
    private readonly OpenedFiles files;
    private readonly double interval;
    private double nextCheckpoint;

    /// <exception cref="InputException">A file is refused.</exception>
    public SearchFiles(Problem problem, SearchSettings settings, Action<string> note, ISearchHost? host = null)
    {
        instance = problem.Instance;
        this.host = host;
        errors = new WriteErrors(note);
        interval = (settings.Options.CheckpointEvery ?? DefaultInterval).TotalSeconds;
        files = new OpenedFiles(problem, settings, host, errors, note);
    }

    public SearchState? Resumed => files.Saved?.State;

    /// <summary>What the checker had confirmed of the search that is resumed.</summary>
    public CheckerState? ResumedCheck => files.Saved?.Checker;

    /// <summary>Gives each checkpoint the checker's state, if the search is verified.</summary>
    public Func<CheckerState>? ExportCheck { get; set; }

    public IReadOnlyList<string> Errors => errors.Messages;

    public void Improved(Solution solution, double seconds) =>
        files.Log?.Write(writer => writer.Improved(solution, seconds));

    public void NodeDone(Node node, NodeReport report)
    {
        files.Proof?.Write(file => file.Write(report));
        files.Log?.Write(writer => writer.NodeDone(node, report));
    }

    public void Progressed(SolveProgress progress, Func<SearchState> snapshot)
    {
        files.Log?.Write(writer => writer.Progressed(progress));
        files.Log?.Flush(toDisk: false);
        if (files.Checkpoint is { } file && progress.Elapsed.TotalSeconds >= nextCheckpoint)
        {
            nextCheckpoint = progress.Elapsed.TotalSeconds + interval;
            Save(file, snapshot());
        }

        if (host is { WantsCheckpoint: true })
        {
            Checkpoint next = CheckpointOf(snapshot());
            host.KeepCheckpoint(to => next.Write(to, instance));
        }
    }

    /// <summary>The claim and the result follow the last checkpoint, so that a resumed search drops them.</summary>
    public void Finished(SolveResult result, SearchState? state)
    {
        if (files.Checkpoint is { } checkpoint && state is not null)
        {
            Save(checkpoint, state);
        }

        files.Log?.Write(writer => writer.Finished(result));
        files.Log?.Flush(toDisk: false);
        files.Proof?.Write(file => file.WriteClaim(state, instance));
        files.Proof?.Flush(toDisk: true);
    }

    public void Dispose() => files.Dispose();

    private void Save(OutputFile file, SearchState state)
    {
        Checkpoint next = CheckpointOf(state);

        // Only the last good checkpoint can continue a broken proof.
        if (files.StoredProof is not { IsBroken: true })
        {
            errors.Attempt(
                file.Name, "The last good checkpoint is kept.", () => file.Replace(to => next.Write(to, instance)));
        }
    }

    /// <summary>Flushes the proof and the log, and marks how far they have come.</summary>
    private Checkpoint CheckpointOf(SearchState state)
    {
        files.Proof?.Flush(toDisk: true);
        files.Log?.Flush(toDisk: false);
        ProofMark mark = files.StoredProof is { IsBroken: false } proof ? proof.Writer.Mark : default;

        // A run without the log leaves it as it is, for a later run to continue.
        long logLength = files.Log?.Writer.Length ?? files.Saved?.LogLength ?? 0;
        return new Checkpoint(state, mark, logLength) { Checker = ExportCheck?.Invoke() };
    }
}

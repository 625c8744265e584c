using QapBnB.BranchAndBound;
using QapBnB.Model;

namespace QapBnB.Storage;

/// <summary>
/// Keeps a search's proof, log and checkpoint in step: a checkpoint names only bytes of the proof that are on the
/// disk, and a resumed search cuts the proof and the log back to where it was saved.
/// </summary>
internal sealed class SearchFiles : ISearchObserver, IDisposable
{
    private static readonly TimeSpan DefaultInterval = TimeSpan.FromSeconds(60);

    private readonly Problem problem;
    private readonly WriteErrors errors;
    private readonly double interval;

    /// <summary>Streams lie above the reservations of their files, so they are closed first.</summary>
    private readonly Stack<IDisposable> held = [];
    private OutputFile? checkpoint;
    private Checkpoint? saved;
    private GrowingFile<ProofFile>? proof;
    private GrowingFile<LogWriter>? log;
    private bool proofIsStream;
    private double nextCheckpoint;

    /// <summary>Changes no file until all are reserved, and all that a resumed search needs is in order.</summary>
    /// <exception cref="InputException">A file is refused.</exception>
    public SearchFiles(Problem problem, SearchSettings settings, Action<string> note)
    {
        this.problem = problem;
        errors = new WriteErrors(note);
        interval = (settings.Options.CheckpointEvery ?? DefaultInterval).TotalSeconds;
        try
        {
            Open(settings, note);
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public SearchState? Resumed => saved?.State;

    public IReadOnlyList<string> Errors => errors.Messages;

    public void Improved(Solution solution, double seconds) => log?.Write(writer => writer.Improved(solution, seconds));

    public void NodeDone(Node node, NodeReport report)
    {
        proof?.Write(file => file.Write(report));
        log?.Write(writer => writer.NodeDone(node, report));
    }

    public void Progressed(SolveProgress progress, Func<SearchState> snapshot)
    {
        log?.Write(writer => writer.Progressed(progress));
        log?.Flush(toDisk: false);
        if (checkpoint is not null && progress.Elapsed.TotalSeconds >= nextCheckpoint)
        {
            nextCheckpoint = progress.Elapsed.TotalSeconds + interval;
            Save(checkpoint, snapshot());
        }
    }

    /// <summary>The claim and the result follow the last checkpoint, so that a resumed search drops them.</summary>
    public void Finished(SolveResult result, SearchState? state)
    {
        if (checkpoint is not null && state is not null)
        {
            Save(checkpoint, state);
        }

        log?.Write(writer => writer.Finished(result));
        log?.Flush(toDisk: false);
        proof?.Write(file => file.WriteClaim(state, problem.Instance));
        proof?.Flush(toDisk: true);
    }

    public void Dispose()
    {
        while (held.TryPop(out IDisposable? resource))
        {
            resource.Dispose();
        }
    }

    private void Open(SearchSettings settings, Action<string> note)
    {
        SolveOptions options = settings.Options;
        checkpoint = Reserve(options.Checkpoint ?? options.Resume);
        OutputFile? proofFile = Reserve(options.Proof, options.Checkpoint, options.Resume);
        OutputFile? logFile = Reserve(options.Log, options.Checkpoint, options.Resume, options.Proof);
        saved = checkpoint is null ? null : Resumption.Find(problem.Instance, options, checkpoint, note);

        // Both are read before either is changed, since either may be refused.
        if (proofFile is not null && saved is not null)
        {
            proof = ReopenProof(proofFile, saved.Proof);
        }

        long keptOfLog = 0;
        if (logFile is { HasContents: true } && saved is not null)
        {
            FileStream stream = logFile.Reopen();
            log = HoldLog(logFile, stream, options);
            long savedLength = saved.LogLength;
            keptOfLog = StoredFile.Read(logFile.Name, "", () => LogWriter.ResumePoint(stream, problem, savedLength));
            log.CutTo(keptOfLog);
        }

        if (saved is not null)
        {
            proof?.CutTo(saved.Proof.Length);
        }
        else if (proofFile is not null)
        {
            proofIsStream = proofFile.IsStream;
            proof = HoldProof(proofFile, proofFile.Create());
            proof.Write(file => file.WriteHeader(problem.Instance));
        }

        if (proofIsStream && checkpoint is not null)
        {
            note("The proof goes to a pipe or a device, so a search that is resumed cannot continue it.");
        }

        if (logFile is not null)
        {
            log ??= HoldLog(logFile, logFile.Create(), options);
            log.Write(writer => writer.Begin(settings, keptOfLog, Resumed));
            log.Flush(toDisk: false);
        }
    }

    private OutputFile? Reserve(string? path, params string?[] others)
    {
        if (path is null)
        {
            return null;
        }

        OutputFile.RefuseIfAmong(path, others);
        return Hold(OutputFile.Reserve(path));
    }

    private GrowingFile<ProofFile> ReopenProof(OutputFile file, ProofMark mark)
    {
        GrowingFile<ProofFile>? reopened = file.IsStream ? null : HoldProof(file, file.Reopen());
        return StoredFile.Read(file.Name, "", () => reopened?.Writer.ReadUpTo(mark, problem.Instance) == true
            ? reopened
            : throw new InvalidDataException("this is not the proof that the checkpoint was saved with"));
    }

    private GrowingFile<ProofFile> HoldProof(OutputFile file, FileStream stream) =>
        Hold(new GrowingFile<ProofFile>(file.Name, stream, new(stream), errors, "The proof is incomplete."));

    private GrowingFile<LogWriter> HoldLog(OutputFile file, FileStream stream, SolveOptions options)
    {
        var writer = new LogWriter(stream, problem, options.VerboseLog);
        return Hold(new GrowingFile<LogWriter>(file.Name, stream, writer, errors, "The log is incomplete."));
    }

    private T Hold<T>(T resource)
        where T : IDisposable
    {
        held.Push(resource);
        return resource;
    }

    private void Save(OutputFile file, SearchState state)
    {
        proof?.Flush(toDisk: true);
        log?.Flush(toDisk: false);
        bool keepsProof = proof is not null && !proofIsStream;
        if (keepsProof && proof!.IsBroken)
        {
            // Only the last good checkpoint can continue a broken proof.
            return;
        }

        // A run without the log leaves it as it is, for a later run to continue.
        long logLength = log?.Writer.Length ?? saved?.LogLength ?? 0;
        var next = new Checkpoint(state, keepsProof ? proof!.Writer.Mark : default, logLength);
        errors.Attempt(
            file.Name, "The last good checkpoint is kept.", () => file.Replace(to => next.Write(to, problem.Instance)));
    }
}

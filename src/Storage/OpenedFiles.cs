using QapBnB.BranchAndBound;
using QapBnB.Model;

namespace QapBnB.Storage;

/// <summary>
/// A search's files, reserved and ready to be written: new ones begun, and those of a resumed search cut back to where
/// it was saved.
/// </summary>
internal sealed class OpenedFiles : IDisposable
{
    private readonly Problem problem;
    private readonly SearchSettings settings;
    private readonly WriteErrors errors;

    /// <summary>Streams lie above the reservations of their files, so they are closed first.</summary>
    private readonly Stack<IDisposable> held = [];
    private readonly OutputFile? proofFile;
    private readonly OutputFile? logFile;

    /// <summary>Changes no file until all are reserved, and all that a resumed search needs is in order.</summary>
    /// <exception cref="InputException">A file is refused.</exception>
    public OpenedFiles(
        Problem problem, SearchSettings settings, ISearchHost? host, WriteErrors errors, Action<string> note)
    {
        this.problem = problem;
        this.settings = settings;
        this.errors = errors;
        SolveOptions options = settings.Options;
        try
        {
            Checkpoint = Reserve(options.Checkpoint ?? options.Resume);
            proofFile = Reserve(options.Proof, options.Checkpoint, options.Resume);
            logFile = Reserve(options.Log, options.Checkpoint, options.Resume, options.Proof);
            Saved = Resumption.Find(problem.Instance, settings, Checkpoint, host, note);

            // The proof and the log are both read before either is changed, since either may be refused.
            ReopenProof();
            long keptOfLog = ReopenLog();
            BeginProof();
            BeginLog(keptOfLog);
        }
        catch
        {
            Dispose();
            throw;
        }

        if (proofFile is { IsStream: true } && Checkpoint is not null)
        {
            note("The proof goes to a pipe or a device, so a search that is resumed cannot continue it.");
        }
    }

    public OutputFile? Checkpoint { get; }

    /// <summary>The search to go on with; null for a fresh one.</summary>
    public Checkpoint? Saved { get; }

    public GrowingFile<ProofFile>? Proof { get; private set; }

    public GrowingFile<LogWriter>? Log { get; private set; }

    /// <summary>The proof, if it lies in a file that a later run could continue.</summary>
    public GrowingFile<ProofFile>? StoredProof => proofFile is { IsStream: false } ? Proof : null;

    public void Dispose()
    {
        while (held.TryPop(out IDisposable? resource))
        {
            resource.Dispose();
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

    private void ReopenProof()
    {
        if (proofFile is null || Saved is null)
        {
            return;
        }

        GrowingFile<ProofFile>? reopened = proofFile.HasContents ? HoldProof(proofFile, proofFile.Reopen()) : null;
        string cause = reopened is null && !proofFile.IsStream
            ? "the proof does not exist, or is empty"
            : "this is not the proof that the checkpoint was saved with";
        const string Hint = " Only the file that the saved search was writing can be continued.";
        Proof = StoredFile.Read(proofFile.Name, Hint, () =>
            reopened?.Writer.ReadUpTo(Saved.Proof, problem.Instance) == true
                ? reopened
                : throw new InvalidDataException(cause));
    }

    /// <summary>Returns how many of the log's bytes stay.</summary>
    private long ReopenLog()
    {
        if (logFile is not { HasContents: true } || Saved is null)
        {
            return 0;
        }

        FileStream stream = logFile.Reopen();
        Log = HoldLog(logFile, stream);
        long kept = StoredFile.Read(logFile.Name, "", () => LogWriter.ResumePoint(stream, problem, Saved.LogLength));
        Log.CutTo(kept);
        return kept;
    }

    private void BeginProof()
    {
        if (Saved is not null)
        {
            Proof?.CutTo(Saved.Proof.Length);
        }
        else if (proofFile is not null)
        {
            Proof = HoldProof(proofFile, proofFile.Create());
            Proof.Write(file => file.WriteHeader(problem.Instance));
        }
    }

    private void BeginLog(long kept)
    {
        if (logFile is not null)
        {
            Log ??= HoldLog(logFile, logFile.Create());
            Log.Write(writer => writer.Begin(settings, kept, Saved?.State));
            Log.Flush(toDisk: false);
        }
    }

    private GrowingFile<ProofFile> HoldProof(OutputFile file, FileStream stream) =>
        Hold(new GrowingFile<ProofFile>(file.Name, stream, new(stream), errors, "The proof is incomplete."));

    private GrowingFile<LogWriter> HoldLog(OutputFile file, FileStream stream)
    {
        var writer = new LogWriter(stream, problem, settings.Options.VerboseLog);
        return Hold(new GrowingFile<LogWriter>(file.Name, stream, writer, errors, "The log is incomplete."));
    }

    private T Hold<T>(T resource)
        where T : IDisposable
    {
        held.Push(resource);
        return resource;
    }
}

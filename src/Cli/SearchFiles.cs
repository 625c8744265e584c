using QapBnB.BranchAndBound;
using QapBnB.Formats;
using QapBnB.Model;
using QapBnB.Proof;
using QapBnB.Reporting;
using QapBnB.Storage;

namespace QapBnB.Cli;

/// <summary>The files that a solve reads and writes as it runs; null for those not asked for.</summary>
internal sealed record SearchPaths(string? Proof, string? Log, string? Checkpoint, string? Resume);

/// <summary>
/// Keeps a search's proof, log and checkpoint in step: a checkpoint names only bytes of the others that are on the disk, and a
/// resumed search cuts them back to there. A failed write is reported, and never ends the search.
/// </summary>
internal sealed class SearchFiles : ISearchObserver, IDisposable
{
    public static readonly TimeSpan DefaultInterval = TimeSpan.FromSeconds(60);

    private readonly Problem problem;
    private readonly SearchPaths paths;
    private readonly ConsoleLog console;
    private readonly double interval;
    private readonly FileStream? proofStream, logStream;
    private ProofFile? proof;
    private LogWriter? log;
    private double nextCheckpoint;

    /// <summary>Changes no file until all that a resumed search needs has been found in order.</summary>
    public SearchFiles(Problem problem, SearchPaths paths, SearchSettings settings, TimeSpan interval, bool verboseLog, ConsoleLog console)
    {
        (this.problem, this.paths, this.console, this.interval) = (problem, paths, console, interval.TotalSeconds);
        Checkpoint? saved = paths.Resume is null ? null : Refusing(paths.Resume, () =>
        {
            using FileStream stream = FileFaults.OpenShared(paths.Resume);
            return Checkpoint.Read(stream, problem.Instance);
        });
        Resumed = saved?.State;
        if (saved is not null && (saved.ProofLength > 0) != (paths.Proof is not null))
        {
            console.Warn(paths.Proof is null
                ? "The saved search was writing a proof. Without --proof it is not continued."
                : throw new InputException($"{paths.Resume}: the saved search was not writing a proof, so there is none to continue."));
        }

        if (paths.Proof is not null)
        {
            proofStream = Open(paths.Proof, saved is null ? FileMode.Create : FileMode.Open);
            proof = new ProofFile(proofStream);
        }

        if (proof is not null && saved is not null)
        {
            Refusing(paths.Proof!, () => Rewind(proof, new ProofMark(saved.ProofLength, saved.ProofChecksum)));
        }

        if (paths.Log is not null)
        {
            bool continues = saved?.LogLength > 0 && File.Exists(paths.Log);
            logStream = Open(paths.Log, continues ? FileMode.Open : FileMode.Create);
            long kept = continues ? Refusing(paths.Log, () => LogWriter.ResumePoint(logStream, problem, saved!.LogLength)) : 0;
            log = new LogWriter(logStream, problem, verboseLog);
            WriteLog(writer => writer.Begin(settings, kept, Resumed));
        }

        WriteProof(file =>
        {
            if (saved is null)
            {
                file.WriteHeader(problem.Instance);
            }
            else
            {
                proofStream!.SetLength(saved.ProofLength);
            }
        });
    }

    public SearchState? Resumed { get; }

    /// <summary>The writes that failed, each told once.</summary>
    public List<string> Failures { get; } = [];

    public void Improved(Solution solution, double seconds) => WriteLog(writer => writer.Improved(solution, seconds));

    public void NodeDone(Node node, NodeReport report)
    {
        WriteProof(file => file.Write(report));
        WriteLog(writer => writer.NodeDone(node, report));
    }

    public void Progressed(SolveProgress progress, Search search)
    {
        WriteLog(writer => writer.Progressed(progress));
        if (progress.Elapsed.TotalSeconds >= nextCheckpoint)
        {
            nextCheckpoint = progress.Elapsed.TotalSeconds + interval;
            SaveCheckpoint(search);
        }
    }

    public void Finished(SolveResult result, Search? search)
    {
        if (search is not null)
        {
            SaveCheckpoint(search);
        }

        WriteLog(writer => writer.Finished(result));
        WriteProof(file =>
        {
            file.WriteClaim(search);
            proofStream!.Flush(flushToDisk: true);
        });
    }

    public void Dispose()
    {
        Attempt(paths.Proof, "The proof is incomplete.", () => proofStream?.Dispose());
        Attempt(paths.Log, "The log is incomplete.", () => logStream?.Dispose());
    }

    /// <summary>A pipe or a device can only be written to.</summary>
    private static FileStream Open(string path, FileMode mode) => FileFaults.Writing(path, () =>
        new FileStream(path, mode, mode == FileMode.Open ? FileAccess.ReadWrite : FileAccess.Write, FileShare.Read, 1 << 16));

    private static T Refusing<T>(string path, Func<T> read) => FileFaults.Reading(path, () =>
    {
        try
        {
            return read();
        }
        catch (InvalidDataException error)
        {
            throw new InputException($"{path}: {error.Message}.", error);
        }
    });

    private bool Rewind(ProofFile file, ProofMark mark)
    {
        file.ReadHeader();
        while (file.Mark.Length < mark.Length && file.Read(problem.Instance) is not null)
        {
            // Reading a record tests its checksum.
        }

        return file.Mark == mark ? true : throw new InvalidDataException("this is not the proof that the checkpoint was saved with");
    }

    private void SaveCheckpoint(Search search)
    {
        if (paths.Checkpoint is not { } path)
        {
            return;
        }

        WriteProof(_ => proofStream!.Flush(flushToDisk: true));
        WriteLog(_ => logStream!.Flush());

        // Once the proof is broken, only the last good checkpoint can continue it.
        if (proof is not null || paths.Proof is null)
        {
            var checkpoint = new Checkpoint(search.Snapshot(), proof?.Mark.Length ?? 0, proof?.Mark.Checksum ?? 0, log?.Length ?? 0);
            Attempt(path, "The last good checkpoint is kept.", () => AtomicFile.Write(path, stream => checkpoint.Write(stream, problem.Instance)));
        }
    }

    private void WriteProof(Action<ProofFile> write) =>
        proof = proof is { } file && Attempt(paths.Proof, "The proof is incomplete.", () => write(file)) ? file : null;

    private void WriteLog(Action<LogWriter> write) =>
        log = log is { } writer && Attempt(paths.Log, "The log is incomplete.", () => write(writer)) ? writer : null;

    private bool Attempt(string? path, string consequence, Action write)
    {
        try
        {
            write();
            return true;
        }
        catch (Exception error) when (error is InputException || FileFaults.Covers(error))
        {
            string message = $"{(error is InputException ? error.Message : FileFaults.Describe(path!, "written", error))} {consequence}";
            if (!Failures.Contains(message))
            {
                Failures.Add(message);
                console.Warn(message);
            }

            return false;
        }
    }
}

/// <summary>Turns a search's events into a proof's records.</summary>
internal static class ProofRecords
{
    public static void Write(this ProofFile file, NodeReport report) => file.Write(new NodeRecord(report.Fixed, report.Outcome != NodeOutcome.Unfinished, report.Evidence!));

    /// <summary>An infeasible problem, which has no search, claims a bound above all costs.</summary>
    public static void WriteClaim(this ProofFile file, Search? search) =>
        file.Write(new Claim(search?.Best?.Assignment ?? [], search?.Best?.Cost ?? 0, search?.Bound ?? long.MaxValue));
}

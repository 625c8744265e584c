using System.Diagnostics;
using NATS.Client.JetStream;
using QapBnB.BranchAndBound;
using QapBnB.Model;
using QapBnB.Storage;

namespace QapBnB.Cluster;

/// <summary>
/// Runs a solve as a job on a server. A job's memory is a snapshot, which is an ordinary checkpoint, and a journal of
/// the results since. Whoever takes the job over resumes the snapshot, or starts at the root, and finds each result
/// that its search asks for in the journal.
/// </summary>
internal sealed class Coordinator : ISearchHost
{
    private static readonly TimeSpan CleanUpPatience = TimeSpan.FromSeconds(3);

    /// <summary>Time for a cluster of servers that lacks one to elect a leader for each stream.</summary>
    private static readonly TimeSpan StartPatience = TimeSpan.FromSeconds(90);

    private readonly ClusterConnection connection;
    private readonly Instance instance;
    private readonly CancellationToken cancellation;
    private readonly List<string> lateNotes = [];
    private HeldJob? held;

    /// <summary>Null until the search has started its pool.</summary>
    private JobStorage? storage;

    private Coordinator(ClusterConnection connection, Instance instance, CancellationToken cancellation)
    {
        this.connection = connection;
        this.instance = instance;
        this.cancellation = cancellation;
    }

    public string Name => $"Job {held!.Job.Id} on {connection.Address}";

    public bool WantsCheckpoint => storage?.WantsCheckpoint == true;

    /// <exception cref="LeaseLostException">Another process has taken the job over.</exception>
    public static SolveResult Solve(
        ClusterConnection connection,
        Problem problem,
        SolveOptions options,
        Action<SolveProgress>? progress,
        CancellationToken cancellation)
    {
        var coordinator = new Coordinator(connection, problem.Instance, cancellation);
        SolveResult? result = null;
        SolveProgress? last = null;
        try
        {
            result = Solver.SolveOn(coordinator, problem, options, Relay, cancellation);
        }
        finally
        {
            coordinator.Leave(hasResult: result is not null);
        }

        foreach (string note in coordinator.lateNotes)
        {
            result.Notes = [.. result.Notes, note];
            Relay((last ?? new SolveProgress()).With(note));
        }

        return result;

        void Relay(SolveProgress now)
        {
            last = now;
            progress?.Invoke(now);
        }
    }

    public Stream? OpenCheckpoint(SearchSettings settings, Action<string> note)
    {
        byte[] description = JobDescription.Write(instance, settings);
        var trying = Stopwatch.StartNew();
        bool hasFreed = false, hasTold = false;
        while (true)
        {
            try
            {
                return Wait(OpenAsync(description, settings.Options.Restart, hasFreed, note));
            }
            catch (OperationCanceledException) when (cancellation.IsCancellationRequested)
            {
                // To go on to a result would overwrite the files that the job was writing.
                throw new IOException("The solve was stopped before it had its job.");
            }
            catch (Exception error) when (Faults.IsStoreFull(error) && !hasFreed)
            {
                hasFreed = true;
            }
            catch (Exception error) when (Faults.IsPassing(error))
            {
                if (!MayPassSoon(error) || trying.Elapsed > StartPatience || cancellation.IsCancellationRequested)
                {
                    throw connection.Refusal(error);
                }

                if (!hasTold)
                {
                    hasTold = true;
                    note(connection.Waiting(error));
                }

                Thread.Sleep(ClusterConnection.RetryPause);
            }
        }
    }

    public IWorkerPool StartPool(SearchContext context)
    {
        var pool = new ClusterPool(held!, context);
        storage = pool.Storage;
        return pool;
    }

    public void KeepCheckpoint(Action<Stream> write) => storage!.KeepCheckpoint(write);

    public void NodeDone(Node node, NodeReport report) => storage?.WarmStarts.Add(report.Warm);

    public void Progressed(SolveProgress progress, Func<SearchState> snapshot) => storage?.WarmStarts.Sweep(snapshot);

    private static T Wait<T>(Task<T> task) => task.GetAwaiter().GetResult();

    /// <summary>Servers that are electing a leader say nothing, or that they are unavailable.</summary>
    private static bool MayPassSoon(Exception error) =>
        error is not NatsJSApiException refusal || (refusal.Error.Code == 503 && !Faults.IsStoreFull(error));

    private async Task<Stream?> OpenAsync(byte[] description, bool restarts, bool freesFirst, Action<string> note)
    {
        CancellationToken none = CancellationToken.None;
        if (freesFirst)
        {
            await Job.FreeWarmStartsAsync(connection, none);
        }

        held ??= await HeldJob.StartAsync(connection, description, instance.Size);
        if (!held.IsClaimed)
        {
            await held.ClaimAsync(note, cancellation);
        }

        if (restarts && held.WasTakenOver)
        {
            await held.ResetAsync(none);
        }

        await held.EnsureAsync(none);
        await held.EvictAsync(none);
        Stream? snapshot = await DownloadSnapshotAsync(held);
        Array.ForEach([.. NotesAtStart(held)], note);
        return snapshot;
    }

    private async Task<Stream?> DownloadSnapshotAsync(HeldJob job)
    {
        if (await job.ConfirmAsync(CancellationToken.None) is not { Snapshot: { } snapshot })
        {
            return null;
        }

        FileStream file = JobStorage.TemporaryFile();
        try
        {
            await snapshot.CopyAsync(job.Job.State, file, CancellationToken.None);
            file.Position = 0;
            return file;
        }
        catch (Exception error)
        {
            await file.DisposeAsync();
            if (error is InvalidDataException || Faults.IsMissing(error))
            {
                throw new InputException(
                    $"{Name}: the server has lost a part of its snapshot. To start afresh, use SolveOptions.Restart.");
            }

            throw;
        }
    }

    private IEnumerable<string> NotesAtStart(HeldJob job)
    {
        var asked = new StorageBudget(connection.Settings.StorageLimit);
        if (job.Budget.Journal != asked.Journal)
        {
            string reason = job.WasTakenOver
                ? "it keeps the one that it began with"
                : "a job takes at most half of what the server has left";
            yield return $"The job's storage limit is {job.Budget}, not {asked}: {reason}.";
        }

        if (JobSetup.IsClustered(connection) && job.Copies == 1)
        {
            yield return $"The cluster of servers has fewer than {JobSetup.CopiesInCluster} that can hold the job, "
                + "so it has one copy, and stalls if that server is lost.";
        }
    }

    /// <summary>A job that was taken over stays if the solve was refused before it began.</summary>
    private void Leave(bool hasResult)
    {
        using HeldJob? job = held;
        if (job is not { IsClaimed: true } || (job.WasTakenOver && storage is null && !hasResult))
        {
            return;
        }

        using var patience = new CancellationTokenSource(connection.IsOpen ? CleanUpPatience : TimeSpan.Zero);
        try
        {
            job.RemoveAsync(patience.Token).WaitAsync(patience.Token).GetAwaiter().GetResult();
        }
        catch (Exception error) when (Faults.IsPassing(error))
        {
            lateNotes.Add($"Job {job.Job.Id} could not be removed from the server. "
                + $"To remove it, run: qapbnb jobs --cluster {connection.Address} --remove {job.Job.Id}");
        }
    }
}

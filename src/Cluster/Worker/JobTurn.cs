using System.Diagnostics;
using NATS.Client.JetStream;
using QapBnB.BranchAndBound;
using QapBnB.Relaxation;
using QapBnB.Storage;

namespace QapBnB.Cluster;

/// <summary>A worker's turn at one job. It lasts until the job ends or falls silent, or another job needs it.</summary>
internal sealed class JobTurn : IDisposable
{
    /// <summary>A worker that is told to stop still hands in what it has, if it can within this time.</summary>
    private static readonly TimeSpan LastWords = TimeSpan.FromSeconds(3);

    private readonly ClusterWorker worker;
    private readonly Job job;
    private readonly SubtreeSolver solver;
    private readonly SolutionExchange solutions;
    private readonly CancellationTokenSource over = new();
    private readonly CancellationTokenSource jobEnded = new();
    private volatile INatsJSMsg<byte[]>? current;
    private bool foundStoreFull;
    private bool hasToldOfFullStore;
    private (string Name, WarmState? State) cachedWarm = ("", null);

    public JobTurn(ClusterWorker worker, Job job, Problem problem, SearchSettings settings)
    {
        this.worker = worker;
        this.job = job;
        solutions = new SolutionExchange(job, over.Token);
        solver = new SubtreeSolver(problem, settings, solutions.Announce);
    }

    private JobBoard Board => worker.Board;

    public async Task RunAsync(CancellationToken cancellation)
    {
        _ = solutions.ListenAsync(solver);
        Task beating = BeatAsync();
        try
        {
            var turn = Stopwatch.StartNew();
            while (await TakeTaskAsync(cancellation) && !(turn.Elapsed > job.Settings.Turn && Board.OthersWait(job.Id)))
            {
                cancellation.ThrowIfCancellationRequested();
            }
        }
        catch (OperationCanceledException) when (jobEnded.IsCancellationRequested)
        {
            // Nobody wants the result.
        }
        finally
        {
            await over.CancelAsync();
            await beating;
        }
    }

    public void Dispose()
    {
        solver.Dispose();
        over.Dispose();
        jobEnded.Dispose();
    }

    /// <summary>False if the turn is over.</summary>
    private async Task<bool> TakeTaskAsync(CancellationToken cancellation)
    {
        using var working = CancellationTokenSource.CreateLinkedTokenSource(cancellation, jobEnded.Token);
        current = await job.Connection.Persist(() => job.NextTaskAsync(working.Token), working.Token);
        if (current is not { } message)
        {
            await Task.Delay(job.Settings.Tick, working.Token);
            bool stays = Board.IsLive(job.Id) && !Board.OthersWait(job.Id);
            if (!stays)
            {
                Board.SetAside(job.Id);
            }

            return stays;
        }

        try
        {
            worker.Idle.Reset();
            return await WorkAsync(message, working.Token);
        }
        finally
        {
            current = null;
            worker.Idle.Start();
        }
    }

    /// <summary>False if the work was cut off, or its result given up. The solver then takes no other task.</summary>
    private async Task<bool> WorkAsync(INatsJSMsg<byte[]> message, CancellationToken working)
    {
        var clock = Stopwatch.StartNew();
        SubtreeTask task = Wire.ReadTask(message.Data, solver.Instance);
        solutions.Adopt(solver, task.Solutions);
        Node top = task.Top with { Warm = await FetchAsync(task.Top.Warm, working) };
        bool IsEnough() => task.SingleNode
            || clock.Elapsed > job.Settings.TaskBudget
            || (clock.Elapsed > job.Settings.Heartbeat && Board.IsDry(job.Id));
        (List<NodeReport> reports, List<WarmStart?> needed) = await Task.Factory.StartNew(
            () => solver.Solve(top, IsEnough, working),
            CancellationToken.None,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default);

        using var last = CancellationTokenSource.CreateLinkedTokenSource(jobEnded.Token);
        using CancellationTokenRegistration hurry = working.Register(() => last.CancelAfter(LastWords));

        // A worker that must stop has no time for warm starts.
        List<WarmStart?> warmStarts = working.IsCancellationRequested ? [] : needed;
        bool isStored = reports.Count > 0
            && await NewSender().SendAsync(task, reports, warmStarts, solver.Incumbent.Kept, last.Token);
        await job.Connection.Persist(() => AnswerAsync(message, isStored, last.Token), last.Token);
        if (working.IsCancellationRequested)
        {
            await job.Connection.Nats.PingAsync(last.Token);
        }

        if (isStored)
        {
            worker.Count(job, reports.Count, needed.Count, clock.Elapsed);
        }
        else
        {
            Board.SetAside(job.Id);
        }

        return isStored && !working.IsCancellationRequested;
    }

    private static async Task AnswerAsync(INatsJSMsg<byte[]> message, bool isDone, CancellationToken cancellation) =>
        await (isDone ? message.AckAsync(null, cancellation) : message.NakAsync(null, cancellation));

    /// <summary>A result waits for room as long as it takes, unless that keeps the worker from another job.</summary>
    private ResultSender NewSender()
    {
        var waited = new Stopwatch();
        return new ResultSender(job, worker.Name, NoteFullStore)
        {
            KeepsWaiting = () =>
            {
                waited.Start();
                bool isStuck = waited.Elapsed > 2 * job.Settings.Silence;
                if (isStuck)
                {
                    worker.Idle.Start();
                }

                return !(isStuck && Board.OthersWait(job.Id));
            },
        };
    }

    private void NoteFullStore()
    {
        foundStoreFull = true;
        if (!hasToldOfFullStore)
        {
            hasToldOfFullStore = true;
            worker.Warn($"The store of the NATS server at {job.Connection.Address} is full; results wait for room.");
        }
    }

    /// <summary>Tells the coordinator of this worker, and keeps its task from being delivered again.</summary>
    private async Task BeatAsync()
    {
        while (!over.IsCancellationRequested)
        {
            Task pause = Task.Delay(job.Settings.Heartbeat, over.Token);
            INatsJSMsg<byte[]>? task = current;
            var beat = new WorkerBeat(worker.Name, task is not null, Interlocked.Exchange(ref foundStoreFull, false));
            await job.Connection.TellAsync(job.BeatSubject, beat.ToBytes(), over.Token);
            try
            {
                if (task is not null && job.Connection.IsOpen)
                {
                    await task.AckProgressAsync(cancellationToken: over.Token);
                }
            }
            catch (Exception error) when (Faults.IsPassing(error))
            {
                // The work goes on while the server is away.
            }

            await pause.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            if (Board.HasEnded(job.Id))
            {
                await jobEnded.CancelAsync();
            }
        }
    }

    /// <summary>
    /// Siblings come one after another and share a warm start, so the last one is kept. Without it a node starts cold.
    /// </summary>
    private async Task<WarmState?> FetchAsync(WarmStart? warm, CancellationToken cancellation)
    {
        try
        {
            if (warm is not StoredWarmStart { Blob: var blob })
            {
                return null;
            }

            if (cachedWarm.Name != blob.Name)
            {
                byte[] bytes = await blob.GetAsync(job.WarmStarts, cancellation);
                cachedWarm = (blob.Name, WarmStateCodec.Read(new ByteReader(bytes)));
            }

            return cachedWarm.State;
        }
        catch (Exception error) when (error is InvalidDataException || Faults.IsPassing(error))
        {
            return null;
        }
    }
}

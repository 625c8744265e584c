using System.Threading.Channels;
using NATS.Client.Core;
using NATS.Client.JetStream.Models;
using QapBnB.BranchAndBound;
using QapBnB.Model;
using QapBnB.Relaxation;

namespace QapBnB.Cluster;

/// <summary>
/// The coordinator's side: a pool whose workers are elsewhere. The journal is the job's memory. A restarted coordinator
/// reads it, starts again from the root, and finds each result that it asks for already there. The root is worked on in
/// this process.
/// </summary>
internal sealed class ClusterPool : IWorkerPool
{
    private static readonly TimeSpan WatchInterval = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan CleanUpPatience = TimeSpan.FromSeconds(3);

    /// <summary>Looks at the queue in a row before it is called idle, or its tasks lost.</summary>
    private const int LooksBeforeActing = 4;

    private readonly ClusterConnection connection;
    private readonly SearchContext context;
    private readonly byte[] description;
    private readonly Job job;
    private readonly CancellationTokenSource stop = new();

    /// <summary>Everything that touches the tables below runs from here, one step at a time.</summary>
    private readonly Channel<Func<Task>> steps = Channel.CreateUnbounded<Func<Task>>();
    private readonly Dictionary<string, Node> pending = [];
    private readonly Dictionary<string, ResultEntry> unclaimed = [];
    private readonly HashSet<string> counted = [];
    private readonly Dictionary<(string Process, int Thread), int> workerNumbers = [];
    private readonly Channel<Message> fromRoot = Mailbox.Create<Message>();
    private readonly Task running;
    private (WorkerPool Pool, Task Saving)? root;
    private Message.Done? rootResult;
    private volatile int workers;
    private int looksWithoutWorkers, looksWithoutTasks;

    public ClusterPool(ClusterConnection connection, SearchContext context)
    {
        this.connection = connection;
        this.context = context;
        description = Wire.Describe(context.Instance, context.Settings);
        connection.Notice = Notice;
        JobClaim claim;
        try
        {
            claim = JobClaim.TakeAsync(connection, description).GetAwaiter().GetResult();
            job = claim.Job;
            job.OpenAsync(description, stop.Token).GetAwaiter().GetResult();
        }
        catch (Exception error) when (ClusterConnection.IsPassing(error))
        {
            throw connection.Refusal(error);
        }

        running = Task.WhenAll(Guarded(RunStepsAsync), Guarded(() => claim.AnswerAsync(stop.Token)));
    }

    /// <summary>
    /// Enough that the queue runs dry only when the frontier does, which is the workers' sign to split their subtrees.
    /// </summary>
    public int Capacity => 8 + (2 * workers);

    public void Submit(Node node) => steps.Writer.TryWrite(() => SubmitAsync(node));

    public void Dispose()
    {
        stop.Cancel();
        running.GetAwaiter().GetResult();
        root?.Pool.Dispose();
        fromRoot.Writer.TryComplete();
        root?.Saving.GetAwaiter().GetResult();
        if (rootResult is { } unsent && pending.ContainsKey(Wire.Key(unsent.Node)))
        {
            context.Inbox.TryWrite(unsent);
        }

        bool isConnected = connection.Nats.ConnectionState == NatsConnectionState.Open;
        using var patience = new CancellationTokenSource(isConnected ? CleanUpPatience : TimeSpan.Zero);
        try
        {
            job.DeleteAsync(patience.Token).WaitAsync(patience.Token).GetAwaiter().GetResult();
        }
        catch (Exception error) when (ClusterConnection.IsPassing(error))
        {
            Notice($"Job {job.Id} could not be removed from the server. "
                + "The same command would go on from it, and remove it.");
        }

        stop.Dispose();
    }

    private async Task RunStepsAsync()
    {
        while (await connection.Persist(() => job.JournalAsync(stop.Token), stop.Token) is { NumPending: > 0 } journal)
        {
            for (ulong left = journal.NumPending; left > 0; left--)
            {
                await ReadEntryAsync();
            }
        }

        if (unclaimed.Count > 0)
        {
            Notice($"Job {job.Id} was left on the server; going on from its {unclaimed.Count} stored results.");
        }

        Task others = Task.WhenAll(Guarded(FollowJournalAsync), Guarded(WatchAsync));
        try
        {
            await foreach (Func<Task> step in steps.Reader.ReadAllAsync(stop.Token))
            {
                await step();
            }
        }
        finally
        {
            await stop.CancelAsync();
            await others;
        }
    }

    private async Task ReadEntryAsync(bool later = false)
    {
        if (await connection.Persist(() => job.NextEntryAsync(stop.Token), stop.Token) is not { } message)
        {
            return;
        }

        try
        {
            bool isResult = message.Subject == job.ResultSubject;
            ResultEntry? entry = isResult ? Wire.ReadEntry(message.Data, context.Instance) : null;
            Solution? solution = isResult ? entry!.Best : Wire.ReadSolution(message.Data, context.Instance);
            if (solution is not null)
            {
                context.Incumbent.Offer(solution.Assignment, solution.Source);
            }

            if (entry is not null && later)
            {
                steps.Writer.TryWrite(() => ArriveAsync(entry));
            }
            else if (entry is not null)
            {
                unclaimed.TryAdd(entry.Key, entry);
            }
        }
        catch (InvalidDataException error)
        {
            Notice($"A message from a worker was ignored: {error.Message}.");
        }

        await connection.Persist(() => message.AckAsync(cancellationToken: stop.Token), stop.Token);
    }

    private async Task FollowJournalAsync()
    {
        while (true)
        {
            stop.Token.ThrowIfCancellationRequested();
            try
            {
                await ReadEntryAsync(later: true);
            }
            catch (Exception error) when (ClusterConnection.IsMissing(error))
            {
                // The next look at the queue makes the streams anew.
                await Task.Delay(WatchInterval, stop.Token);
            }
        }
    }

    private async Task WatchAsync()
    {
        while (true)
        {
            await Task.Delay(WatchInterval, stop.Token);
            var looked = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
            steps.Writer.TryWrite(async () =>
            {
                await LookAtQueueAsync();
                looked.SetResult();
            });
            await looked.Task.WaitAsync(stop.Token);
        }
    }

    private async Task LookAtQueueAsync()
    {
        try
        {
            ConsumerInfo queue = await connection.Persist(() => job.QueueAsync(stop.Token), stop.Token);
            workers = queue.NumWaiting + queue.NumAckPending;
            looksWithoutWorkers = workers == 0 && queue.NumPending > 0 ? looksWithoutWorkers + 1 : 0;
            looksWithoutTasks = queue is { NumPending: 0, NumAckPending: 0 } ? looksWithoutTasks + 1 : 0;
        }
        catch (Exception error) when (ClusterConnection.IsMissing(error))
        {
            Notice("The server has lost the job's streams; they are made anew.");
            await connection.Persist(() => job.OpenAsync(description, stop.Token), stop.Token);
            looksWithoutTasks = LooksBeforeActing;
        }

        if (looksWithoutWorkers == LooksBeforeActing)
        {
            Notice("No workers are taking tasks; waiting for some. "
                + $"Start them with: qapbnb worker --cluster {connection.Address}");
        }

        // An empty queue while results are owed means that the server lost them, or that they were unreadable.
        if (looksWithoutTasks >= LooksBeforeActing)
        {
            await PublishOwedAsync();
        }
    }

    private async Task PublishOwedAsync()
    {
        bool isWorkingOnRoot = root is not null && rootResult is null;
        List<Node> owed = [.. pending.Values.Where(node => node.Parent != 0 || !isWorkingOnRoot)];
        foreach (Node node in owed)
        {
            looksWithoutTasks = 0;
            await PublishAsync(node);
        }
    }

    private async Task SubmitAsync(Node node)
    {
        string key = Wire.Key(node);
        pending.Add(key, node);
        if (unclaimed.Remove(key, out ResultEntry? entry) && await ClaimAsync(entry))
        {
            return;
        }

        if (node.Parent == 0)
        {
            var pool = new WorkerPool(context with { Inbox = fromRoot.Writer });
            pool.Submit(node);
            root = (pool, Guarded(SaveRootAsync));
            return;
        }

        await PublishAsync(node);
    }

    private async Task SaveRootAsync()
    {
        await foreach (Message message in fromRoot.Reader.ReadAllAsync())
        {
            if (message is not Message.Done done)
            {
                context.Inbox.TryWrite(message);
                continue;
            }

            rootResult = done;
            try
            {
                stop.Token.ThrowIfCancellationRequested();
                string key = Wire.Key(done.Node);
                WarmStart?[] needed = [done.Reports[0].Warm];
                await connection.Persist(
                    () => ResultStore.SaveAsync(job, key, "", done.Reports, needed, context.Incumbent.Best, stop.Token),
                    stop.Token);
            }
            catch (Exception error) when (ClusterConnection.IsMissing(error))
            {
                // The job's streams are gone, so the root will be published again as a task.
            }
        }
    }

    /// <summary>
    /// If the job's streams are gone, the next look at the queue makes them anew and publishes all that is owed.
    /// </summary>
    private async Task PublishAsync(Node node)
    {
        // Under a node limit each task is one node, so that the limit is met exactly.
        bool singleNode = context.Settings.Options.NodeLimit is not null;
        byte[] task = Wire.Write(new SubtreeTask(node, context.Incumbent.Best, singleNode));
        try
        {
            await connection.Persist(() => job.PublishAsync(job.TaskSubject, task, stop.Token), stop.Token);
        }
        catch (Exception error) when (ClusterConnection.IsMissing(error))
        {
            looksWithoutTasks = LooksBeforeActing;
        }
    }

    private async Task ArriveAsync(ResultEntry entry)
    {
        if (pending.ContainsKey(entry.Key))
        {
            await ClaimAsync(entry);
        }
        else if (!counted.Contains(entry.Key))
        {
            unclaimed.TryAdd(entry.Key, entry);
        }
    }

    /// <summary>
    /// Hands a pending task's result to the search, once. False if the result is missing or unreadable.
    /// </summary>
    private async Task<bool> ClaimAsync(ResultEntry entry)
    {
        NodeReport[] reports;
        try
        {
            byte[] bytes = await connection.Persist(() => job.GetAsync(entry.ReportsName, stop.Token), stop.Token);
            reports = Wire.ReadReports(bytes, context.Instance);
        }
        catch (Exception error) when (error is InvalidDataException || ClusterConnection.IsMissing(error))
        {
            return false;
        }

        // A worker's nodes were discarded against its own incumbent, which came with the entry and was costed anew.
        bool prunedTooMuch = reports.Any(report => report.Cutoff < context.Incumbent.Cutoff);
        bool lacksEvidence = context.Settings.KeepsEvidence && reports.Any(report => report.Evidence is null);
        if (reports.Length == 0 || prunedTooMuch || lacksEvidence)
        {
            return false;
        }

        pending.Remove(entry.Key, out Node? node);
        counted.Add(entry.Key);
        StoredWarmStart.CountUsers(reports);
        double now = context.Clock.Seconds;
        NodeReport[] local = Array.ConvertAll(reports, report => report with
        {
            Started = Math.Max(0, now + report.Started),
            Worker = WorkerNumber(entry.Worker, report.Worker),
        });
        context.Inbox.TryWrite(new Message.Done(node!, local));
        if (node!.Warm is StoredWarmStart warm && --warm.Users == 0)
        {
            await connection.Persist(() => new ValueTask(job.RemoveAsync(warm.Name, stop.Token)), stop.Token);
        }

        return true;
    }

    private int WorkerNumber(string process, int thread)
    {
        workerNumbers.TryAdd((process, thread), workerNumbers.Count);
        return workerNumbers[(process, thread)];
    }

    private void Notice(string text) => context.Inbox.TryWrite(new Message.Notice(text));

    /// <summary>Runs a loop in the background. A fault in it ends the search with that fault.</summary>
    private Task Guarded(Func<Task> loop) => Task.Run(async () =>
    {
        try
        {
            await loop();
        }
        catch (Exception error)
        {
            if (!(stop.IsCancellationRequested && ClusterConnection.IsPassing(error)))
            {
                context.Inbox.TryWrite(new Message.Failed(error));
            }
        }
    });
}

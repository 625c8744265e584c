using QapBnB.BranchAndBound;
using QapBnB.Model;

namespace QapBnB.Cluster;

/// <summary>A pool whose workers are elsewhere. It matches the search's nodes with the journal's results.</summary>
internal sealed class ClusterPool : IWorkerPool
{
    private readonly HeldJob held;
    private readonly SearchContext context;
    private readonly Background background;
    private readonly OwedTasks owed;
    private readonly QueueWatch watch;

    /// <summary>Guards the fields below, and keeps a result from arriving while its node is submitted.</summary>
    private readonly Lock gate = new();

    /// <summary>Results of an earlier coordinator's tasks, which this search may yet ask for.</summary>
    private readonly Dictionary<string, TaskResult> unclaimed = [];
    private readonly Dictionary<(string Process, int Thread), int> workerNumbers = [];

    /// <summary>The nodes that wait until the journal's old entries are read; null after that.</summary>
    private List<Node>? early = [];
    private LocalRoot? root;
    private bool isRootClaimed;

    public ClusterPool(HeldJob held, SearchContext context)
    {
        this.held = held;
        this.context = context;
        background = new Background(context.Inbox);
        held.Job.Connection.Notice = background.Notice;
        var journal = new Journal(held, context.Instance, background)
        {
            SolutionArrived = Offer,
            ResultArrived = Arrive,
            CaughtUp = CatchUp,
        };
        Storage = new JobStorage(held, journal, background);
        owed = new OwedTasks(held, context, Storage.Alarm, background);
        watch = new QueueWatch(held, owed, journal, Storage, background);
        watch.Start();
        background.Start(journal.FollowAsync);
    }

    public JobStorage Storage { get; }

    /// <summary>
    /// Enough that the queue runs dry only when the frontier does, which is the workers' sign to split their subtrees.
    /// </summary>
    public int Capacity => 8 + (2 * watch.Workers);

    public void Submit(Node node)
    {
        lock (gate)
        {
            if (early is not null)
            {
                early.Add(node);
                return;
            }

            string key = Wire.Key(node);
            if (unclaimed.Remove(key, out TaskResult? stored) && ReportsOf(stored) is { } reports)
            {
                Deliver(node, stored, reports);
            }
            else if (node.Parent == 0 && root is null)
            {
                root = new LocalRoot(node, context);
                background.Start(() => StoreRootAsync(key, root));
            }
            else
            {
                owed.Publish(key, node);
            }
        }
    }

    /// <summary>What the root has reached counts even if it has not been through the journal.</summary>
    public void Dispose()
    {
        background.Dispose();
        root?.Dispose();
        if (root is { Result.IsCompletedSuccessfully: true } && !isRootClaimed)
        {
            context.Inbox.TryWrite(root.Result.Result);
        }
    }

    private void CatchUp()
    {
        lock (gate)
        {
            if (held.WasTakenOver)
            {
                background.Notice(
                    $"Job {held.Job.Id} was left on the server; going on from its {unclaimed.Count} stored results.");
            }

            List<Node> waiting = early!;
            early = null;
            waiting.ForEach(Submit);
        }

        background.Start(Storage.RunAsync);
    }

    /// <summary>The root's result goes through the journal like any other, for whoever takes the job over.</summary>
    private async Task StoreRootAsync(string key, LocalRoot local)
    {
        (Node node, IReadOnlyList<NodeReport> reports) = await local.Result.WaitAsync(background.Stopping);
        var sender = new ResultSender(held.Job, held.Holder, Storage.Alarm.Raise);
        await owed.AwaitAsync(key, node, () => Faults.IgnoringMissing(() => sender.SendAsync(
            owed.TaskFor(node), reports, [reports[0].Warm], context.Incumbent.Kept, background.Stopping)));
    }

    private void Offer(Solution solution) => context.Incumbent.Offer(solution.Assignment, solution.Source);

    /// <summary>The first result for a task counts. A later one for a task of this coordinator is dropped.</summary>
    private void Arrive(TaskResult result)
    {
        watch.NoteActivity();
        foreach (Solution solution in result.Solutions)
        {
            Offer(solution);
        }

        lock (gate)
        {
            if (owed.Contains(result.Key) && ReportsOf(result) is { } reports)
            {
                Deliver(owed.Settle(result.Key)!, result, reports);
            }
            else if (result.Holder != held.Holder)
            {
                unclaimed.TryAdd(result.Key, result);
            }
        }
    }

    /// <summary>Null if they cannot be read, or cannot be relied on. The task is then worked on again.</summary>
    private NodeReport[]? ReportsOf(TaskResult result)
    {
        NodeReport[] reports;
        try
        {
            reports = Wire.ReadReports(result.Reports, context.Instance);
        }
        catch (InvalidDataException error)
        {
            background.Notice($"A message from a worker was ignored: {error.Message}.");
            return null;
        }

        // A worker's nodes were discarded against its own solutions, which came with the result and were costed anew.
        bool prunedTooMuch = reports.Any(report => report.Cutoff < context.Incumbent.Cutoff);
        bool lacksEvidence = context.Settings.KeepsEvidence && reports.Any(report => report.Evidence is null);
        return reports.Length == 0 || prunedTooMuch || lacksEvidence ? null : reports;
    }

    private void Deliver(Node node, TaskResult result, NodeReport[] reports)
    {
        double now = context.Clock.Seconds;
        NodeReport[] local = Array.ConvertAll(reports, report => report with
        {
            Started = Math.Max(0, now + report.Started),
            Worker = WorkerNumber(result.Worker, report.Worker),
        });
        isRootClaimed |= root is not null && node.Parent == 0;
        context.Inbox.TryWrite(new Message.Done(node, local));
    }

    private int WorkerNumber(string process, int thread)
    {
        workerNumbers.TryAdd((process, thread), workerNumbers.Count);
        return workerNumbers[(process, thread)];
    }
}

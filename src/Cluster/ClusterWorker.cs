using System.Diagnostics;
using NATS.Client.Core;
using NATS.Client.JetStream;
using QapBnB.BranchAndBound;
using QapBnB.Formats;
using QapBnB.Model;
using QapBnB.Relaxation;
using QapBnB.Storage;

namespace QapBnB.Cluster;

/// <summary>Takes tasks from the jobs on a server, one at a time on all its cores. It only ever dials out.</summary>
internal sealed class ClusterWorker(
    ClusterConnection connection, SolveOptions options, Action<string> log, Action<string> warn)
{
    /// <summary>A subtree that takes longer comes back split, which also limits what a killed worker loses.</summary>
    private static readonly TimeSpan TaskBudget = TimeSpan.FromSeconds(20);

    /// <summary>With several jobs on the server, each gets turns of this length.</summary>
    private static readonly TimeSpan Turn = TimeSpan.FromSeconds(30);

    private static readonly TimeSpan Heartbeat = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan IdlePause = TimeSpan.FromSeconds(0.1);
    private static readonly TimeSpan LastWords = TimeSpan.FromSeconds(3);

    private readonly string name = Guid.NewGuid().ToString("N");
    private readonly HashSet<string> refused = [];
    private readonly Stopwatch idle = Stopwatch.StartNew();
    private (string Name, WarmState? State) cachedWarm = ("", null);

    public long Tasks { get; private set; }

    public long Nodes { get; private set; }

    /// <summary>Works until cancelled, or until there has been no task for <paramref name="idleLimit"/>.</summary>
    public async Task RunAsync(TimeSpan? idleLimit, CancellationToken stop)
    {
        connection.Notice = warn;
        using var ending = CancellationTokenSource.CreateLinkedTokenSource(stop);
        CancellationToken cancellation = ending.Token;

        // A timer, so that the limit also holds while the server is away.
        await using var watch = new Timer(
            _ =>
            {
                if (idle.Elapsed > idleLimit)
                {
                    ending.Cancel();
                }
            },
            null,
            Heartbeat,
            IdlePause);
        try
        {
            while (true)
            {
                foreach ((string id, string protocol) in await ListAsync(cancellation))
                {
                    if (protocol != Wire.Protocol)
                    {
                        string mismatch = $"it speaks {Names.Quote(protocol)} and this worker \"{Wire.Protocol}\"";
                        Refuse(id, $"version mismatch: {mismatch}; run the same release on both");
                    }
                    else if (!refused.Contains(id))
                    {
                        await ServeAsync(new Job(connection, id), cancellation);
                    }
                }

                await Task.Delay(IdlePause, cancellation);
            }
        }
        catch (Exception error) when (cancellation.IsCancellationRequested && ClusterConnection.IsPassing(error))
        {
            // Whatever was not acknowledged goes to another worker.
        }
    }

    private Task<List<(string Id, string Protocol)>> ListAsync(CancellationToken cancellation) =>
        connection.Persist(() => Job.ListAsync(connection, cancellation), cancellation);

    private async Task<bool> IsOnlyJobAsync(Job job, CancellationToken cancellation)
    {
        List<(string Id, string Protocol)> jobs = await ListAsync(cancellation);
        return jobs.Select(other => other.Id).Except(refused).SequenceEqual([job.Id]);
    }

    private void Refuse(string id, string reason)
    {
        if (refused.Add(id))
        {
            warn($"Job {id} is passed over: {reason}.");
        }
    }

    /// <summary>Takes one job's tasks until it ends, or until it is another job's turn.</summary>
    private async Task ServeAsync(Job job, CancellationToken cancellation)
    {
        using var serving = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        try
        {
            byte[] description = await connection.Persist(
                () => job.GetAsync(Wire.DescriptionName, cancellation), cancellation);
            (Problem problem, SearchSettings settings) = Wire.ReadDescription(description, options);
            var heard = new Heard();
            using var solver = new SubtreeSolver(
                problem, settings, solution => Announce(job, solution, heard, serving.Token));
            _ = ListenAsync(job, solver, heard, serving.Token);
            for (var turn = Stopwatch.StartNew(); ;)
            {
                INatsJSMsg<byte[]>? task = await connection.Persist(
                    () => job.NextTaskAsync(cancellation), cancellation);
                if (task is not null && !await WorkAsync(job, solver, task, heard, cancellation))
                {
                    return;
                }

                bool isTurnOver = task is null || turn.Elapsed > Turn;
                if (isTurnOver && !await IsOnlyJobAsync(job, cancellation))
                {
                    return;
                }
            }
        }
        catch (Exception error) when (ClusterConnection.IsMissing(error))
        {
            // The job has ended.
        }
        catch (Exception error) when (error is InvalidDataException or InputException)
        {
            Refuse(job.Id, error.Message.TrimEnd('.'));
        }
        finally
        {
            await serving.CancelAsync();
        }
    }

    /// <summary>
    /// False if the work was cut off. The solver may then still hold a node, and can take no other task.
    /// </summary>
    private async Task<bool> WorkAsync(
        Job job, SubtreeSolver solver, INatsJSMsg<byte[]> message, Heard heard, CancellationToken cancellation)
    {
        SubtreeTask task = Wire.ReadTask(message.Data, solver.Instance);
        heard.Offer(solver, task.Best);
        var clock = Stopwatch.StartNew();
        idle.Reset();
        using var hungry = new CancellationTokenSource();
        using var ended = new CancellationTokenSource();
        using var working = CancellationTokenSource.CreateLinkedTokenSource(cancellation, ended.Token);
        Task beating = BeatAsync(job, message, hungry, ended);
        try
        {
            Node top = task.Top with { Warm = await FetchAsync(job, task.Top.Warm, cancellation) };
            bool IsEnough() => task.SingleNode || hungry.IsCancellationRequested || clock.Elapsed > TaskBudget;
            (List<NodeReport> reports, List<WarmStart?> needed) = await Task.Factory.StartNew(
                () => solver.Solve(top, IsEnough, working.Token),
                CancellationToken.None,
                TaskCreationOptions.LongRunning,
                TaskScheduler.Default);

            // A worker that is told to stop still hands in what it has, if it can do so quickly.
            using var last = new CancellationTokenSource();
            using CancellationTokenRegistration hurry = cancellation.Register(() => last.CancelAfter(LastWords));
            await connection.Persist(
                async () =>
                {
                    await job.QueueAsync(last.Token);
                    if (reports.Count == 0)
                    {
                        await message.NakAsync(cancellationToken: last.Token);
                    }
                    else
                    {
                        Solution? best = solver.Incumbent.Best;
                        await ResultStore.SaveAsync(job, Wire.Key(task.Top), name, reports, needed, best, last.Token);
                        await message.AckAsync(cancellationToken: last.Token);
                    }

                    await connection.Nats.PingAsync(last.Token);
                    return true;
                },
                last.Token);
            Tasks++;
            Nodes += reports.Count;
            string duration = Show.Duration(clock.Elapsed.TotalSeconds);
            log($"Job {job.Id}: {reports.Count} nodes in {duration}, {needed.Count} left open");
            return !working.IsCancellationRequested;
        }
        finally
        {
            idle.Restart();
            await ended.CancelAsync();
            await beating;
        }
    }

    /// <summary>
    /// Keeps the task from being delivered again, and watches for an empty queue, which means that other workers will
    /// starve.
    /// </summary>
    private static async Task BeatAsync(
        Job job, INatsJSMsg<byte[]> message, CancellationTokenSource hungry, CancellationTokenSource ended)
    {
        while (!ended.IsCancellationRequested)
        {
            try
            {
                await Task.Delay(Heartbeat, ended.Token);
                await message.AckProgressAsync(cancellationToken: ended.Token);
                if ((await job.QueueAsync(ended.Token)).NumPending == 0)
                {
                    await hungry.CancelAsync();
                }
            }
            catch (Exception error) when (ClusterConnection.IsMissing(error))
            {
                await ended.CancelAsync();
            }
            catch (Exception error) when (ClusterConnection.IsPassing(error))
            {
                // The work goes on while the server is away.
            }
        }
    }

    /// <summary>
    /// Siblings come one after another and share a warm start, so the last one is kept. Without it a node starts cold.
    /// </summary>
    private async Task<WarmState?> FetchAsync(Job job, WarmStart? warm, CancellationToken cancellation)
    {
        try
        {
            if (warm is not StoredWarmStart stored)
            {
                return null;
            }

            if (cachedWarm.Name != stored.Name)
            {
                byte[] bytes = await job.GetAsync(stored.Name, cancellation);
                cachedWarm = (stored.Name, WarmStateCodec.Read(new ByteReader(bytes)));
            }

            return cachedWarm.State;
        }
        catch (Exception error) when (error is InvalidDataException || ClusterConnection.IsPassing(error))
        {
            return null;
        }
    }

    /// <summary>If the news is lost, the task's result carries it too.</summary>
    private static void Announce(Job job, Solution solution, Heard heard, CancellationToken cancellation)
    {
        if (solution.Cost < heard.Cost)
        {
            _ = job.PublishAsync(job.BestSubject, Wire.Write(solution), cancellation);
        }
    }

    private async Task ListenAsync(Job job, SubtreeSolver solver, Heard heard, CancellationToken cancellation)
    {
        var subscription = connection.Nats.SubscribeAsync<byte[]>(job.BestSubject, cancellationToken: cancellation);
        await foreach (NatsMsg<byte[]> news in subscription)
        {
            try
            {
                heard.Offer(solver, Wire.ReadSolution(news.Data, solver.Instance));
            }
            catch (InvalidDataException error)
            {
                warn($"An incumbent from another worker was ignored: {error.Message}.");
            }
        }
    }

    /// <summary>The best cost that came from elsewhere, which need not be announced again.</summary>
    private sealed class Heard
    {
        public long Cost { get; private set; } = long.MaxValue;

        public void Offer(SubtreeSolver solver, Solution? solution)
        {
            if (solution is not null)
            {
                Cost = Math.Min(Cost, solution.Cost);
                solver.Incumbent.Offer(solution.Assignment, solution.Source);
            }
        }
    }
}

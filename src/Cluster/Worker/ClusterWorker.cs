using System.Diagnostics;
using QapBnB.BranchAndBound;
using QapBnB.Formats;

namespace QapBnB.Cluster;

/// <summary>Serves the jobs on a server in turn, one task at a time on all its cores. It only ever dials out.</summary>
internal sealed class ClusterWorker(
    ClusterConnection connection, SolveOptions options, Action<string> log, Action<string> warn)
{
    public string Name { get; } = Wire.NewName();

    public JobBoard Board { get; } = new(connection, warn);

    /// <summary>Runs while the worker has nothing to compute.</summary>
    public Stopwatch Idle { get; } = Stopwatch.StartNew();

    public Action<string> Warn => warn;

    public long Tasks { get; private set; }

    public long Nodes { get; private set; }

    /// <summary>Works until cancelled, or until there has been no task for <paramref name="idleLimit"/>.</summary>
    public async Task RunAsync(TimeSpan? idleLimit, CancellationToken stop)
    {
        connection.Notice = warn;
        using var ending = CancellationTokenSource.CreateLinkedTokenSource(stop);
        Task serving = ServeAsync(ending.Token);
        Task following = Board.FollowAsync(ending.Token);
        Task waiting = AwaitIdleLimitAsync(idleLimit, ending.Token);
        bool isAskedToEnd = await Task.WhenAny(serving, following, waiting) == waiting || stop.IsCancellationRequested;
        await ending.CancelAsync();
        try
        {
            await Task.WhenAll(serving, following, waiting);
        }
        catch (Exception error) when (isAskedToEnd && Faults.IsPassing(error))
        {
            // Whatever was not acknowledged goes to another worker.
        }
    }

    public void Count(Job job, int nodes, int leftOpen, TimeSpan time)
    {
        Tasks++;
        Nodes += nodes;
        log($"Job {job.Id}: {nodes} nodes in {Show.Duration(time.TotalSeconds)}, {leftOpen} left open");
    }

    /// <summary>Apart from the work, so that the limit also holds while the server is away.</summary>
    private async Task AwaitIdleLimitAsync(TimeSpan? limit, CancellationToken cancellation)
    {
        await Task.Delay(connection.Settings.Heartbeat, cancellation);
        while (limit is null || Idle.Elapsed <= limit)
        {
            await Task.Delay(connection.Settings.Tick, cancellation);
        }
    }

    private async Task ServeAsync(CancellationToken cancellation)
    {
        while (true)
        {
            await Task.Delay(connection.Settings.Tick, cancellation);
            if (Board.TakeTurn() is { } id)
            {
                await TakeTurnAsync(new Job(connection, id), cancellation);
            }
        }
    }

    private async Task TakeTurnAsync(Job job, CancellationToken cancellation)
    {
        try
        {
            JobRecord? record = await connection.Persist(() => JobRecord.FindAsync(job, cancellation), cancellation);
            if (record?.Description is not { } stored)
            {
                Board.SetAside(job.Id);
                return;
            }

            byte[] description = await connection.Persist(() => stored.GetAsync(job.State, cancellation), cancellation);
            (Problem problem, SearchSettings settings) = JobDescription.Read(description, options);
            using var turn = new JobTurn(this, job, problem, settings);
            await turn.RunAsync(cancellation);
        }
        catch (Exception error) when (Faults.IsPassing(error) && !cancellation.IsCancellationRequested)
        {
            // Most often the job has ended. If not, its next pulse brings the worker back.
            Board.SetAside(job.Id);
        }
        catch (Exception error) when (error is InvalidDataException or InputException)
        {
            Board.Refuse(job.Id, error.Message.TrimEnd('.'));
        }
    }
}

using NATS.Client.Core;
using NATS.Client.JetStream;
using NATS.Client.JetStream.Models;

namespace QapBnB.Cluster;

/// <summary>Creates whatever is missing of a job's streams. Each step may be repeated.</summary>
internal static class JobSetup
{
    /// <summary>A majority of three outlives one server.</summary>
    public const int CopiesInCluster = 3;

    /// <summary>
    /// The server's own limits on waiting pulls and unacknowledged messages would cap the number of workers.
    /// </summary>
    private const int MostWorkers = 65536;

    /// <summary>A cluster that has just started elects its leader before that has heard from every server.</summary>
    private const int PlacingAttempts = 16;

    private static readonly TimeSpan PlacingPause = TimeSpan.FromMilliseconds(500);

    public static bool IsClustered(ClusterConnection connection) =>
        !string.IsNullOrEmpty(connection.Nats.ServerInfo?.Cluster);

    /// <summary>Returns how many servers hold a copy of each of the job's streams.</summary>
    public static async Task<int> EnsureStateAsync(Job job, CancellationToken cancellation)
    {
        if (await job.State.FindAsync(cancellation) is { } state)
        {
            return state.Config.NumReplicas;
        }

        for (int attempt = 0; attempt < PlacingAttempts && IsClustered(job.Connection); attempt++)
        {
            try
            {
                await CreateAsync(job, job.State.Config(CopiesInCluster), cancellation);
                return CopiesInCluster;
            }
            catch (Exception error) when (Faults.IsShortOfServers(error))
            {
                await Task.Delay(PlacingPause, cancellation);
            }
        }

        // Two copies would need both servers, and so fail more often than one.
        await CreateAsync(job, job.State.Config(1), cancellation);
        return 1;
    }

    /// <summary>
    /// Has the server reserve the job's storage. The limit is halved until as much again stays free for other jobs. A
    /// job that has its journal keeps its budget.
    /// </summary>
    public static async Task<StorageBudget> EnsureStorageAsync(Job job, int copies, CancellationToken cancellation)
    {
        INatsJSContext server = job.Connection.JetStream;
        StreamConfig Warm(long bytes) => job.WarmStarts.Config(copies) with { MaxBytes = bytes };
        if (await job.Journal.FindAsync(cancellation) is { } journal)
        {
            var kept = StorageBudget.WithJournal(journal.Config.MaxBytes);
            await server.CreateOrUpdateStreamAsync(Warm(kept.WarmStarts), cancellation);
            return kept;
        }

        // A client cannot ask how large the store is, only try to reserve.
        await job.WarmStarts.DeleteAsync(cancellation);
        var budget = new StorageBudget(job.Settings.StorageLimit);
        while (true)
        {
            try
            {
                await CreateAsync(job, Warm(2 * budget.Bytes), cancellation);
                break;
            }
            catch (Exception error) when (Faults.IsStoreFull(error) && budget.Bytes > StorageBudget.Least)
            {
                budget = new StorageBudget(Math.Max(budget.Bytes / 2, StorageBudget.Least));
            }
        }

        // At their limits, the oldest warm starts give way, while a new result is refused and tried again.
        await server.UpdateStreamAsync(Warm(budget.WarmStarts), cancellation);
        StreamConfig results = job.Journal.Config(copies) with
        {
            MaxBytes = budget.Journal,
            Discard = StreamConfigDiscard.New,
        };
        await CreateAsync(job, results, cancellation);
        return budget;
    }

    public static async Task EnsureQueueAsync(Job job, int copies, CancellationToken cancellation)
    {
        StreamConfig queue = job.Tasks.Config(copies) with { Retention = StreamConfigRetention.Workqueue };
        await CreateAsync(job, queue, cancellation);
        var takers = new ConsumerConfig(Job.Workers)
        {
            AckWait = job.Settings.AckWait,
            MaxAckPending = MostWorkers,
            MaxWaiting = MostWorkers,
        };
        await job.Connection.JetStream.CreateOrUpdateConsumerAsync(job.Tasks.Name, takers, cancellation);
    }

    /// <summary>
    /// A new stream answers once it has a leader. If the server that was to lead it is down, that takes an election,
    /// which outlasts a request.
    /// </summary>
    private static async Task CreateAsync(Job job, StreamConfig config, CancellationToken cancellation)
    {
        const int Attempts = 4;
        for (int attempt = 1; ; attempt++)
        {
            try
            {
                await job.Connection.JetStream.CreateStreamAsync(config, cancellation);
                return;
            }
            catch (NatsException error) when (error is not NatsJSApiException && attempt < Attempts)
            {
                await Task.Delay(ClusterConnection.RetryPause, cancellation);
            }
        }
    }
}

using NATS.Client.Core;
using NATS.Client.JetStream;
using NATS.Client.JetStream.Models;

namespace QapBnB.Cluster;

/// <summary>One solve's streams and subjects on the server. All are named after it, so jobs never mix.</summary>
internal sealed class Job(ClusterConnection connection, string id)
{
    /// <summary>The kinds of message in <see cref="Tasks"/> and <see cref="Journal"/>.</summary>
    public const string TaskKind = "task", ResultKind = "result", SolutionKind = "solution";

    /// <summary>The kinds of message in <see cref="State"/>.</summary>
    public const string RecordKind = "record", DescriptionKind = "description", SnapshotKind = "snapshot";

    /// <summary>The consumer of <see cref="Tasks"/> that all workers share.</summary>
    public const string Workers = "workers";

    /// <summary>The shortest wait that the client allows a pull.</summary>
    public static readonly TimeSpan PullWait = TimeSpan.FromSeconds(1);

    /// <summary>What a piece's subject, headers and numbers may take of a message.</summary>
    private const int EnvelopeBytes = 512;

    private INatsJSConsumer? queue;

    public string Id => id;

    public ClusterConnection Connection => connection;

    public ClusterSettings Settings => connection.Settings;

    /// <summary>The <see cref="JobRecord"/>, and the description and the snapshot that it names.</summary>
    public JobStream State { get; } = new(connection, id, "STATE");

    /// <summary>A work queue.</summary>
    public JobStream Tasks { get; } = new(connection, id, "TASKS");

    /// <summary>The results and the solutions since the snapshot.</summary>
    public JobStream Journal { get; } = new(connection, id, "JOURNAL");

    public JobStream WarmStarts { get; } = new(connection, id, "WARM");

    public string BeatSubject => $"qapbnb.{id}.beat";

    /// <summary>The names of all jobs on the server.</summary>
    public static async Task<List<string>> NamesAsync(ClusterConnection connection, CancellationToken cancellation) =>
        await connection.JetStream.ListStreamNamesAsync(cancellationToken: cancellation)
            .Select(JobStream.JobOf)
            .OfType<string>()
            .Distinct()
            .Order(StringComparer.Ordinal)
            .ToListAsync(cancellation);

    /// <summary>The streams of all jobs on the server by job, oldest first.</summary>
    public static async Task<ILookup<string, StreamInfo>> StreamsAsync(
        ClusterConnection connection, CancellationToken cancellation) =>
        await connection.JetStream.ListStreamsAsync(cancellationToken: cancellation)
            .Select(stream => stream.Info)
            .Where(info => JobStream.JobOf(info.Config.Name) is not null)
            .OrderBy(info => info.Created)
            .ToLookupAsync(info => JobStream.JobOf(info.Config.Name)!, cancellationToken: cancellation);

    /// <summary>Removes every job's warm starts: they are most of what is stored, and only save time.</summary>
    public static async Task FreeWarmStartsAsync(ClusterConnection connection, CancellationToken cancellation)
    {
        foreach (string name in await NamesAsync(connection, cancellation))
        {
            await Faults.IgnoringMissing(() => new Job(connection, name).WarmStarts.ClearAsync(cancellation));
        }
    }

    public int PieceBytes(StorageBudget budget) =>
        Math.Min(budget.PieceBytes, (connection.Nats.ServerInfo?.MaxPayload ?? int.MaxValue) - EnvelopeBytes);

    public Task PulseAsync(QueueState state, CancellationToken cancellation) =>
        connection.TellAsync(Pulse.Subject, new Pulse(id, Wire.Protocol, state).ToBytes(), cancellation);

    /// <summary>The state goes last, so that the lease covers whatever is left.</summary>
    public async Task DeleteAsync(CancellationToken cancellation)
    {
        await PulseAsync(QueueState.Ended, cancellation);
        await Task.WhenAll(new[] { Tasks, Journal, WarmStarts }.Select(stream => stream.DeleteAsync(cancellation)));
        await State.DeleteAsync(cancellation);
    }

    public async Task<ConsumerInfo> QueueAsync(CancellationToken cancellation) =>
        (await connection.JetStream.GetConsumerAsync(Tasks.Name, Workers, cancellation)).Info;

    /// <summary>Null if none comes within <see cref="PullWait"/>.</summary>
    public async Task<INatsJSMsg<byte[]>?> NextTaskAsync(CancellationToken cancellation)
    {
        queue ??= await connection.JetStream.GetConsumerAsync(Tasks.Name, Workers, cancellation);
        try
        {
            var pull = new NatsJSNextOpts { Expires = PullWait };
            return await queue.NextAsync<byte[]>(opts: pull, cancellationToken: cancellation);
        }
        catch (NatsException)
        {
            // If the queue is gone, the next attempt learns so.
            queue = null;
            throw;
        }
    }
}

using NATS.Client.Core;
using NATS.Client.JetStream;
using NATS.Client.JetStream.Models;
using NATS.Client.ObjectStore;

namespace QapBnB.Cluster;

/// <summary>
/// One solve's things on the server: a work queue of tasks, a journal of results and incumbents, and an object store
/// for whatever may exceed a message's 1 MB. All are named after the job, so jobs never mix.
/// </summary>
internal sealed class Job(ClusterConnection connection, string id)
{
    /// <summary>
    /// A task whose worker has been silent this long goes to another. Workers report progress every second.
    /// </summary>
    public static readonly TimeSpan AckWait = TimeSpan.FromSeconds(8);

    /// <summary>The shortest wait that the client allows a pull.</summary>
    private static readonly TimeSpan PullWait = TimeSpan.FromSeconds(1);

    private const string Prefix = "QAPBNB_";
    private const string TasksSuffix = "_TASKS";
    private const string Workers = "workers";
    private const string Coordinator = "coordinator";

    /// <summary>
    /// The server's own limits on waiting pulls and unacknowledged messages would cap the number of workers.
    /// </summary>
    private const int MostWorkers = 65536;

    private INatsObjStore? store;
    private INatsJSConsumer? tasks, journal;

    public string Id => id;

    public string BestSubject => $"qapbnb.{id}.best";

    /// <summary>A running coordinator answers here.</summary>
    public string AliveSubject => $"qapbnb.{id}.alive";

    public string ResultSubject => $"qapbnb.{id}.result";

    public string TaskSubject => $"qapbnb.{id}.task";

    private string TaskStream => Prefix + id + TasksSuffix;

    private string JournalStream => Prefix + id + "_JOURNAL";

    private INatsJSContext JetStream => connection.JetStream;

    /// <summary>The id and the protocol of every job on the server, oldest first.</summary>
    public static async Task<List<(string Id, string Protocol)>> ListAsync(
        ClusterConnection connection, CancellationToken cancellation)
    {
        var found = new List<StreamInfo>();
        await foreach (INatsJSStream stream in connection.JetStream.ListStreamsAsync(cancellationToken: cancellation))
        {
            found.Add(stream.Info);
        }

        IEnumerable<StreamConfig> queues = found
            .Where(info => IsTaskStream(info.Config.Name))
            .OrderBy(info => info.Created)
            .Select(info => info.Config);
        return [.. queues.Select(queue => (queue.Name![Prefix.Length..^TasksSuffix.Length], queue.Description ?? ""))];
    }

    /// <summary>
    /// Creates whatever is missing, empties the queue, and rewinds the journal. The queue comes last, since workers
    /// look for it.
    /// </summary>
    public async Task<bool> OpenAsync(byte[] description, CancellationToken cancellation)
    {
        store = await connection.Objects.CreateObjectStoreAsync(Prefix + id, cancellation);
        await store.PutAsync(Wire.DescriptionName, description, cancellation);
        await JetStream.CreateStreamAsync(new StreamConfig(JournalStream, [ResultSubject, BestSubject]), cancellation);
        await IgnoringMissing(() => JetStream.DeleteConsumerAsync(JournalStream, Coordinator, cancellation).AsTask());
        var reader = new ConsumerConfig(Coordinator) { AckWait = AckWait };
        journal = await JetStream.CreateOrUpdateConsumerAsync(JournalStream, reader, cancellation);

        var workQueue = new StreamConfig(TaskStream, [TaskSubject])
        {
            Retention = StreamConfigRetention.Workqueue,
            Description = Wire.Protocol,
        };
        INatsJSStream queue = await JetStream.CreateStreamAsync(workQueue, cancellation);
        await queue.PurgeAsync(new StreamPurgeRequest(), cancellation);
        var takers = new ConsumerConfig(Workers)
        {
            AckWait = AckWait,
            MaxAckPending = MostWorkers,
            MaxWaiting = MostWorkers,
        };
        tasks = await JetStream.CreateOrUpdateConsumerAsync(TaskStream, takers, cancellation);
        return true;
    }

    /// <summary>The journal goes before the objects that it names.</summary>
    public async Task DeleteAsync(CancellationToken cancellation)
    {
        await IgnoringMissing(async () => await JetStream.DeleteStreamAsync(TaskStream, cancellation));
        await IgnoringMissing(async () => await JetStream.DeleteStreamAsync(JournalStream, cancellation));
        await IgnoringMissing(async () => await connection.Objects.DeleteObjectStore(Prefix + id, cancellation));
    }

    public async Task<ConsumerInfo> QueueAsync(CancellationToken cancellation) =>
        (await JetStream.GetConsumerAsync(TaskStream, Workers, cancellation)).Info;

    public async Task<ConsumerInfo> JournalAsync(CancellationToken cancellation) =>
        (await JetStream.GetConsumerAsync(JournalStream, Coordinator, cancellation)).Info;

    public async Task<INatsJSMsg<byte[]>?> NextTaskAsync(CancellationToken cancellation) =>
        await Next(tasks ??= await JetStream.GetConsumerAsync(TaskStream, Workers, cancellation), cancellation);

    public Task<INatsJSMsg<byte[]>?> NextEntryAsync(CancellationToken cancellation) => Next(journal!, cancellation);

    /// <summary>Returns once the server has stored the message.</summary>
    public async Task<bool> PublishAsync(string subject, byte[] message, CancellationToken cancellation)
    {
        try
        {
            (await JetStream.PublishAsync(subject, message, cancellationToken: cancellation)).EnsureSuccess();
            return true;
        }
        catch (NatsException)
        {
            // Silence may mean that the job is gone; asking for its queue then says so.
            await QueueAsync(cancellation);
            throw;
        }
    }

    /// <summary>Stores the bytes under a new name, and returns it.</summary>
    public async Task<string> PutAsync(byte[] bytes, CancellationToken cancellation) =>
        (await (await StoreAsync(cancellation)).PutAsync(Guid.NewGuid().ToString("N"), bytes, cancellation)).Name;

    public async Task<byte[]> GetAsync(string name, CancellationToken cancellation)
    {
        // A download that a server restart cuts off would otherwise wait for ever.
        using var patience = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        INatsObjStore objects = await StoreAsync(cancellation);
        long size = (long)(await objects.GetInfoAsync(name, cancellationToken: cancellation)).Size;
        patience.CancelAfter(AckWait + TimeSpan.FromSeconds(size >> 17));
        byte[] bytes = await objects.GetBytesAsync(name, patience.Token);
        return bytes.Length == size ? bytes : throw new NatsException("An object arrived incomplete.");
    }

    public Task RemoveAsync(string name, CancellationToken cancellation) => IgnoringMissing(async () =>
    {
        INatsObjStore objects = await StoreAsync(cancellation);
        await objects.DeleteAsync(name, cancellation);
    });

    private static bool IsTaskStream(string? name) =>
        name is not null
        && name.StartsWith(Prefix, StringComparison.Ordinal)
        && name.EndsWith(TasksSuffix, StringComparison.Ordinal);

    private static async Task<INatsJSMsg<byte[]>?> Next(INatsJSConsumer consumer, CancellationToken cancellation)
    {
        var pull = new NatsJSNextOpts { Expires = PullWait };
        return await consumer.NextAsync<byte[]>(opts: pull, cancellationToken: cancellation);
    }

    private static async Task IgnoringMissing(Func<Task> remove)
    {
        try
        {
            await remove();
        }
        catch (Exception error) when (ClusterConnection.IsMissing(error))
        {
            // It is already gone.
        }
    }

    private async Task<INatsObjStore> StoreAsync(CancellationToken cancellation) =>
        store ??= await connection.Objects.GetObjectStoreAsync(Prefix + id, cancellation);
}

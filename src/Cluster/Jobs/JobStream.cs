using NATS.Client.Core;
using NATS.Client.JetStream;
using NATS.Client.JetStream.Models;

namespace QapBnB.Cluster;

/// <summary>One of a job's streams. The last word of a message's subject is its kind.</summary>
internal sealed class JobStream(ClusterConnection connection, string job, string part)
{
    private const string Product = "QAPBNB";

    private INatsJSStream? handle;

    public string Name { get; } = $"{Product}_{job}_{part}";

    private INatsJSContext JetStream => connection.JetStream;

    /// <summary>A stream's job; null if it has none. A job of another version may have an object store.</summary>
    public static string? JobOf(string? name) => name?.Split('_') switch
    {
        [Product, string id, _] => id,
        ["OBJ", Product, string id] => id,
        _ => null,
    };

    public string Subject(string kind) => $"qapbnb.{job}.{part}.{kind}";

    /// <summary>The description tells workers whether they can serve the job.</summary>
    public StreamConfig Config(int copies) =>
        new(Name, [Subject("*")]) { Description = Wire.Protocol, NumReplicas = copies };

    public async Task<StreamInfo> InfoAsync(CancellationToken cancellation) =>
        (await JetStream.GetStreamAsync(Name, cancellationToken: cancellation)).Info;

    /// <summary>Null if the stream does not exist.</summary>
    public async Task<StreamInfo?> FindAsync(CancellationToken cancellation)
    {
        try
        {
            return await InfoAsync(cancellation);
        }
        catch (Exception error) when (Faults.IsMissing(error))
        {
            return null;
        }
    }

    /// <summary>Returns the message's sequence number once the server has stored it.</summary>
    public Task<long> PutAsync(string kind, byte[] message, CancellationToken cancellation) =>
        PublishAsync(kind, message, null, cancellation);

    /// <summary>Stores a message only if the last of its kind has this number, which is 0 for none.</summary>
    public Task<long> ReplaceAsync(string kind, long last, byte[] message, CancellationToken cancellation) =>
        PublishAsync(kind, message, new NatsJSPubOpts { ExpectedLastSubjectSequence = (ulong)last }, cancellation);

    public async Task<ReadOnlyMemory<byte>> GetAsync(string kind, long sequence, CancellationToken cancellation)
    {
        StoredMessage message = await GetAsync(new StreamMsgGetRequest { Seq = (ulong)sequence }, cancellation);

        // A stream that was lost and made anew uses its numbers again.
        return message.Subject == Subject(kind) ? message.Data : throw new InvalidDataException("a part of it is lost");
    }

    public Task<StoredMessage> LastAsync(string kind, CancellationToken cancellation) =>
        GetAsync(new StreamMsgGetRequest { LastBySubj = Subject(kind) }, cancellation);

    public async Task RemoveAsync(long sequence, CancellationToken cancellation) => await JetStream.DeleteMessageAsync(
        Name, new StreamMsgDeleteRequest { Seq = (ulong)sequence, NoErase = true }, cancellation);

    public Task ClearAsync(CancellationToken cancellation) => PurgeAsync(new StreamPurgeRequest(), cancellation);

    /// <summary>Removes the messages before a sequence number: those of one kind, or with null all.</summary>
    public Task TrimAsync(string? kind, long before, CancellationToken cancellation)
    {
        // The server takes 0 and 1 to mean everything.
        var request = new StreamPurgeRequest { Seq = (ulong)before, Filter = kind is null ? null : Subject(kind) };
        return before > 1 ? PurgeAsync(request, cancellation) : Task.CompletedTask;
    }

    public Task DeleteAsync(CancellationToken cancellation) =>
        Faults.IgnoringMissing(async () => await JetStream.DeleteStreamAsync(Name, cancellation));

    private async Task PurgeAsync(StreamPurgeRequest request, CancellationToken cancellation) =>
        await JetStream.PurgeStreamAsync(Name, request, cancellation);

    private async Task<StoredMessage> GetAsync(StreamMsgGetRequest request, CancellationToken cancellation)
    {
        handle ??= await JetStream.GetStreamAsync(Name, cancellationToken: cancellation);
        return (await handle.GetAsync(request, cancellation)).Message;
    }

    private async Task<long> PublishAsync(
        string kind, byte[] message, NatsJSPubOpts? options, CancellationToken cancellation)
    {
        try
        {
            PubAckResponse answer =
                await JetStream.PublishAsync(Subject(kind), message, opts: options, cancellationToken: cancellation);
            answer.EnsureSuccess();
            return (long)answer.Seq;
        }
        catch (NatsException error) when (error is not NatsJSApiException)
        {
            // Silence may mean that the stream is gone; asking about it then says so.
            await InfoAsync(cancellation);
            throw;
        }
    }
}

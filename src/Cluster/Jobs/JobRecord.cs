using NATS.Client.JetStream.Models;
using QapBnB.Storage;

namespace QapBnB.Cluster;

/// <summary>
/// The one message that says who coordinates a job and where it stands. It is only ever replaced on the condition
/// that it has not changed, so a coordinator that has lost the job cannot commit a snapshot.
/// </summary>
/// <param name="Holder">The coordinator that has the lease.</param>
/// <param name="Size">The problem's locations.</param>
/// <param name="Description">Null until it is stored.</param>
/// <param name="Snapshot">A checkpoint of the search; null while the journal is whole.</param>
internal sealed record JobRecord(string Holder, int Size, Blob? Description, Blob? Snapshot)
{
    /// <summary>The sequence number of the stored record that this is, or is to replace; 0 for none.</summary>
    public long Revision { get; init; }

    /// <summary>Null if the job has none.</summary>
    public static async Task<JobRecord?> FindAsync(Job job, CancellationToken cancellation)
    {
        try
        {
            StoredMessage message = await job.State.LastAsync(Job.RecordKind, cancellation);
            var reader = new ByteReader(message.Data.ToArray());
            return new JobRecord(reader.Text(), reader.Below(int.MaxValue), Blob.Read(reader), Blob.Read(reader))
            {
                Revision = (long)message.Seq,
            };
        }
        catch (Exception error) when (Faults.IsMissing(error))
        {
            return null;
        }
    }

    /// <summary>Fails with a fault that <see cref="Faults.IsOutdated"/> if another was stored meanwhile.</summary>
    public async Task<JobRecord> StoreAsync(Job job, CancellationToken cancellation)
    {
        byte[] bytes = Wire.Build(writer =>
        {
            writer.Text(Holder);
            writer.Number(Size);
            Blob.Write(writer, Description);
            Blob.Write(writer, Snapshot);
        });
        return this with { Revision = await job.State.ReplaceAsync(Job.RecordKind, Revision, bytes, cancellation) };
    }
}

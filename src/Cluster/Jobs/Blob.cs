using QapBnB.Storage;

namespace QapBnB.Cluster;

/// <summary>
/// Bytes that lie in a stream as several messages. NATS's object store would do the same, but must write a message
/// to delete an object, which a full server refuses, and keeps that message for ever.
/// </summary>
/// <param name="Name">The last word of the messages' subject.</param>
/// <param name="Pieces">Their sequence numbers.</param>
/// <param name="Bytes">Their length in all.</param>
internal sealed record Blob(string Name, long[] Pieces, long Bytes)
{
    /// <summary>So many pieces are asked for at once.</summary>
    private const int Window = 8;

    /// <summary>Stores the rest of the source, with a function that stores one piece and returns its number.</summary>
    public static async Task<Blob> PutAsync(string name, Stream source, int pieceBytes, Func<byte[], Task<long>> put)
    {
        long bytes = source.Length - source.Position;
        var pieces = new List<long>();
        for (long left = bytes; left > 0; left -= pieceBytes)
        {
            var piece = new byte[Math.Min(left, pieceBytes)];
            await source.ReadExactlyAsync(piece);
            pieces.Add(await put(piece));
        }

        return new Blob(name, [.. pieces], bytes);
    }

    public static Blob? Read(ByteReader reader) =>
        reader.Flag() ? new Blob(reader.Text(), reader.List(int.MaxValue, reader.Number), reader.Number()) : null;

    public static void Write(ByteWriter writer, Blob? blob)
    {
        writer.Flag(blob is not null);
        if (blob is not null)
        {
            writer.Text(blob.Name);
            writer.List(blob.Pieces, writer.Number);
            writer.Number(blob.Bytes);
        }
    }

    public async Task CopyAsync(JobStream stream, Stream target, CancellationToken cancellation)
    {
        foreach (long[] window in Pieces.Chunk(Window))
        {
            foreach (var piece in await Task.WhenAll(window.Select(at => stream.GetAsync(Name, at, cancellation))))
            {
                await target.WriteAsync(piece, cancellation);
            }
        }
    }

    public async Task<byte[]> GetAsync(JobStream stream, CancellationToken cancellation)
    {
        using var bytes = new MemoryStream();
        await CopyAsync(stream, bytes, cancellation);
        return bytes.ToArray();
    }
}

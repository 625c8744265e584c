using QapBnB.Relaxation;
using QapBnB.Storage;

namespace QapBnB.Cluster;

/// <summary>A warm start that lies on the server.</summary>
internal sealed class StoredWarmStart(Blob blob) : WarmStart
{
    public Blob Blob => blob;

    public override long Bytes => blob.Bytes;

    /// <summary>Whether a task has named it, so that it is needed soon.</summary>
    public bool IsSent { get; set; }

    /// <summary>Whether it was removed from the server. Its nodes then start cold.</summary>
    public bool IsDropped { get; set; }

    public static StoredWarmStart? Read(ByteReader reader) => Blob.Read(reader) is { } blob ? new(blob) : null;

    /// <summary>A warm start that is not stored travels as none.</summary>
    public static void Write(ByteWriter writer, WarmStart? warm) => Blob.Write(writer, (warm as StoredWarmStart)?.Blob);
}

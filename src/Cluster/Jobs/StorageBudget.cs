using System.Globalization;

namespace QapBnB.Cluster;

/// <summary>
/// How a job divides its storage. The server itself holds the journal and the warm starts to their parts. The last
/// eighth is for the problem, the queue and the snapshot.
/// </summary>
internal readonly record struct StorageBudget(long Bytes)
{
    public const long Least = 1L << 20;

    /// <summary>Half of what a message may hold by default.</summary>
    private const int LargestPiece = 1 << 19;

    public long Journal => Bytes / 4;

    public long WarmStarts => Bytes / 8 * 5;

    public long Rest => Bytes - Journal - WarmStarts;

    /// <summary>A journal that refuses a piece is over half full, and so is being trimmed.</summary>
    public int PieceBytes => (int)Math.Min(LargestPiece, Journal / 4);

    public static StorageBudget WithJournal(long journalBytes) => new(4 * journalBytes);

    public override string ToString() => string.Create(CultureInfo.InvariantCulture, $"{Bytes / 1048576.0:0.#} MB");
}

using System.Runtime.InteropServices;

namespace QapBnB.Model;

/// <summary>A facility at a location, both counted from 0.</summary>
internal readonly record struct Pair(int Facility, int Location);

/// <summary>
/// A row (a facility) or a column (a location) of a table of pairs. Every assignment uses exactly one of its pairs.
/// </summary>
internal readonly record struct Line(bool IsLocation, int Index)
{
    public Pair At(int other) => IsLocation ? new Pair(other, Index) : new Pair(Index, other);
}

/// <summary>
/// Compares lists of fixed pairs by content. A node's list identifies it in any process, without ids.
/// </summary>
internal sealed class PathComparer : IEqualityComparer<Pair[]>
{
    public static PathComparer Instance { get; } = new();

    public bool Equals(Pair[]? x, Pair[]? y) => x.AsSpan().SequenceEqual(y);

    public int GetHashCode(Pair[] path)
    {
        var hash = default(HashCode);
        hash.AddBytes(MemoryMarshal.AsBytes(path.AsSpan()));
        return hash.ToHashCode();
    }
}

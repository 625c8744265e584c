using System.Numerics;
using System.Runtime.InteropServices;

namespace QapBnB.Model;

/// <summary>An immutable set of pairs, one bit each.</summary>
internal sealed class PairSet
{
    private readonly int size;
    private readonly ulong[] bits;

    private PairSet(int size, ulong[] bits)
    {
        this.size = size;
        this.bits = bits;
    }

    /// <summary>The number of facilities, and of locations.</summary>
    public int Size => size;

    public int Bytes => bits.Length * sizeof(ulong);

    /// <summary>True of <see cref="Empty"/>, and of whatever is made from it without a pair.</summary>
    public bool IsEmpty => bits.Length == 0;

    /// <summary>The set's bits; empty for the empty set.</summary>
    public ReadOnlySpan<byte> Bits => MemoryMarshal.AsBytes(bits.AsSpan());

    public static PairSet Empty(int size) => new(size, []);

    /// <summary>The set whose <see cref="Bits"/> these are.</summary>
    public static PairSet From(int size, ReadOnlySpan<byte> bits) =>
        bits.Length == 0 || bits.Length == sizeof(ulong) * Words(size)
            ? new PairSet(size, MemoryMarshal.Cast<byte, ulong>(bits).ToArray())
            : throw new InvalidDataException("a set of pairs has the wrong size");

    /// <summary>The pairs that pass a test.</summary>
    public static PairSet Where(int size, Func<int, int, bool> holds)
    {
        var bits = new ulong[Words(size)];
        for (int row = 0, index = 0; row < size; row++)
        {
            for (int column = 0; column < size; column++, index++)
            {
                bits[index >> 6] |= holds(row, column) ? 1UL << index : 0;
            }
        }

        return new PairSet(size, bits.AsSpan().ContainsAnyExcept(0UL) ? bits : []);
    }

    public bool SetEquals(PairSet other) => ReferenceEquals(this, other) || bits.AsSpan().SequenceEqual(other.bits);

    public bool Contains(int facility, int location)
    {
        int index = (facility * size) + location;
        return bits.Length > 0 && (bits[index >> 6] >> index & 1) != 0;
    }

    /// <summary>The facility's first location in the set from this one on; the size if there is none.</summary>
    public int Next(int facility, int location)
    {
        int start = facility * size, end = bits.Length == 0 ? 0 : start + size;
        for (int index = start + location; index < end; index = (index | 63) + 1)
        {
            ulong rest = bits[index >> 6] >> index;
            if (rest != 0)
            {
                return Math.Min(size, index + BitOperations.TrailingZeroCount(rest) - start);
            }
        }

        return size;
    }

    public PairSet With(IReadOnlyCollection<Pair> pairs)
    {
        if (pairs.Count == 0)
        {
            return this;
        }

        var grown = new ulong[Words(size)];
        bits.CopyTo(grown, 0);
        foreach (Pair pair in pairs)
        {
            int index = (pair.Facility * size) + pair.Location;
            grown[index >> 6] |= 1UL << index;
        }

        return new PairSet(size, grown);
    }

    public List<Pair> ToList()
    {
        var pairs = new List<Pair>();
        for (int word = 0; word < bits.Length; word++)
        {
            for (ulong rest = bits[word]; rest != 0; rest &= rest - 1)
            {
                int index = (64 * word) + BitOperations.TrailingZeroCount(rest);
                pairs.Add(new Pair(index / size, index % size));
            }
        }

        return pairs;
    }

    private static int Words(int size) => ((size * size) + 63) / 64;
}

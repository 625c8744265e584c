using System.Buffers.Binary;
using System.Runtime.CompilerServices;
using System.Text;
using QapBnB.Model;

namespace QapBnB.Storage;

/// <summary>
/// Reads what a <see cref="ByteWriter"/> wrote. Bad bytes raise <see cref="InvalidDataException"/>, and no list is
/// longer than the bytes left.
/// </summary>
internal sealed class ByteReader(byte[] bytes)
{
    private const int BytesPerRefill = 1 << 16;

    /// <summary>Where the bytes after these come from, if there are more.</summary>
    private readonly Stream? source;
    private byte[] bytes = bytes;
    private int position;

    /// <summary>How many bytes are still in the source.</summary>
    private long unread;

    /// <summary>Reads a stream that knows its length from its position to its end, a piece at a time.</summary>
    public ByteReader(Stream source)
        : this([])
    {
        this.source = source;
        unread = source.Length - source.Position;
    }

    public bool AtEnd => Left == 0;

    private long Left => bytes.Length - position + unread;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public long Number()
    {
        ulong value = 0;
        for (int shift = 0; shift < 64 && (position < bytes.Length || Refill(1)); shift += 7)
        {
            byte next = bytes[position++];
            if (shift == 63 && next > 1)
            {
                return Fail("a number is out of range");
            }

            value |= (ulong)(next & 127) << shift;
            if (next < 128)
            {
                return (long)(value >> 1) ^ -(long)(value & 1);
            }
        }

        return Fail("a number is cut short");
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Between(int least, int most)
    {
        long value = Number();
        return value >= least && value <= most ? (int)value : Fail("a number is out of range");
    }

    public int Below(int limit) => Between(0, limit - 1);

    public bool Flag() => Below(2) == 1;

    /// <summary>The number that says what follows. <typeparamref name="T"/> is an enum of <see cref="int"/>.</summary>
    public T Tag<T>()
        where T : struct, Enum
    {
        T tag = Unsafe.BitCast<int, T>(Below(int.MaxValue));
        return Enum.IsDefined(tag)
            ? tag
            : throw new InvalidDataException($"the tag {tag} is unknown here; a later release may have written it");
    }

    public double Real() => BinaryPrimitives.ReadDoubleLittleEndian(Take(sizeof(double)));

    public ReadOnlySpan<byte> Bytes() => Take(Count(int.MaxValue));

    public string Text() => Encoding.UTF8.GetString(Bytes());

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int[] Numbers(int longest = int.MaxValue)
    {
        var values = new int[Count(longest)];
        for (int t = 0; t < values.Length; t++)
        {
            values[t] = Between(int.MinValue, int.MaxValue);
        }

        return values;
    }

    public Pair Pair(int size) => new(Below(size), Below(size));

    public T[] List<T>(int longest, Func<T> read)
    {
        var items = new T[Count(longest)];
        for (int t = 0; t < items.Length; t++)
        {
            items[t] = read();
        }

        return items;
    }

    private static int Fail(string cause) => throw new InvalidDataException(cause);

    private int Count(int longest)
    {
        int count = Between(0, longest);
        return count <= Left ? count : Fail("a list is cut short");
    }

    /// <summary>Brings at least this many bytes to hand, unless fewer are left.</summary>
    private bool Refill(int count)
    {
        if (count > Left)
        {
            return false;
        }

        var next = new byte[Math.Min(Left, Math.Max(count, BytesPerRefill))];
        int kept = bytes.Length - position;
        bytes.AsSpan(position).CopyTo(next);
        source!.ReadExactly(next.AsSpan(kept));
        unread -= next.Length - kept;
        bytes = next;
        position = 0;
        return true;
    }

    private ReadOnlySpan<byte> Take(int count)
    {
        if (count > bytes.Length - position && !Refill(count))
        {
            throw new InvalidDataException("a value is cut short");
        }

        ReadOnlySpan<byte> taken = bytes.AsSpan(position, count);
        position += count;
        return taken;
    }
}

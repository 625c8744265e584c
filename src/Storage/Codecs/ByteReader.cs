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
    private int position;

    public bool AtEnd => position == bytes.Length;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public long Number()
    {
        ulong value = 0;
        for (int shift = 0; shift < 64 && position < bytes.Length; shift += 7)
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
        return count <= bytes.Length - position ? count : Fail("a list is cut short");
    }

    private ReadOnlySpan<byte> Take(int count)
    {
        if (count > bytes.Length - position)
        {
            throw new InvalidDataException("a value is cut short");
        }

        ReadOnlySpan<byte> taken = bytes.AsSpan(position, count);
        position += count;
        return taken;
    }
}

using System.Buffers;
using System.Buffers.Binary;
using System.Runtime.CompilerServices;
using System.Text;
using QapBnB.Model;

namespace QapBnB.Storage;

/// <summary>
/// Builds a binary record. Every integer is a zigzag LEB128 number, and every list starts with its length.
/// </summary>
/// <param name="sink">If given, long lists go there as they grow, and <see cref="Drain"/> sends the rest.</param>
internal sealed class ByteWriter(Stream? sink = null)
{
    private const int LongestNumber = 10;
    private const int BytesPerDrain = 1 << 16;

    private readonly ArrayBufferWriter<byte> buffer = new();

    public ReadOnlySpan<byte> Written => buffer.WrittenSpan;

    public void Clear() => buffer.ResetWrittenCount();

    public void Drain()
    {
        sink!.Write(Written);
        Clear();
    }

    public void Number(long value) => buffer.Advance(Encode(value, buffer.GetSpan(LongestNumber)));

    public void Flag(bool value) => Number(value ? 1 : 0);

    public void Tag<T>(T tag)
        where T : struct, Enum => Number(Unsafe.BitCast<T, int>(tag));

    public void Real(double value)
    {
        BinaryPrimitives.WriteDoubleLittleEndian(buffer.GetSpan(sizeof(double)), value);
        buffer.Advance(sizeof(double));
    }

    public void Bytes(ReadOnlySpan<byte> bytes)
    {
        Number(bytes.Length);
        buffer.Write(bytes);
    }

    public void Text(string text) => Bytes(Encoding.UTF8.GetBytes(text));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Numbers(ReadOnlySpan<int> values)
    {
        Number(values.Length);
        Span<byte> target = buffer.GetSpan((values.Length * (LongestNumber / 2)) + 1);
        int length = 0;
        foreach (int value in values)
        {
            length += Encode(value, target[length..]);
        }

        buffer.Advance(length);
    }

    public void Pair(Pair pair)
    {
        Number(pair.Facility);
        Number(pair.Location);
    }

    public void List<T>(IReadOnlyCollection<T> items, Action<T> write)
    {
        Number(items.Count);
        foreach (T item in items)
        {
            write(item);
            if (sink is not null && buffer.WrittenCount >= BytesPerDrain)
            {
                Drain();
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Encode(long value, Span<byte> target)
    {
        int length = 0;
        ulong rest = (ulong)((value << 1) ^ (value >> 63));
        for (; rest >= 128; rest >>= 7)
        {
            target[length++] = (byte)(rest | 128);
        }

        target[length] = (byte)rest;
        return length + 1;
    }
}

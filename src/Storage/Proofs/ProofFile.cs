using System.Buffers.Binary;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using QapBnB.Model;

namespace QapBnB.Storage;

internal enum RecordKind
{
    Header,
    Version1Node,
    Claim,

    /// <summary>A resumed search appends these to a proof of either version.</summary>
    Node,
    RankedClaim,
}

/// <summary>A place between two records: the bytes before it, and their checksum.</summary>
internal readonly record struct ProofMark(long Length, uint Checksum);

/// <summary>
/// A proof's framing: the magic text, then records of a kind byte, a 32-bit length, the contents and a CRC-32C of all
/// kinds, lengths and contents so far. The checksums only tell damage from forgery, and prove nothing.
/// </summary>
internal sealed class ProofFile(Stream stream)
{
    private const int HeadBytes = 5, ChecksumBytes = 4;

    private readonly ByteWriter writer = new();

    public ProofMark Mark { get; private set; }

    private static ReadOnlySpan<byte> Magic => "QapBnB proof\n"u8;

    public void WriteHeader(Instance instance)
    {
        stream.Write(Magic);
        Mark = new ProofMark(Magic.Length, 0);
        writer.Number(ProofFormat.Version);
        writer.Text(instance.Fingerprint());
        Flush(RecordKind.Header);
    }

    public void Write(NodeRecord node)
    {
        ProofFormat.Write(writer, node);
        Flush(RecordKind.Node);
    }

    public void Write(Claim claim)
    {
        ProofFormat.Write(writer, claim);
        Flush(claim.Ranking is null ? RecordKind.Claim : RecordKind.RankedClaim);
    }

    /// <summary>
    /// Decodes the records as they are asked for. Bad bytes raise <see cref="InvalidDataException"/>.
    /// </summary>
    public IEnumerable<ProofRecord> Records(Instance instance)
    {
        yield return ReadHeader();
        while (Read(instance) is var (kind, contents))
        {
            ProofRecord record = kind switch
            {
                RecordKind.Node => ProofFormat.ReadNode(contents, instance.Size),
                RecordKind.Version1Node => ProofVersion1.ReadNode(contents, instance.Size),
                RecordKind.Claim => ProofFormat.ReadClaim(contents, instance.Size),
                RecordKind.RankedClaim => ProofFormat.ReadRankedClaim(contents, instance.Size),
                _ => throw new InvalidDataException("the kind of record is unknown"),
            };
            yield return contents.AtEnd ? record : throw new InvalidDataException("the record goes on after its end");
        }
    }

    public ProofHeader ReadHeader()
    {
        const int LongestHeader = 4096;
        var magic = new byte[Magic.Length];
        if (!TryFill(magic) || !Magic.SequenceEqual(magic))
        {
            throw new InvalidDataException("this is not a QapBnB proof");
        }

        Mark = new ProofMark(Magic.Length, 0);
        if (Next(LongestHeader) is not (RecordKind.Header, var header))
        {
            throw new InvalidDataException("the header is missing");
        }

        if (header.Number() is (< 1 or > ProofFormat.Version) and var version)
        {
            throw new InvalidDataException(
                $"the proof has format version {version}, and this release reads 1 to {ProofFormat.Version}");
        }

        string fingerprint = header.Text();
        return header.AtEnd
            ? new ProofHeader(fingerprint)
            : throw new InvalidDataException("the header goes on after its end");
    }

    /// <summary>The next record, or null at the end of the file.</summary>
    public (RecordKind Kind, ByteReader Contents)? Read(Instance instance)
    {
        // Room for a search script, spectra, a few bounds with their discards, and one witness of full rank.
        long n = instance.Size;
        long pairs = Math.Min(n * n, WitnessFormat.MostRows);
        return Next((32L << 20) + (32 * n * n) + (5 * pairs * (pairs + (4 * Math.Max(n, 64)))));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static uint Crc(uint earlier, ReadOnlySpan<byte> bytes)
    {
        uint crc = ~earlier;
        foreach (ulong word in MemoryMarshal.Cast<byte, ulong>(bytes))
        {
            crc = BitOperations.Crc32C(crc, word);
        }

        foreach (byte last in bytes[(bytes.Length & -sizeof(ulong))..])
        {
            crc = BitOperations.Crc32C(crc, last);
        }

        return ~crc;
    }

    private (RecordKind Kind, ByteReader Contents)? Next(long longest)
    {
        const string CutShort = "the file is cut short";
        Span<byte> head = stackalloc byte[HeadBytes], checksum = stackalloc byte[ChecksumBytes];
        if (!TryFill(head[..1]))
        {
            return null;
        }

        if (!TryFill(head[1..]))
        {
            throw new InvalidDataException(CutShort);
        }

        uint length = BinaryPrimitives.ReadUInt32LittleEndian(head[1..]);
        if (length > longest)
        {
            throw new InvalidDataException("the file is damaged: a record is longer than any that this problem needs");
        }

        if (stream.CanSeek && length > stream.Length - stream.Position)
        {
            throw new InvalidDataException(CutShort);
        }

        var contents = new byte[length];
        if (!TryFill(contents) || !TryFill(checksum))
        {
            throw new InvalidDataException(CutShort);
        }

        Advance(head, contents);
        return Mark.Checksum == BinaryPrimitives.ReadUInt32LittleEndian(checksum)
            ? ((RecordKind)head[0], new ByteReader(contents))
            : throw new InvalidDataException("the file is damaged: a checksum is wrong");
    }

    private bool TryFill(Span<byte> bytes) =>
        stream.ReadAtLeast(bytes, bytes.Length, throwOnEndOfStream: false) == bytes.Length;

    private void Flush(RecordKind kind)
    {
        Span<byte> head = stackalloc byte[HeadBytes], checksum = stackalloc byte[ChecksumBytes];
        head[0] = (byte)kind;
        BinaryPrimitives.WriteInt32LittleEndian(head[1..], writer.Written.Length);
        Advance(head, writer.Written);
        BinaryPrimitives.WriteUInt32LittleEndian(checksum, Mark.Checksum);
        stream.Write(head);
        stream.Write(writer.Written);
        stream.Write(checksum);
        writer.Clear();
    }

    private void Advance(ReadOnlySpan<byte> head, ReadOnlySpan<byte> contents)
    {
        long length = Mark.Length + HeadBytes + contents.Length + ChecksumBytes;
        Mark = new ProofMark(length, Crc(Crc(Mark.Checksum, head), contents));
    }
}

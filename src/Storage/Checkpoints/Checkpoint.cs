using System.Security.Cryptography;
using QapBnB.BranchAndBound;
using QapBnB.Model;

namespace QapBnB.Storage;

/// <summary>A saved search, with how far its proof and log had come. docs/checkpoints.md gives the format.</summary>
/// <param name="State">Without warm starts.</param>
/// <param name="Proof">Its length is 0 if the search has no proof that can be continued.</param>
/// <param name="LogLength">0 if it has no log.</param>
internal sealed record Checkpoint(SearchState State, ProofMark Proof, long LogLength)
{
    public const int Version = 2;

    /// <summary>Three hundred years: more is damage, and would overflow a TimeSpan.</summary>
    private const double MostSeconds = 1e10;

    /// <summary>What set a node apart from its parent.</summary>
    private enum Decision
    {
        Fix,
        Group,
    }

    /// <summary>What was saved beside the search.</summary>
    private enum Attachment
    {
        End,
        Proof,
        Log,
        Alternatives,
        Checker,
    }

    /// <summary>What the checker has confirmed; null unless the search was verified from its start.</summary>
    public CheckerState? Checker { get; init; }

    public bool HasProof => Proof.Length > 0;

    private static ReadOnlySpan<byte> Magic => "QapBnB checkpoint\n"u8;

    /// <summary>Raises <see cref="InvalidDataException"/> with the reason for refusing it.</summary>
    public static Checkpoint Read(Stream stream, Instance instance)
    {
        SeekContents(stream);
        var reader = new ByteReader(stream);
        long version = reader.Number();
        if (version is < 1 or > Version)
        {
            throw new InvalidDataException(
                $"the checkpoint has format version {version}, and this release reads 1 to {Version}");
        }

        if (reader.Text() != instance.Fingerprint())
        {
            throw new InvalidDataException(
                "the checkpoint is of another problem; give the same data, restrictions and sense as before");
        }

        SearchState state = ReadState(reader, instance, version);
        return version == 1
            ? new Checkpoint(state, ReadMark(reader), reader.Number())
            : ReadAttachments(reader, state, instance);
    }

    /// <summary>The checksum comes first, so the contents are encoded twice. They are never held whole.</summary>
    public void Write(Stream stream, Instance instance)
    {
        using var hash = SHA256.Create();
        using (var hashing = new CryptoStream(Stream.Null, hash, CryptoStreamMode.Write))
        {
            WriteContents(hashing, instance);
        }

        stream.Write(Magic);
        stream.Write(hash.Hash);
        WriteContents(stream, instance);
    }

    /// <summary>Tests the magic text and the checksum, and leaves the stream at the contents.</summary>
    private static void SeekContents(Stream stream)
    {
        var magic = new byte[Magic.Length];
        stream.ReadAtLeast(magic, magic.Length, throwOnEndOfStream: false);
        if (!Magic.SequenceEqual(magic))
        {
            throw new InvalidDataException("this is not a QapBnB checkpoint");
        }

        var checksum = new byte[SHA256.HashSizeInBytes];
        stream.ReadAtLeast(checksum, checksum.Length, throwOnEndOfStream: false);
        long start = stream.Position;
        if (!SHA256.HashData(stream).SequenceEqual(checksum))
        {
            throw new InvalidDataException("the checkpoint is damaged or cut short: its checksum is wrong");
        }

        stream.Position = start;
    }

    private static SearchState ReadState(ByteReader reader, Instance instance, long version)
    {
        Solution? best = reader.Solution(instance);
        Func<PairSet> readSet = reader.SetTable(instance.Size);
        Node[] open = reader.List(int.MaxValue, () => ReadNode(reader, instance, readSet, version));
        var state = new SearchState(
            best, open, NextId: reader.Number(), Nodes: reader.Number(), Iterations: reader.Number(), reader.Real());
        bool idsFit = open.DistinctBy(node => node.Id).Count(node => node.Id < state.NextId) == open.Length;
        return idsFit && state.Seconds is >= 0 and < MostSeconds
            ? state
            : throw new InvalidDataException("its counters do not fit its nodes");
    }

    private static Node ReadNode(ByteReader reader, Instance instance, Func<PairSet> readSet, long version)
    {
        int n = instance.Size;
        var node = new Node(
            Id: reader.Number(),
            Parent: reader.Number(),
            Fixed: reader.FixedPairs(n),
            Discarded: readSet(),
            Bound: reader.Number(),
            Part: reader.Real());
        if (version == 1)
        {
            return node with { Depth = node.Fixed.Length - instance.Fixed.Length };
        }

        return node with
        {
            Depth = reader.Between(0, n * n),
            Confinement = reader.Tag<Decision>() == Decision.Group ? reader.Confinement(n) : null,
        };
    }

    private static ProofMark ReadMark(ByteReader reader) => new(reader.Number(), (uint)reader.Number());

    private static Checkpoint ReadAttachments(ByteReader reader, SearchState state, Instance instance)
    {
        var saved = new Checkpoint(state, default, 0);
        while (reader.Tag<Attachment>() is not Attachment.End and var attachment)
        {
            saved = attachment switch
            {
                Attachment.Proof => saved with { Proof = ReadMark(reader) },
                Attachment.Log => saved with { LogLength = reader.Number() },
                Attachment.Checker => saved with { Checker = reader.CheckerState(instance.Size) },
                _ => saved with { State = ReadAlternatives(reader, state, instance) },
            };
        }

        return saved;
    }

    private static SearchState ReadAlternatives(ByteReader reader, SearchState state, Instance instance)
    {
        int wanted = reader.Between(2, int.MaxValue);
        Solution[] runnersUp = reader.List(
            wanted - 1, () => reader.Solution(instance) ?? throw new InvalidDataException("an alternative is empty"));
        return state with { Wanted = wanted, RunnersUp = runnersUp };
    }

    private void WriteContents(Stream stream, Instance instance)
    {
        var writer = new ByteWriter(stream);
        writer.Number(Version);
        writer.Text(instance.Fingerprint());
        WriteState(writer);
        WriteAttachments(writer);
        writer.Drain();
    }

    private void WriteAttachments(ByteWriter writer)
    {
        if (HasProof)
        {
            writer.Tag(Attachment.Proof);
            writer.Number(Proof.Length);
            writer.Number(Proof.Checksum);
        }

        if (LogLength > 0)
        {
            writer.Tag(Attachment.Log);
            writer.Number(LogLength);
        }

        if (State.Wanted > 1)
        {
            writer.Tag(Attachment.Alternatives);
            writer.Number(State.Wanted);
            writer.List(State.RunnersUp, writer.Solution);
        }

        if (Checker is not null)
        {
            writer.Tag(Attachment.Checker);
            writer.CheckerState(Checker);
        }

        writer.Tag(Attachment.End);
    }

    private void WriteState(ByteWriter writer)
    {
        writer.Solution(State.Best);
        Action<PairSet> writeSet = writer.SetTable(State.Open.Select(node => node.Discarded));
        writer.List(State.Open, node =>
        {
            writer.Number(node.Id);
            writer.Number(node.Parent);
            writer.List(node.Fixed, writer.Pair);
            writeSet(node.Discarded);
            writer.Number(node.Bound);
            writer.Real(node.Part);
            writer.Number(node.Depth);
            writer.Tag(node.Confinement is null ? Decision.Fix : Decision.Group);
            if (node.Confinement is { } confinement)
            {
                writer.Confinement(confinement);
            }
        });
        writer.Number(State.NextId);
        writer.Number(State.Nodes);
        writer.Number(State.Iterations);
        writer.Real(State.Seconds);
    }
}

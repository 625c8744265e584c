using System.Security.Cryptography;
using QapBnB.BranchAndBound;
using QapBnB.Model;

namespace QapBnB.Storage;

/// <summary>A saved search, with how far its proof and its log had come. docs/checkpoints.md gives the format.</summary>
/// <param name="State">Without warm starts.</param>
/// <param name="ProofLength">0 if no proof is being written.</param>
/// <param name="ProofChecksum">The checksum that ends the proof's last record.</param>
/// <param name="LogLength">0 if no log is being written.</param>
internal sealed record Checkpoint(SearchState State, long ProofLength, uint ProofChecksum, long LogLength)
{
    public const int Version = 1;

    private static ReadOnlySpan<byte> Magic => "QapBnB checkpoint\n"u8;

    /// <summary>Reads a checkpoint, or raises <see cref="InvalidDataException"/> with the reason for refusing it.</summary>
    public static Checkpoint Read(Stream stream, Instance instance)
    {
        byte[] magic = new byte[Magic.Length], checksum = new byte[SHA256.HashSizeInBytes];
        if (stream.ReadAtLeast(magic, magic.Length, throwOnEndOfStream: false) < magic.Length || !Magic.SequenceEqual(magic))
        {
            throw new InvalidDataException("this is not a QapBnB checkpoint");
        }

        // The checksum is tested on the stream, so that a damaged file is never held in memory.
        long length = stream.Length - magic.Length - checksum.Length;
        if (length < 0 || length > Array.MaxLength || stream.ReadAtLeast(checksum, checksum.Length) < checksum.Length || !SHA256.HashData(stream).SequenceEqual(checksum))
        {
            throw new InvalidDataException("the checkpoint is damaged or cut short: its checksum is wrong");
        }

        var contents = new byte[length];
        stream.Position = magic.Length + checksum.Length;
        stream.ReadExactly(contents);
        var reader = new ByteReader(contents);
        if (reader.Number() is not Version and var version)
        {
            throw new InvalidDataException($"the checkpoint has format version {version}, and this release reads version {Version}");
        }

        return reader.Text() == instance.Fingerprint()
            ? new Checkpoint(ReadState(reader, instance), reader.Number(), (uint)reader.Number(), reader.Number())
            : throw new InvalidDataException("the checkpoint is of another problem; give the same data, --fix, --forbid and --maximize as before");
    }

    public static void Write(ByteWriter writer, Solution? solution)
    {
        writer.Numbers(solution?.Assignment);
        writer.Number((int)(solution?.Source ?? 0));
    }

    /// <summary>The cost is worked out anew, never taken on trust.</summary>
    public static Solution? ReadSolution(ByteReader reader, Instance instance)
    {
        (int[] assignment, var source) = (reader.Numbers(instance.Size), (SolutionSource)reader.Between(0, (int)SolutionSource.Leaf));
        return assignment.Length == 0 ? null
            : instance.IsFeasible(assignment) ? new Solution(assignment, instance.Cost(assignment), source)
            : throw new InvalidDataException("the assignment in it is not feasible");
    }

    /// <summary>A node's fixed pairs, no two on one line.</summary>
    public static Pair[] ReadPath(ByteReader reader, int size)
    {
        Pair[] path = reader.List(size, () => reader.Pair(size));
        return path.DistinctBy(pair => pair.Facility).DistinctBy(pair => pair.Location).Count() == path.Length ? path : throw new InvalidDataException("a node fixes one line twice");
    }

    public void Write(Stream stream, Instance instance)
    {
        var writer = new ByteWriter();
        writer.Number(Version);
        writer.Text(instance.Fingerprint());
        Write(writer, State.Best);

        // Siblings share their discarded pairs, so each set is written once.
        List<PairSet> sets = [.. State.Open.Select(node => node.Discarded).Distinct()];
        var indexOf = sets.Index().ToDictionary(entry => entry.Item, entry => entry.Index);
        writer.List(sets, set => writer.List(set.ToList(), writer.Pair));
        writer.List(State.Open, node =>
        {
            writer.Number(node.Id);
            writer.Number(node.Parent);
            writer.List(node.Fixed, writer.Pair);
            writer.Number(indexOf[node.Discarded]);
            writer.Number(node.Bound);
            writer.Real(node.Share);
        });
        writer.Number(State.NextId);
        writer.Number(State.Nodes);
        writer.Number(State.Iterations);
        writer.Real(State.Seconds);
        writer.Number(ProofLength);
        writer.Number(ProofChecksum);
        writer.Number(LogLength);
        stream.Write(Magic);
        stream.Write(SHA256.HashData(writer.Written));
        stream.Write(writer.Written);
    }

    private static SearchState ReadState(ByteReader reader, Instance instance)
    {
        int n = instance.Size;
        Solution? best = ReadSolution(reader, instance);
        PairSet[] sets = reader.List(int.MaxValue, () => PairSet.Empty(n).With(reader.List(n * n, () => reader.Pair(n))));
        Node[] open = reader.List(
            int.MaxValue, () => new Node(reader.Number(), reader.Number(), ReadPath(reader, n), sets[reader.Below(sets.Length)], reader.Number(), reader.Real()));
        var state = new SearchState(best, open, reader.Number(), reader.Number(), reader.Number(), reader.Real());
        return open.DistinctBy(node => node.Id).Count(node => node.Id < state.NextId) == open.Length && state.Seconds is >= 0 and < 1e10
            ? state
            : throw new InvalidDataException("its counters do not fit its nodes");
    }
}

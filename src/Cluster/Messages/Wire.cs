using System.Security.Cryptography;
using QapBnB.BranchAndBound;
using QapBnB.Model;
using QapBnB.Storage;

namespace QapBnB.Cluster;

/// <summary>A subtree to search.</summary>
/// <param name="Top">Its root.</param>
/// <param name="Holder">The coordinator that published it.</param>
/// <param name="Solutions">What the coordinator's incumbent keeps.</param>
/// <param name="SingleNode">Whether only the top node is worked on.</param>
/// <param name="Budget">What the result must fit.</param>
/// <param name="StoresWarmStarts">False while the server is short of room.</param>
internal sealed record SubtreeTask(
    Node Top,
    string Holder,
    IReadOnlyList<Solution> Solutions,
    bool SingleNode,
    StorageBudget Budget,
    bool StoresWarmStarts);

/// <summary>A finished task.</summary>
/// <param name="Key">The task's <see cref="Wire.Key"/>.</param>
/// <param name="Holder">The coordinator that published the task.</param>
/// <param name="Worker">The process that worked on it.</param>
/// <param name="Solutions">Every solution that the worker's cutoff rests on.</param>
/// <param name="Reports">In the form of <see cref="ReportCodec"/>, since many results may wait to be claimed.</param>
internal sealed record TaskResult(
    string Key, string Holder, string Worker, IReadOnlyList<Solution> Solutions, byte[] Reports);

/// <summary>One message of a result, which may be larger than a message can be.</summary>
internal sealed record ResultPiece(string Result, int Index, int Count, ReadOnlyMemory<byte> Bytes);

/// <summary>
/// The messages between a coordinator and its workers. They live only as long as a job, and both sides must speak the
/// same protocol.
/// </summary>
internal static class Wire
{
    public const string Protocol = "qapbnb protocol 8";

    /// <summary>
    /// A task's solutions have at most so many locations in all, so that it fits a message. A worker that lacks some
    /// only has a higher cutoff.
    /// </summary>
    private const int MostLocationsInTask = 1 << 16;

    /// <summary>
    /// Names exactly the assignments that a task covers, so a result can never be taken for another task's.
    /// </summary>
    public static string Key(Node node) => Digest(Build(writer => WriteScope(writer, node)));

    public static string Digest(byte[] bytes) => Convert.ToHexStringLower(SHA256.HashData(bytes), 0, 16);

    public static string NewName() => Guid.NewGuid().ToString("N");

    public static byte[] Build(Action<ByteWriter> write)
    {
        var writer = new ByteWriter();
        write(writer);
        return writer.Written.ToArray();
    }

    public static byte[] Write(Solution solution) => Build(writer => writer.Solution(solution));

    public static Solution ReadSolution(byte[] bytes, Instance instance) =>
        ReadSolution(new ByteReader(bytes), instance);

    public static byte[] Write(SubtreeTask task) => Build(writer =>
    {
        WriteScope(writer, task.Top);
        StoredWarmStart.Write(writer, task.Top.Warm is StoredWarmStart { IsDropped: false } warm ? warm : null);
        writer.Text(task.Holder);
        writer.List([.. task.Solutions.Take(MostLocationsInTask / task.Top.Discarded.Size)], writer.Solution);
        writer.Flag(task.SingleNode);
        writer.Number(task.Budget.Bytes);
        writer.Flag(task.StoresWarmStarts);
    });

    public static SubtreeTask ReadTask(byte[]? bytes, Instance instance)
    {
        var reader = new ByteReader(bytes ?? []);
        Pair[] fixedPairs = reader.FixedPairs(instance.Size);
        var discarded = PairSet.From(instance.Size, reader.Bytes());
        long bound = reader.Number();
        return new SubtreeTask(
            new Node(0, -1, fixedPairs, discarded, bound, 1) { Warm = StoredWarmStart.Read(reader) },
            Holder: reader.Text(),
            ReadSolutions(reader, instance),
            SingleNode: reader.Flag(),
            new StorageBudget(Math.Max(reader.Number(), StorageBudget.Least)),
            StoresWarmStarts: reader.Flag());
    }

    public static byte[] Write(IReadOnlyList<NodeReport> reports) =>
        Build(writer => ReportCodec.Write(writer, reports));

    public static NodeReport[] ReadReports(byte[] bytes, Instance instance) =>
        ReportCodec.Read(new ByteReader(bytes), instance);

    public static byte[] Write(TaskResult result) => Build(writer =>
    {
        writer.Text(result.Key);
        writer.Text(result.Holder);
        writer.Text(result.Worker);
        writer.List(result.Solutions, writer.Solution);
        writer.Bytes(result.Reports);
    });

    public static TaskResult ReadResult(byte[] bytes, Instance instance)
    {
        var reader = new ByteReader(bytes);
        return new TaskResult(
            Key: reader.Text(),
            Holder: reader.Text(),
            Worker: reader.Text(),
            ReadSolutions(reader, instance),
            reader.Bytes().ToArray());
    }

    public static byte[] Write(ResultPiece piece) => Build(writer =>
    {
        writer.Text(piece.Result);
        writer.Number(piece.Index);
        writer.Number(piece.Count);
        writer.Bytes(piece.Bytes.Span);
    });

    public static ResultPiece ReadPiece(byte[] bytes)
    {
        var reader = new ByteReader(bytes);
        string result = reader.Text();
        int index = reader.Below(int.MaxValue);
        return new ResultPiece(result, index, reader.Between(index + 1, int.MaxValue), reader.Bytes().ToArray());
    }

    private static Solution ReadSolution(ByteReader reader, Instance instance) =>
        reader.Solution(instance) ?? throw new InvalidDataException("the assignment in it is empty");

    private static Solution[] ReadSolutions(ByteReader reader, Instance instance) =>
        reader.List(int.MaxValue, () => ReadSolution(reader, instance));

    private static void WriteScope(ByteWriter writer, Node node)
    {
        writer.List(node.Fixed, writer.Pair);
        writer.Bytes(node.Discarded.Bits);
        writer.Number(node.Bound);
    }
}

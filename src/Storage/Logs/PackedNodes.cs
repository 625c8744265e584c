using System.Collections;

namespace QapBnB.Storage;

/// <summary>
/// A log's nodes, each packed into a few dozen bytes, since a long search has millions. Every access unpacks a new
/// copy, so code that goes through them all should not collect them.
/// </summary>
internal sealed class PackedNodes : IReadOnlyList<LogNode>
{
    /// <summary>A log's times are whole microseconds.</summary>
    private const double TicksPerSecond = 1e6;

    private readonly List<byte[]> nodes = [];

    /// <summary>The few words for outcomes and reasons, which the nodes give by number.</summary>
    private readonly OrderedDictionary<string, int> words = [];

    public int Count => nodes.Count;

    public LogNode this[int index]
    {
        get
        {
            using var reader = new BinaryReader(new MemoryStream(nodes[index]));
            return new LogNode
            {
                Id = reader.Read7BitEncodedInt64(),
                Parent = reader.ReadBoolean() ? reader.Read7BitEncodedInt64() : null,
                Facility = ReadNumber(reader),
                Location = ReadNumber(reader),
                Warm = reader.ReadBoolean(),
                GilmoreLawlerNodes = reader.Read7BitEncodedInt64(),
                Depth = reader.Read7BitEncodedInt(),
                Iterations = reader.Read7BitEncodedInt(),
                Children = reader.Read7BitEncodedInt(),
                Discards = reader.Read7BitEncodedInt(),
                Worker = reader.Read7BitEncodedInt(),
                Stop = words.GetAt(reader.Read7BitEncodedInt()).Key,
                Outcome = words.GetAt(reader.Read7BitEncodedInt()).Key,
                BoundBefore = ReadCost(reader),
                BoundAfter = ReadCost(reader),
                Best = reader.ReadBoolean() ? ReadCost(reader) : null,
                Start = ReadTime(reader),
                Seconds = ReadTime(reader),
                GilmoreLawlerSeconds = ReadTime(reader),
                RelaxationSeconds = ReadTime(reader),
                HeuristicSeconds = ReadTime(reader),
                Group = reader.ReadBoolean() ? ReadGroup(reader) : null,
                Checks = reader.ReadBoolean()
                    ? ReadList(reader, () => new[] { reader.ReadDouble(), reader.ReadDouble() })
                    : null,
            };
        }
    }

    /// <param name="node">It must keep the <see cref="LogRanges"/>.</param>
    public void Add(LogNode node)
    {
        using var packed = new MemoryStream();
        using var writer = new BinaryWriter(packed);
        writer.Write7BitEncodedInt64(node.Id);
        WriteIfAny(writer, node.Parent is not null, () => writer.Write7BitEncodedInt64(node.Parent!.Value));
        WriteNumber(writer, node.Facility);
        WriteNumber(writer, node.Location);
        writer.Write(node.Warm);
        writer.Write7BitEncodedInt64(node.GilmoreLawlerNodes);
        writer.Write7BitEncodedInt(node.Depth);
        writer.Write7BitEncodedInt(node.Iterations);
        writer.Write7BitEncodedInt(node.Children);
        writer.Write7BitEncodedInt(node.Discards);
        writer.Write7BitEncodedInt(node.Worker);
        writer.Write7BitEncodedInt(NumberOf(node.Stop));
        writer.Write7BitEncodedInt(NumberOf(node.Outcome));
        WriteCost(writer, node.BoundBefore);
        WriteCost(writer, node.BoundAfter);
        WriteIfAny(writer, node.Best is not null, () => WriteCost(writer, node.Best!.Value));
        WriteTime(writer, node.Start);
        WriteTime(writer, node.Seconds);
        WriteTime(writer, node.GilmoreLawlerSeconds);
        WriteTime(writer, node.RelaxationSeconds);
        WriteTime(writer, node.HeuristicSeconds);
        WriteIfAny(writer, node.Group is not null, () => WriteGroup(writer, node.Group!));
        WriteIfAny(
            writer,
            node.Checks is not null,
            () => WriteList(writer, node.Checks!, check => Array.ForEach(check, writer.Write)));
        nodes.Add(packed.ToArray());
    }

    public IEnumerator<LogNode> GetEnumerator() => Enumerable.Range(0, Count).Select(at => this[at]).GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    private static void WriteIfAny(BinaryWriter writer, bool isThere, Action write)
    {
        writer.Write(isThere);
        if (isThere)
        {
            write();
        }
    }

    /// <summary>Facilities and locations count from 1, which leaves 0 for none.</summary>
    private static void WriteNumber(BinaryWriter writer, int? number) => writer.Write7BitEncodedInt(number ?? 0);

    private static int? ReadNumber(BinaryReader reader) =>
        reader.Read7BitEncodedInt() is not 0 and var number ? number : null;

    private static void WriteCost(BinaryWriter writer, decimal cost)
    {
        Span<int> parts = stackalloc int[4];
        decimal.GetBits(cost, parts);
        foreach (int part in parts)
        {
            writer.Write7BitEncodedInt(part);
        }
    }

    private static decimal ReadCost(BinaryReader reader)
    {
        Span<int> parts = stackalloc int[4];
        foreach (ref int part in parts)
        {
            part = reader.Read7BitEncodedInt();
        }

        return new decimal(parts);
    }

    private static void WriteTime(BinaryWriter writer, double seconds) =>
        writer.Write7BitEncodedInt64((long)Math.Round(seconds * TicksPerSecond));

    private static double ReadTime(BinaryReader reader) => reader.Read7BitEncodedInt64() / TicksPerSecond;

    private static void WriteList<T>(BinaryWriter writer, T[] items, Action<T> write)
    {
        writer.Write7BitEncodedInt(items.Length);
        Array.ForEach(items, write);
    }

    private static T[] ReadList<T>(BinaryReader reader, Func<T> read) =>
        [.. Enumerable.Range(0, reader.Read7BitEncodedInt()).Select(_ => read())];

    private void WriteGroup(BinaryWriter writer, LogGroup group)
    {
        writer.Write7BitEncodedInt(NumberOf(group.Confines));
        WriteList(writer, group.Facilities, facility => WriteNumber(writer, facility));
        WriteList(writer, group.Locations, writer.Write7BitEncodedInt);
    }

    private LogGroup ReadGroup(BinaryReader reader) => new(
        words.GetAt(reader.Read7BitEncodedInt()).Key,
        ReadList(reader, () => ReadNumber(reader)),
        ReadList(reader, reader.Read7BitEncodedInt));

    private int NumberOf(string word) => words.TryAdd(word, words.Count) ? words.Count - 1 : words[word];
}

using QapBnB.Model;

namespace QapBnB.Storage;

/// <summary>The checker's state in a checkpoint. It keeps its own open nodes, and takes none of the search's.</summary>
internal static class CheckerCodec
{
    public static void CheckerState(this ByteWriter writer, CheckerState state)
    {
        writer.Number(state.Records);
        writer.SourcedBound(state.Closed);
        writer.List(state.Leaves, writer.SourcedBound);
        Action<PairSet> writeSet = writer.SetTable(state.Open.Select(node => node.Discarded));
        writer.List(state.Open, node =>
        {
            writer.List(node.Path, writer.Pair);
            writeSet(node.Discarded);
            writer.Number(node.Bound);
            writer.Number(node.Record);
        });
    }

    public static CheckerState CheckerState(this ByteReader reader, int size)
    {
        long records = reader.Number();
        SourcedBound closed = reader.SourcedBound();
        SourcedBound[] leaves = reader.List(int.MaxValue, reader.SourcedBound);
        Func<PairSet> readSet = reader.SetTable(size);
        UnprovenNode[] open = reader.List(
            int.MaxValue, () => new UnprovenNode(reader.FixedPairs(size), readSet(), reader.Number(), reader.Number()));
        return new CheckerState(records, closed, leaves, open);
    }

    private static void SourcedBound(this ByteWriter writer, SourcedBound bound)
    {
        writer.Number(bound.Bound);
        writer.Number(bound.Record);
    }

    private static SourcedBound SourcedBound(this ByteReader reader) => new(reader.Number(), reader.Number());
}

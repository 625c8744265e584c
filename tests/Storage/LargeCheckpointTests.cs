namespace QapBnB.Tests;

public sealed class LargeCheckpointTests
{
    [Fact]
    public void A_checkpoint_of_many_nodes_is_never_held_in_one_piece()
    {
        Instance instance = Generator.Make("symmetric", 9, 1).Instance;
        Node root = Node.Root(instance);
        PairSet discarded = root.Discarded.With([new Pair(8, 8)]);
        Node[] open = [.. Enumerable.Range(2, 60_000).Select(id =>
            root with { Id = id, Fixed = [new Pair(id % 9, id % 7)], Discarded = discarded, Bound = 1000L * id })];
        var state = SearchState.Empty with { Open = open, NextId = 70_000 };

        using var stream = new PieceCounter();
        new Checkpoint(state, default, 0).Write(stream, instance);
        stream.Position = 0;
        IReadOnlyList<Node> read = Checkpoint.Read(stream, instance).State.Open;

        Assert.Equal(open.Select(Parts), read.Select(Parts));
        Assert.InRange(stream.LargestPiece, 1, stream.Length / 10);

        static (long, Pair, long, bool) Parts(Node node) =>
            (node.Id, node.Fixed[0], node.Bound, node.Discarded.Contains(8, 8));
    }

    /// <summary>A stream of a derived type passes spans on to these two methods.</summary>
    private sealed class PieceCounter : MemoryStream
    {
        public int LargestPiece { get; private set; }

        public override void Write(byte[] buffer, int offset, int count)
        {
            LargestPiece = Math.Max(LargestPiece, count);
            base.Write(buffer, offset, count);
        }

        public override int Read(byte[] buffer, int offset, int count)
        {
            LargestPiece = Math.Max(LargestPiece, count);
            return base.Read(buffer, offset, count);
        }
    }
}

using QapBnB.Model;

namespace QapBnB.Storage;

/// <summary>
/// The contents of a proof's records, as docs/proof.md gives them. Reading limits lengths and indices; the checker
/// limits the values itself.
/// </summary>
internal static class ProofFormat
{
    public const int Version = 1;

    /// <summary>A witness has at most this many free facilities, so that a region is one 64-bit set.</summary>
    public const int LargestWitness = 64;

    private const int MostSteps = 8, MostRegions = 64;

    public static void Write(ByteWriter writer, Claim claim)
    {
        writer.Numbers(claim.Assignment);
        writer.Number(claim.Cost);
        writer.Number(claim.Bound);
    }

    public static Claim ReadClaim(ByteReader reader, int size) =>
        new(reader.Numbers(size), reader.Number(), reader.Number());

    public static void Write(ByteWriter writer, NodeRecord node)
    {
        writer.List(node.Path, writer.Pair);
        writer.Flag(node.Closed);
        Write(writer, node.Evidence);
    }

    public static NodeRecord ReadNode(ByteReader reader, int size)
    {
        Pair[] path = reader.List(size, () => reader.Pair(size));
        return new NodeRecord(path, reader.Flag(), ReadEvidence(reader, size - path.Length));
    }

    public static void Write(ByteWriter writer, Evidence evidence)
    {
        writer.List(evidence.Steps, step =>
        {
            Optional(writer, step.Witness, witness => Write(writer, witness));
            writer.List(step.Duals, writer.Number);
            writer.List(step.Discards, writer.Pair);
        });
        Optional(writer, evidence.Exhaustion, exhaustion =>
        {
            writer.Number(exhaustion.Threshold);
            writer.Numbers(exhaustion.Script);
        });
        Optional(writer, evidence.Split, split =>
        {
            writer.Flag(split.Line.IsLocation);
            writer.Number(split.Line.Index);
            writer.Numbers(split.Children);
            writer.List(split.Symmetries, symmetry => writer.Numbers(symmetry));
        });
    }

    /// <summary>The evidence of a node with m free facilities.</summary>
    public static Evidence ReadEvidence(ByteReader reader, int m)
    {
        BoundStep[] steps = reader.List(MostSteps, () => ReadStep(reader, m));
        Exhaustion? exhaustion = reader.Flag() ? new Exhaustion(reader.Number(), reader.Numbers()) : null;
        Split? split = reader.Flag() ? ReadSplit(reader, m) : null;
        return new Evidence(steps, exhaustion, split);
    }

    private static BoundStep ReadStep(ByteReader reader, int m)
    {
        Witness? witness = reader.Flag() ? ReadWitness(reader, m) : null;
        long[] duals = reader.List(2 * m, reader.Number);
        Pair[] discards = reader.List(m * m, () => reader.Pair(m));
        return new BoundStep(witness, duals, discards);
    }

    private static Split ReadSplit(ByteReader reader, int m)
    {
        var line = new Line(reader.Flag(), reader.Below(m));
        int[] children = reader.List(m, () => reader.Below(m));
        int[][] symmetries = reader.List(m, () => reader.Numbers(m));
        return new Split(line, children, symmetries);
    }

    private static void Write(ByteWriter writer, Witness witness)
    {
        writer.Number(witness.Exponent);
        writer.Number(witness.Rank);
        writer.Numbers(witness.Factor);
        writer.Number(witness.ShareExponent);
        writer.Numbers(witness.Shares);
        writer.Flag(witness.Cuts.OfLocations);
        writer.List(witness.Cuts.Regions, region => writer.Number(unchecked((long)region)));
        writer.List(witness.Cuts.Inequalities, cut =>
        {
            (int region, int i, int j, int k, int kind) = cut.Triangle;
            foreach (long number in (ReadOnlySpan<long>)[region, i, j, k, kind, cut.Weight])
            {
                writer.Number(number);
            }
        });
    }

    private static Witness ReadWitness(ByteReader reader, int m)
    {
        if (m > LargestWitness)
        {
            throw new InvalidDataException($"a witness is for more than {LargestWitness} facilities");
        }

        // The solver pads W's columns to whole vectors, so the rank can pass the number of pairs.
        int mostRank = (m * m) + LargestWitness;
        int exponent = reader.Between(int.MinValue, int.MaxValue);
        int rank = reader.Between(0, mostRank);
        int[] factor = reader.Numbers(m * m * mostRank);
        int shareExponent = reader.Between(int.MinValue, int.MaxValue);
        int[] shares = reader.Numbers(2 * m * m * m);
        return new Witness(exponent, rank, factor, shareExponent, shares, ReadCuts(reader, m));
    }

    private static CutSet ReadCuts(ByteReader reader, int m)
    {
        bool ofLocations = reader.Flag();
        ulong[] regions = reader.List(MostRegions, () => unchecked((ulong)reader.Number()));
        return new CutSet(ofLocations, regions, reader.List(regions.Length * m * m * m, ReadCut));

        (Triangle, long) ReadCut()
        {
            int region = reader.Below(regions.Length);
            var triangle = new Triangle(region, reader.Below(m), reader.Below(m), reader.Below(m), reader.Below(4));
            return (triangle, reader.Number());
        }
    }

    private static void Optional<T>(ByteWriter writer, T? value, Action<T> write)
        where T : class
    {
        writer.Flag(value is not null);
        if (value is not null)
        {
            write(value);
        }
    }
}

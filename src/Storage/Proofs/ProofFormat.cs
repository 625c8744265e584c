using QapBnB.Model;

namespace QapBnB.Storage;

/// <summary>The contents of a proof's records, as docs/proof.md gives them.</summary>
internal static class ProofFormat
{
    public const int Version = 1;

    /// <summary>A witness has at most this many free facilities, so that a region is one 64-bit set.</summary>
    public const int LargestWitness = 64;

    private const int MostSteps = 8, MostRegions = 64, LargestExponent = 62;

    public static void Write(ByteWriter writer, Claim claim)
    {
        writer.Numbers(claim.Assignment);
        writer.Number(claim.Cost);
        writer.Number(claim.Bound);
    }

    public static Claim ReadClaim(ByteReader reader, int size) => new(reader.Numbers(size), reader.Number(), reader.Number());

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
    public static Evidence ReadEvidence(ByteReader reader, int m) => new(
        reader.List(MostSteps, () => new BoundStep(reader.Flag() ? ReadWitness(reader, m) : null, reader.List(2 * m, reader.Number), reader.List(m * m, () => reader.Pair(m)))),
        reader.Flag() ? new Exhaustion(reader.Number(), reader.Numbers()) : null,
        reader.Flag() ? new Split(new Line(reader.Flag(), reader.Below(m)), reader.List(m, () => reader.Below(m)), reader.List(m, () => reader.Numbers(m))) : null);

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
            foreach (long number in (ReadOnlySpan<long>)[cut.Triangle.Region, cut.Triangle.I, cut.Triangle.J, cut.Triangle.K, cut.Triangle.Kind, cut.Weight])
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

        int mostRank = (m * m) + LargestWitness;
        (int exponent, int rank, int[] factor) = (reader.Between(-LargestExponent, LargestExponent), reader.Between(0, mostRank), reader.Numbers(m * m * mostRank));
        (int shareExponent, int[] shares) = (reader.Between(0, LargestExponent), reader.Numbers(2 * m * m * m));
        (bool ofLocations, ulong[] regions) = (reader.Flag(), reader.List(MostRegions, () => unchecked((ulong)reader.Number())));
        (Triangle, long)[] inequalities = reader.List(
            regions.Length * m * m * m,
            () => (new Triangle(reader.Below(regions.Length), reader.Below(m), reader.Below(m), reader.Below(m), reader.Below(4)), reader.Number()));
        return new Witness(exponent, rank, factor, shareExponent, shares, new CutSet(ofLocations, regions, inequalities));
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

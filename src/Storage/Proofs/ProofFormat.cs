using QapBnB.Model;

namespace QapBnB.Storage;

/// <summary>
/// The contents of a proof's records, as docs/proof.md gives them. Reading limits lengths and indices; the checker
/// limits the values itself. A new kind of decision, step or ending takes a new tag, and changes no old bytes.
/// </summary>
internal static class ProofFormat
{
    public const int Version = 2;

    public const int MostSteps = 8;

    private enum Decision
    {
        Fix,
    }

    private enum Step
    {
        GilmoreLawler,
        Witness,
    }

    private enum Ending
    {
        None,
        Exhaustion,
        Split,
    }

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
        writer.List(node.Path, pair =>
        {
            writer.Tag(Decision.Fix);
            writer.Pair(pair);
        });
        writer.Flag(node.Closed);
        Write(writer, node.Evidence);
    }

    public static NodeRecord ReadNode(ByteReader reader, int size)
    {
        Pair[] path = reader.List(size, () =>
        {
            reader.Tag<Decision>();
            return reader.Pair(size);
        });
        return new NodeRecord(path, reader.Flag(), ReadEvidence(reader, size - path.Length));
    }

    public static void Write(ByteWriter writer, Evidence evidence)
    {
        writer.List(evidence.Steps, step => Write(writer, step));
        if (evidence.Exhaustion is { } exhaustion)
        {
            writer.Tag(Ending.Exhaustion);
            writer.Number(exhaustion.Threshold);
            writer.Numbers(exhaustion.Script);
        }
        else if (evidence.Split is { } split)
        {
            writer.Tag(Ending.Split);
            Write(writer, split);
        }
        else
        {
            writer.Tag(Ending.None);
        }
    }

    /// <summary>The evidence of a node with m free facilities.</summary>
    public static Evidence ReadEvidence(ByteReader reader, int m)
    {
        BoundStep[] steps = reader.List(MostSteps, () =>
            ReadStep(reader, m, reader.Tag<Step>() == Step.Witness ? WitnessFormat.Read(reader, m) : null));
        return reader.Tag<Ending>() switch
        {
            Ending.Exhaustion => new Evidence(steps, ReadExhaustion(reader), null),
            Ending.Split => new Evidence(steps, null, ReadSplit(reader, m) with { Group = ReadGroup(reader, m) }),
            _ => new Evidence(steps, null, null),
        };
    }

    /// <summary>The part of a step that follows its witness.</summary>
    public static BoundStep ReadStep(ByteReader reader, int m, Witness? witness)
    {
        long[] duals = reader.List(2 * m, reader.Number);
        Pair[] discards = reader.List(m * m, () => reader.Pair(m));
        return new BoundStep(witness, duals, discards);
    }

    public static Exhaustion ReadExhaustion(ByteReader reader) => new(reader.Number(), reader.Numbers());

    /// <summary>The part of a split that comes before its groups.</summary>
    public static Split ReadSplit(ByteReader reader, int m)
    {
        var line = new Line(reader.Flag(), reader.Below(m));
        return new Split(line, ReadIndices(reader, m), ReadSymmetries(reader, m));
    }

    private static ChildGroup? ReadGroup(ByteReader reader, int m) =>
        reader.List(1, () => new ChildGroup(ReadIndices(reader, m), ReadSymmetries(reader, m))).FirstOrDefault();

    private static int[] ReadIndices(ByteReader reader, int m) => reader.List(m, () => reader.Below(m));

    private static int[][] ReadSymmetries(ByteReader reader, int m) => reader.List(m, () => reader.Numbers(m));

    private static void Write(ByteWriter writer, BoundStep step)
    {
        writer.Tag(step.Witness is null ? Step.GilmoreLawler : Step.Witness);
        if (step.Witness is { } witness)
        {
            WitnessFormat.Write(writer, witness);
        }

        writer.List(step.Duals, writer.Number);
        writer.List(step.Discards, writer.Pair);
    }

    private static void Write(ByteWriter writer, Split split)
    {
        writer.Flag(split.Line.IsLocation);
        writer.Number(split.Line.Index);
        writer.Numbers(split.Children);
        writer.List(split.Symmetries, symmetry => writer.Numbers(symmetry));
        writer.List<ChildGroup>(split.Group is null ? [] : [split.Group], group =>
        {
            writer.Numbers(group.Members);
            writer.List(group.Symmetries, symmetry => writer.Numbers(symmetry));
        });
    }
}

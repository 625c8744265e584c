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
        Eigenvalue,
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
        if (claim.Ranking is { } ranking)
        {
            writer.List(ranking.Alternatives, alternative =>
            {
                writer.Numbers(alternative.Assignment);
                writer.Number(alternative.Cost);
            });
            writer.Number(ranking.Bound);
        }
    }

    public static Claim ReadClaim(ByteReader reader, int size) =>
        new(reader.Numbers(size), reader.Number(), reader.Number());

    public static Claim ReadRankedClaim(ByteReader reader, int size)
    {
        Claim claim = ReadClaim(reader, size);
        (int[], long)[] alternatives = reader.List(int.MaxValue, () => (reader.Numbers(size), reader.Number()));
        return claim with { Ranking = new Ranking(alternatives, reader.Number()) };
    }

    /// <summary>The contents of a node's record, as a file would hold them.</summary>
    public static byte[] Encode(NodeRecord node)
    {
        var writer = new ByteWriter();
        Write(writer, node);
        return writer.Written.ToArray();
    }

    /// <summary>Bad bytes raise <see cref="InvalidDataException"/>.</summary>
    public static NodeRecord Decode(byte[] contents, int size)
    {
        var reader = new ByteReader(contents);
        NodeRecord node = ReadNode(reader, size);
        return reader.AtEnd ? node : throw new InvalidDataException("the record goes on after its end");
    }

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
            writer.Flag(exhaustion.ByMoves);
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
        BoundStep[] steps = reader.List(MostSteps, () => ReadTaggedStep(reader, m));
        return reader.Tag<Ending>() switch
        {
            Ending.Exhaustion => new Evidence(steps, ReadExhaustion(reader) with { ByMoves = reader.Flag() }, null),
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

    private static BoundStep ReadTaggedStep(ByteReader reader, int m)
    {
        Step kind = reader.Tag<Step>();
        Witness? witness = kind == Step.Witness ? WitnessFormat.Read(reader, m) : null;
        Spectra? spectra = kind == Step.Eigenvalue ? SpectraFormat.Read(reader, m) : null;
        return ReadStep(reader, m, witness) with { Spectra = spectra, MoveMultiplier = reader.Number() };
    }

    private static ChildGroup? ReadGroup(ByteReader reader, int m) =>
        reader.List(1, () => new ChildGroup(ReadIndices(reader, m), ReadSymmetries(reader, m))).FirstOrDefault();

    private static int[] ReadIndices(ByteReader reader, int m) => reader.List(m, () => reader.Below(m));

    private static int[][] ReadSymmetries(ByteReader reader, int m) => reader.List(m, () => reader.Numbers(m));

    private static void Write(ByteWriter writer, BoundStep step)
    {
        if (step.Witness is { } witness)
        {
            writer.Tag(Step.Witness);
            WitnessFormat.Write(writer, witness);
        }
        else if (step.Spectra is { } spectra)
        {
            writer.Tag(Step.Eigenvalue);
            SpectraFormat.Write(writer, spectra);
        }
        else
        {
            writer.Tag(Step.GilmoreLawler);
        }

        writer.List(step.Duals, writer.Number);
        writer.List(step.Discards, writer.Pair);
        writer.Number(step.MoveMultiplier);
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

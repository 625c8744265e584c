using QapBnB.Model;

namespace QapBnB.Storage;

/// <summary>A witness's bytes, as docs/proof.md gives them: its tables, then a tagged list of further terms.</summary>
internal static class WitnessFormat
{
    /// <summary>A witness has at most this many free facilities, so that a region is one 64-bit word.</summary>
    public const int LargestWitness = 64;

    public const int MostRegions = 64;

    private const int MostOddCutsPerRegion = 1 << 16;

    private enum Term
    {
        Cuts,
    }

    public static void Write(ByteWriter writer, Witness witness)
    {
        writer.Number(witness.Exponent);
        writer.Number(witness.Rank);
        writer.Numbers(witness.Factor);
        writer.Number(witness.LineExponent);
        writer.Numbers(witness.LineMultipliers);
        writer.List<CutSet>(witness.Cuts == CutSet.None ? [] : [witness.Cuts], cuts =>
        {
            writer.Tag(Term.Cuts);
            Write(writer, cuts);
        });
    }

    public static Witness Read(ByteReader reader, int m)
    {
        Witness tables = ReadTables(reader, m);
        CutSet[] terms = reader.List(1, () =>
        {
            reader.Tag<Term>();
            return ReadCuts(reader, m);
        });
        return tables with { Cuts = terms.FirstOrDefault(CutSet.None) };
    }

    /// <summary>A witness without its further terms.</summary>
    public static Witness ReadTables(ByteReader reader, int m)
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
        int lineExponent = reader.Between(int.MinValue, int.MaxValue);
        int[] lineMultipliers = reader.Numbers(2 * m * m * m);
        return new Witness(exponent, rank, factor, lineExponent, lineMultipliers, CutSet.None);
    }

    public static ulong ReadWord(ByteReader reader) => unchecked((ulong)reader.Number());

    public static (Triangle, long) ReadTriangle(ByteReader reader, int m, int region) =>
        (new Triangle(region, reader.Below(m), reader.Below(m), reader.Below(m), reader.Below(4)), reader.Number());

    /// <summary>Each region is followed by its own cuts, which therefore need not name it.</summary>
    private static void Write(ByteWriter writer, CutSet cuts)
    {
        ILookup<int, (Triangle Triangle, long Weight)> triangles =
            cuts.Inequalities.ToLookup(cut => cut.Triangle.Region);
        ILookup<int, OddCut> oddCuts = cuts.OddCuts.ToLookup(cut => cut.Region);
        writer.Flag(cuts.OfLocations);
        writer.Numbers(cuts.Heads);
        writer.Number(cuts.Regions.Length);
        for (int region = 0; region < cuts.Regions.Length; region++)
        {
            writer.List([unchecked((long)cuts.Regions[region])], writer.Number);
            writer.List([.. triangles[region]], cut =>
            {
                writer.Number(cut.Triangle.I);
                writer.Number(cut.Triangle.J);
                writer.Number(cut.Triangle.K);
                writer.Number(cut.Triangle.Kind);
                writer.Number(cut.Weight);
            });
            writer.List([.. oddCuts[region]], cut =>
            {
                writer.Numbers(cut.Members);
                writer.Number(cut.Offset);
                writer.Number(cut.Weight);
            });
        }
    }

    private static CutSet ReadCuts(ByteReader reader, int m)
    {
        bool ofLocations = reader.Flag();
        int[] heads = reader.Numbers(m);
        var regions = new ulong[reader.Between(0, MostRegions)];
        List<(Triangle, long)> triangles = [];
        List<OddCut> oddCuts = [];
        for (int region = 0; region < regions.Length; region++)
        {
            regions[region] = reader.List(1, () => ReadWord(reader)).FirstOrDefault();
            triangles.AddRange(reader.List(m * m * m, () => ReadTriangle(reader, m, region)));
            oddCuts.AddRange(reader.List(MostOddCutsPerRegion, () =>
                new OddCut(region, reader.Numbers(m), reader.Between(int.MinValue, int.MaxValue), reader.Number())));
        }

        return new CutSet(ofLocations, regions, triangles) { OddCuts = oddCuts, Heads = heads };
    }
}

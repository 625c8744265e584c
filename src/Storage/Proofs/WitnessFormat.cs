using QapBnB.Model;

namespace QapBnB.Storage;

/// <summary>A witness's bytes, as docs/proof.md gives them: its tables, then a tagged list of further terms.</summary>
internal static class WitnessFormat
{
    /// <summary>The open pairs of 128 facilities.</summary>
    public const int MostRows = 1 << 14;

    private const int MostRegions = 1024;

    /// <summary>The solver pads W's columns to whole vectors, so the rank can pass the number of rows.</summary>
    private const int MostPadding = 64;

    private const int MostOddCutsPerRegion = 1 << 16;

    private enum Term
    {
        Cuts,
        Twins,
        Constants,
    }

    public static void Write(ByteWriter writer, Witness witness)
    {
        writer.Number(witness.Exponent);
        writer.Number(witness.Rank);
        writer.Numbers(witness.Factor);
        writer.Number(witness.LineExponent);
        writer.Numbers(witness.LineMultipliers);
        bool hasCuts = witness.Cuts != CutSet.None;
        writer.Number((hasCuts ? 1 : 0) + (witness.Twins is null ? 0 : 1) + (witness.Constants is null ? 0 : 1));
        if (hasCuts)
        {
            writer.Tag(Term.Cuts);
            Write(writer, witness.Cuts);
        }

        if (witness.Twins is { } twins)
        {
            writer.Tag(Term.Twins);
            writer.Flag(twins.OfLocations);
            writer.Numbers(twins.Heads);
        }

        if (witness.Constants is { } constants)
        {
            writer.Tag(Term.Constants);
            writer.List(constants.OfFacilities, writer.Number);
            writer.List(constants.OfLocations, writer.Number);
        }
    }

    public static Witness Read(ByteReader reader, int m)
    {
        Witness witness = ReadTables(reader, m);
        Term? last = null;
        for (int terms = reader.Below(int.MaxValue); terms > 0; terms--)
        {
            Term term = reader.Tag<Term>();
            last = term <= last ? throw new InvalidDataException("a witness's terms are out of order") : term;
            witness = term switch
            {
                Term.Cuts => witness with { Cuts = ReadCuts(reader, m) },
                Term.Twins => witness with { Twins = new TwinClasses(reader.Flag(), reader.Numbers(m)) },
                _ => witness with { Constants = new PairConstants(Table(), Table()) },
            };
        }

        return witness;

        long[] Table() => reader.List(m * m, reader.Number);
    }

    /// <summary>A witness without its further terms.</summary>
    public static Witness ReadTables(ByteReader reader, int m)
    {
        int mostRows = Math.Min(m * m, MostRows);
        int mostRank = mostRows + MostPadding;
        int exponent = reader.Between(int.MinValue, int.MaxValue);
        int rank = reader.Between(0, mostRank);
        int[] factor = reader.Numbers(mostRows * mostRank);
        int lineExponent = reader.Between(int.MinValue, int.MaxValue);
        int[] lineMultipliers = reader.Numbers(mostRows * 2 * m);
        return new Witness(exponent, rank, factor, lineExponent, lineMultipliers, CutSet.None);
    }

    /// <summary>Bit j of word t is element 64 t + j. Words that are left out are zero.</summary>
    public static bool[] Region(ReadOnlySpan<long> words, int m)
    {
        var region = new bool[m];
        for (int element = 0; element < Math.Min(m, 64 * words.Length); element++)
        {
            region[element] = ((words[element / 64] >> (element % 64)) & 1) != 0;
        }

        return region;
    }

    public static (Triangle, long) ReadTriangle(ByteReader reader, int m, int region) =>
        (new Triangle(region, reader.Below(m), reader.Below(m), reader.Below(m), reader.Below(4)), reader.Number());

    /// <summary>Each region is followed by its own cuts, which therefore need not name it.</summary>
    private static void Write(ByteWriter writer, CutSet cuts)
    {
        ILookup<int, (Triangle Triangle, long Weight)> triangles =
            cuts.Inequalities.ToLookup(cut => cut.Triangle.Region);
        ILookup<int, OddCut> oddCuts = cuts.OddCuts.ToLookup(cut => cut.Region);
        writer.Flag(cuts.OfLocations);
        writer.Number(cuts.Regions.Length);
        for (int region = 0; region < cuts.Regions.Length; region++)
        {
            writer.List(Words(cuts.Regions[region]), writer.Number);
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

    private static long[] Words(bool[] region)
    {
        var words = new long[(region.Length + 63) / 64];
        for (int element = 0; element < region.Length; element++)
        {
            words[element / 64] |= region[element] ? 1L << (element % 64) : 0;
        }

        return words;
    }

    private static CutSet ReadCuts(ByteReader reader, int m)
    {
        bool ofLocations = reader.Flag();
        var regions = new bool[reader.Between(0, MostRegions)][];
        List<(Triangle, long)> triangles = [];
        List<OddCut> oddCuts = [];
        for (int region = 0; region < regions.Length; region++)
        {
            regions[region] = Region(reader.List((m + 63) / 64, reader.Number), m);
            triangles.AddRange(reader.List(m * m * m, () => ReadTriangle(reader, m, region)));
            oddCuts.AddRange(reader.List(MostOddCutsPerRegion, () =>
                new OddCut(region, reader.Numbers(m), reader.Between(int.MinValue, int.MaxValue), reader.Number())));
        }

        return new CutSet(ofLocations, regions, triangles) { OddCuts = oddCuts };
    }
}

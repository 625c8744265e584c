using QapBnB.Model;

namespace QapBnB.Storage;

/// <summary>Reads the node records of format version 1, which has no tags, odd cuts or groups.</summary>
internal static class ProofVersion1
{
    private const int LargestWitness = 64, MostRegions = 64;

    public static NodeRecord ReadNode(ByteReader reader, int size)
    {
        Pair[] path = reader.List(size, () => reader.Pair(size));
        int m = size - path.Length;
        bool closed = reader.Flag();
        BoundStep[] steps = reader.List(ProofFormat.MostSteps, () =>
            ProofFormat.ReadStep(reader, m, reader.Flag() ? ReadWitness(reader, m) : null));
        Exhaustion? exhaustion = reader.Flag() ? ProofFormat.ReadExhaustion(reader) : null;
        Split? split = reader.Flag() ? ProofFormat.ReadSplit(reader, m) : null;
        return new NodeRecord(path, closed, new Evidence(steps, exhaustion, split));
    }

    private static Witness ReadWitness(ByteReader reader, int m)
    {
        if (m > LargestWitness)
        {
            throw new InvalidDataException($"a witness is for more than {LargestWitness} facilities");
        }

        Witness tables = WitnessFormat.ReadTables(reader, m);
        bool ofLocations = reader.Flag();
        bool[][] regions = reader.List(MostRegions, () => WitnessFormat.Region([reader.Number()], m));
        (Triangle, long)[] triangles = reader.List(
            regions.Length * m * m * m, () => WitnessFormat.ReadTriangle(reader, m, reader.Below(regions.Length)));
        return tables with { Cuts = new CutSet(ofLocations, regions, triangles) };
    }
}

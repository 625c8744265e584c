using QapBnB.BranchAndBound;
using QapBnB.Model;

namespace QapBnB.Storage;

/// <summary>The parts of a search that checkpoints and the cluster's messages both hold.</summary>
internal static class SearchCodec
{
    public static void Solution(this ByteWriter writer, Solution? solution)
    {
        writer.Numbers(solution?.Assignment);
        writer.Number((int)(solution?.Source ?? 0));
    }

    /// <summary>The cost is worked out anew, never taken on trust.</summary>
    public static Solution? Solution(this ByteReader reader, Instance instance)
    {
        int[] assignment = reader.Numbers(instance.Size);
        SolutionSource source = reader.Tag<SolutionSource>();
        if (assignment.Length == 0)
        {
            return null;
        }

        return instance.IsFeasible(assignment)
            ? new Solution(assignment, instance.Cost(assignment), source)
            : throw new InvalidDataException("the assignment in it is not feasible");
    }

    public static void Confinement(this ByteWriter writer, Confinement confinement)
    {
        writer.Flag(confinement.OfLocations);
        writer.Numbers(confinement.Lines);
        writer.Numbers(confinement.Members);
    }

    public static Confinement Confinement(this ByteReader reader, int size) =>
        new(reader.Flag(), reader.List(size, () => reader.Below(size)), reader.List(size, () => reader.Below(size)));

    /// <summary>
    /// Siblings have the same discarded pairs, so each set is written once. Returns what then writes a set's index.
    /// </summary>
    public static Action<PairSet> SetTable(this ByteWriter writer, IEnumerable<PairSet> used)
    {
        List<PairSet> sets = [.. used.Distinct()];
        var indexOf = sets.Index().ToDictionary(entry => entry.Item, entry => entry.Index);
        writer.List(sets, set => writer.List(set.ToList(), writer.Pair));
        return set => writer.Number(indexOf[set]);
    }

    /// <summary>Reads the sets, and returns what then reads an index as its set.</summary>
    public static Func<PairSet> SetTable(this ByteReader reader, int size)
    {
        PairSet[] sets = reader.List(
            int.MaxValue, () => PairSet.Empty(size).With(reader.List(size * size, () => reader.Pair(size))));
        return () => sets[reader.Below(sets.Length)];
    }

    /// <summary>A node's fixed pairs, no two on one line.</summary>
    public static Pair[] FixedPairs(this ByteReader reader, int size)
    {
        Pair[] pairs = reader.List(size, () => reader.Pair(size));
        int distinct = pairs.DistinctBy(pair => pair.Facility).DistinctBy(pair => pair.Location).Count();
        return distinct == pairs.Length ? pairs : throw new InvalidDataException("a node fixes one line twice");
    }
}

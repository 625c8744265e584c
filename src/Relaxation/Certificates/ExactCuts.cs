using System.Runtime.CompilerServices;
using QapBnB.Model;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>
/// The inequalities' part of the exact bound. With d = 1 where a region parts two owners, s(i)s(k) = 1 - 2d, so an
/// inequality of weight w adds 2w(2(a d + b d + c d) - 1 - a - b - c), which is never positive. Each d is counted in
/// both of its owners' rows. An odd cut adds w (1 - (sum of b s + offset)^2), multiplied out in the same way.
/// The weights are averaged over twins and rounded down, which keeps the sum from being positive.
/// </summary>
internal sealed class ExactCuts
{
    /// <summary>A row per named owner and region: the weight of its d with each other owner.</summary>
    private readonly Dense<long> weights = new();

    /// <summary>By named owner and region, what the odd cuts' offsets add to a pair's own entry inside.</summary>
    private readonly Dense<long> linear = new();

    /// <summary>A row per region, with all bits set for the elements inside.</summary>
    private readonly Dense<long> inside = new();

    /// <summary>By named owner, if that is a location: what its entries with each other owner get on average.</summary>
    private readonly Dense<long> usual = new();
    private MergedSide owners = null!;
    private bool ofLocations;
    private int regions;

    /// <summary>Each class's place among the owners that any cut names, or -1.</summary>
    private int[] places = [];

    /// <summary>Returns the constant term.</summary>
    [MethodImpl(Simd.Hot)]
    public long Load(CutSet cuts, MergedPairs pairs)
    {
        ofLocations = cuts.OfLocations;
        regions = cuts.Regions.Length;
        owners = ofLocations ? pairs.Facilities : pairs.Locations;
        int named = FindPlaces(cuts);
        weights.Reset(named * regions, Padding.Up(owners.Count));
        linear.Reset(named, regions);
        usual.Reset(named, owners.Count);
        long room = 1L << ExactBound.TermBits(pairs.Size);
        long constant = AddTriangles(cuts, room) + AddOddCuts(cuts, 4 * room);
        if (owners.Count < pairs.Size)
        {
            AverageOverTwins();
        }

        LoadRegions(cuts, ofLocations ? pairs.Locations : pairs.Facilities);
        return constant;
    }

    /// <summary>About what <see cref="AddRow"/> adds throughout column l for a pair at location j.</summary>
    [MethodImpl(Simd.Inline)]
    public long Usual(int j, int l) => ofLocations || places[j] < 0 ? 0 : usual[places[j], l];

    /// <summary>Adds the row of a pair of classes to a table of facilities by locations, with padded rows.</summary>
    [MethodImpl(Simd.Hot)]
    public void AddRow(Pair own, Dense<long> table, Dense<long> parted)
    {
        int place = places[ofLocations ? own.Facility : own.Location];
        int element = ofLocations ? own.Location : own.Facility;
        if (place < 0)
        {
            return;
        }

        parted.Reshape(regions, inside.Columns);
        for (int region = 0; region < regions; region++)
        {
            IntegerKernels.Toggle(inside.Vectors(region), inside[region, element], parted.Vectors(region));
            table[own.Facility, own.Location] += inside[region, element] & linear[place, region];
        }

        Block<long> ofOwner = weights.RowRange(place * regions, regions);
        IntegerKernels.AddMasked(ofLocations ? ofOwner : parted.All, ofLocations ? parted.All : ofOwner, table);
    }

    private static long DivideDown(long total, long count) => (total / count) - (total % count < 0 ? 1 : 0);

    [MethodImpl(Simd.Hot)]
    private int FindPlaces(CutSet cuts)
    {
        var isNamed = new bool[owners.Count];
        int[] classOf = owners.ClassOf;
        foreach (((_, int i, int j, int k, _), _) in cuts.Inequalities)
        {
            isNamed[classOf[i]] = isNamed[classOf[j]] = isNamed[classOf[k]] = true;
        }

        foreach (OddCut cut in cuts.OddCuts)
        {
            foreach (int member in cut.Members)
            {
                isNamed[classOf[Math.Abs(member) - 1]] = true;
            }
        }

        int count = 0;
        places = Array.ConvertAll(isNamed, named => named ? count++ : -1);
        return count;
    }

    [MethodImpl(Simd.Hot)]
    private long AddTriangles(CutSet cuts, long room)
    {
        long constant = 0;
        foreach (((int region, int i, int j, int k, int kind), long weight) in cuts.Inequalities)
        {
            room -= weight;
            ArgumentOutOfRangeException.ThrowIfNegative(Math.Min(weight, room));
            (int a, int b, int c) = Triangle.Signs(kind);
            Add(region, i, j, 2 * a * weight);
            Add(region, i, k, 2 * b * weight);
            Add(region, j, k, 2 * c * weight);
            constant -= 2 * weight * (1 + a + b + c);
        }

        return constant;
    }

    /// <summary>Also tests all that a cut's validity rests on.</summary>
    [MethodImpl(Simd.Hot)]
    private long AddOddCuts(CutSet cuts, long room)
    {
        long constant = 0;
        foreach ((int region, int[] members, int offset, long weight) in cuts.OddCuts)
        {
            int reach = members.Length + Math.Abs(offset);
            room = checked(room - (weight * reach * reach));
            ArgumentOutOfRangeException.ThrowIfNegative(Math.Min(weight, room));
            ArgumentOutOfRangeException.ThrowIfNotEqual(reach & 1, 1);
            long outside = -offset;
            for (int p = 0; p < members.Length; p++)
            {
                int owner = Math.Abs(members[p]) - 1;
                long signed = Math.Sign(members[p]) * weight;
                linear[places[owners.ClassOf[owner]], region] -= 4 * offset * signed;
                outside += Math.Sign(members[p]);
                for (int q = 0; q < p; q++)
                {
                    ArgumentOutOfRangeException.ThrowIfEqual(Math.Abs(members[q]) - 1, owner);
                    Add(region, owner, Math.Abs(members[q]) - 1, 2 * Math.Sign(members[q]) * signed);
                }
            }

            constant += weight * (1 - (outside * outside));
        }

        return constant;
    }

    [MethodImpl(Simd.Hot)]
    private void AverageOverTwins()
    {
        int[] copies = owners.Copies;
        for (int own = 0; own < owners.Count; own++)
        {
            for (int region = 0; region < regions && places[own] >= 0; region++)
            {
                linear[places[own], region] = DivideDown(linear[places[own], region], copies[own]);
                Span<long> row = weights.Row((places[own] * regions) + region);
                for (int other = 0; other < copies.Length; other++)
                {
                    int entries = copies[own] * (copies[other] - (own == other ? 1 : 0));
                    row[other] = entries > 1 ? DivideDown(row[other], entries) : row[other];
                }
            }
        }
    }

    /// <summary>Merged elements lie on the side of their head.</summary>
    [MethodImpl(Simd.Hot)]
    private void LoadRegions(CutSet cuts, MergedSide elements)
    {
        int m = elements.ClassOf.Length;
        inside.Reset(regions, Padding.Up(elements.Count));
        for (int region = 0; region < regions; region++)
        {
            int count = 0;
            for (int element = 0; element < elements.Count; element++)
            {
                bool holds = cuts.Regions[region][elements.Heads[element]];
                inside[region, element] = holds ? -1 : 0;
                count += holds ? elements.Copies[element] : 0;
            }

            double partedFraction = 2.0 * count * (m - count) / Math.Max(1, m * (m - 1));
            for (int place = 0; place < usual.Rows && !ofLocations; place++)
            {
                for (int other = 0; other < owners.Count; other++)
                {
                    usual[place, other] += (long)(partedFraction * weights[(place * regions) + region, other]);
                }
            }
        }
    }

    [MethodImpl(Simd.Inline)]
    private void Add(int region, int owner, int otherOwner, long weight)
    {
        int one = owners.ClassOf[owner];
        int other = owners.ClassOf[otherOwner];
        weights[(places[one] * regions) + region, other] += weight;
        weights[(places[other] * regions) + region, one] += weight;
    }
}

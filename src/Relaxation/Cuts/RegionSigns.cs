using System.Numerics;
using System.Runtime.CompilerServices;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>
/// Each pair's sign s in each region: 1 if its element lies inside, and -1 if not. After the regions comes one that
/// holds everything, whose products are the plain sums of Y's blocks.
/// </summary>
internal sealed class RegionSigns<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    public PairList Pairs { get; private set; } = null!;

    public TwinOwners Owners { get; private set; } = null!;

    /// <summary>Where the pairs of each of those owners start; the last entry is the count.</summary>
    public int[] Starts { get; private set; } = [];

    /// <summary>Spreads a number per owner over the pairs.</summary>
    public Lookup ByOwner { get; private set; } = null!;

    public RegionWalk Walk { get; private set; } = null!;

    /// <summary>The signs times the pairs' units, a row per region.</summary>
    public Dense<T> ByRegion { get; } = new();

    /// <summary>The same with a row per pair, padded.</summary>
    public Dense<T> ByPair { get; } = new();

    /// <summary>For each region but the last, the mean of s(j) s(l) over the elements that do not clash.</summary>
    public float[] MeanProducts { get; private set; } = [];

    /// <summary>Likewise the mean of s over the elements.</summary>
    public float[] MeanSigns { get; private set; } = [];

    [MethodImpl(Simd.Hot)]
    public void Load(PairList pairs, NodeRegions regions, TwinOwners owners, ReadOnlySpan<T> units)
    {
        int m = pairs.Size;
        Pairs = pairs;
        Owners = owners;
        Starts = [.. Array.ConvertAll(owners.ToNode, owner => pairs.Starts[owner]), pairs.Count];
        ByOwner = new Lookup(Array.ConvertAll(pairs.Owner, owner => owners.FromNode[owner]), owners.Count);
        Walk = new RegionWalk(pairs, regions.Sets);
        ByRegion.Reset(regions.Count + 1, pairs.Padded);
        ByPair.Reset(pairs.Padded, Padding.Up(regions.Count + 1));
        for (int r = 0; r <= regions.Count; r++)
        {
            for (int a = 0; a < pairs.Count; a++)
            {
                ByRegion[r, a] = ByPair[a, r] = Times(a, r, 1) * units[a];
            }
        }

        // An element clashes with itself unless it is a class of twins.
        int singles = pairs.Twins.OnSide(regions.OfLocations).Copies.AsSpan().Count(1);
        MeanProducts = new float[regions.Count];
        MeanSigns = new float[regions.Count];
        for (int r = 0; r < regions.Count; r++)
        {
            int sumOfSigns = m - (2 * regions.Sets[r].AsSpan().Count(true));
            MeanSigns[r] = (float)sumOfSigns / m;
            MeanProducts[r] = (float)((sumOfSigns * sumOfSigns) - singles) / ((m * m) - singles);
        }
    }

    /// <summary>An owner's pairs, in the order of the walk.</summary>
    public ReadOnlySpan<int> WalkOf(int owner) => Walk.PairsOf(Owners.ToNode[owner]);

    /// <summary>For each pair, the sum over the regions of its sign times its owner's entry.</summary>
    [MethodImpl(Simd.Hot)]
    public double[] Spread(float[,] byRegionAndOwner)
    {
        var sums = new double[Pairs.Count];
        for (int a = 0; a < sums.Length; a++)
        {
            int owner = Pairs.Owner[a];
            for (int r = 0; r < byRegionAndOwner.GetLength(0); r++)
            {
                sums[a] += double.CreateTruncating(Times(a, r, 1)) * byRegionAndOwner[r, owner];
            }

            sums[a] /= Pairs.LineUses[(Pairs.IsByLocation ? Pairs.Size : 0) + owner];
        }

        return sums;
    }

    /// <summary>The pair's sign in the region, times a size.</summary>
    [MethodImpl(Simd.Inline)]
    public T Times(int a, int region, int size) =>
        T.CreateTruncating(size * ((2 * (int)((Walk.Inside(a) >> region) & 1)) - 1));
}

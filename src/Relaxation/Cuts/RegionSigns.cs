using System.Numerics;
using System.Runtime.CompilerServices;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>
/// Each pair's sign s in each region, which is 1 if its element lies inside and -1 if not, split as s = z + c. The
/// centre c is the mean over the owner's pairs, weighted by their squared units. A product of two owners' z moves Y
/// almost within the face, while much of one of their s would leave it, and be undone by the next cone step.
/// </summary>
internal sealed class RegionSigns<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    public PairList Pairs { get; private set; } = null!;

    public TwinOwners Owners { get; private set; } = null!;

    public int Regions => Centres.Rows;

    /// <summary>Where the pairs of each class of owners start; the last entry is the count.</summary>
    public int[] Starts { get; private set; } = [];

    /// <summary>Spreads a number per class over the pairs.</summary>
    public Lookup ByClass { get; private set; } = null!;

    public RegionWalk Walk { get; private set; } = null!;

    /// <summary>c, by region and class.</summary>
    public Dense<float> Centres { get; } = new();

    /// <summary>z times the pairs' units, a row per region. A last row holds the units.</summary>
    public Dense<T> ByRegion { get; } = new();

    /// <summary>The same with a row per pair, padded, and without the units.</summary>
    public Dense<T> ByPair { get; } = new();

    public ReadOnlySpan<T> Units => ByRegion.Row(Regions);

    [MethodImpl(Simd.Hot)]
    public void Load(PairList pairs, NodeRegions regions, TwinOwners owners, ReadOnlySpan<T> units)
    {
        Pairs = pairs;
        Owners = owners;
        Starts = [.. Array.ConvertAll(owners.Heads, head => pairs.Starts[head]), pairs.Count];
        ByClass = new Lookup(Array.ConvertAll(pairs.Owner, owner => owners.ClassOf[owner]), owners.Count);
        Walk = new RegionWalk(pairs, regions.Sets);
        Centres.Reset(regions.Count, Padding.Up(owners.Count));
        ByRegion.Reset(regions.Count + 1, pairs.Padded);
        ByPair.Reset(pairs.Padded, Padding.Up(regions.Count));
        units.CopyTo(ByRegion.Row(Regions));
        for (int @class = 0; @class < owners.Count; @class++)
        {
            for (int r = 0; r < Regions && Starts[@class] < Starts[@class + 1]; r++)
            {
                Centre(r, @class, units);
            }
        }
    }

    public Range PairsOf(int @class) => Starts[@class]..Starts[@class + 1];

    /// <summary>A class's pairs, in the order of the walk.</summary>
    public ReadOnlySpan<int> WalkOf(int @class) => Walk.PairsOf(Owners.Heads[@class]);

    /// <summary>The pair's sign in the region, times a size.</summary>
    [MethodImpl(Simd.Inline)]
    public T Times(int a, int region, int size) =>
        T.CreateTruncating(size * ((2 * (int)((Walk.Inside(a) >> region) & 1)) - 1));

    /// <summary>z, for a pair of this class.</summary>
    [MethodImpl(Simd.Inline)]
    public T Centred(int a, int region, int @class) =>
        Times(a, region, 1) - T.CreateTruncating(Centres[region, @class]);

    [MethodImpl(Simd.Hot)]
    private void Centre(int region, int @class, ReadOnlySpan<T> units)
    {
        T signed = T.Zero, total = T.Zero;
        for (int a = Starts[@class]; a < Starts[@class + 1]; a++)
        {
            signed += Times(a, region, 1) * units[a] * units[a];
            total += units[a] * units[a];
        }

        Centres[region, @class] = float.CreateTruncating(signed / total);
        for (int a = Starts[@class]; a < Starts[@class + 1]; a++)
        {
            ByRegion[region, a] = ByPair[a, region] = Centred(a, region, @class) * units[a];
        }
    }
}

using System.Runtime.CompilerServices;
using QapBnB.Model;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>
/// A saved iterate's inequalities in a descendant's numbers and units. A member that has been placed since has a known
/// sign, which goes into the offset; so the descendant starts with all that its ancestor's multipliers had gained.
/// </summary>
internal sealed class CutInheritance
{
    private const int Gone = -1;

    private readonly NodeRegions regions;
    private readonly float ratio;

    /// <summary>By the saved iterate's owners: the descendant's number, or <see cref="Gone"/> once placed.</summary>
    private readonly int[] ownerOf;

    /// <summary>By the same, the instance's element at which a placed owner lies.</summary>
    private readonly int[] elementOf;

    /// <summary>By the instance's regions, the descendant's, or <see cref="Gone"/>.</summary>
    private readonly int[] regionOf;
    private readonly int[] heads;

    public CutInheritance(WarmState saved, AdmmSetup setup, NodeRegions regions)
    {
        this.regions = regions;
        ratio = (float)(saved.Penalty / setup.Penalty);
        heads = setup.Pairs.Twins.OnSide(!regions.OfLocations).Head;
        ownerOf = Array.ConvertAll(saved.Owners, owner => Array.IndexOf(regions.Owners, owner));
        elementOf = new int[ownerOf.Length];
        foreach ((int facility, int location) in setup.Problem.Fixed.AsSpan(saved.Depth))
        {
            if (Array.IndexOf(saved.Owners, regions.OfLocations ? facility : location) is >= 0 and int owner)
            {
                elementOf[owner] = regions.OfLocations ? location : facility;
            }
        }

        regionOf = new int[byte.MaxValue + 1];
        Array.Fill(regionOf, Gone);
        for (int region = 0; region < regions.Count; region++)
        {
            regionOf[regions.Origins[region]] = region;
        }

        FromPlaced = new float[regions.Count, regions.Owners.Length];
        Inherit(saved);
    }

    public List<Inequality> Triangles { get; } = [];

    public List<OddInequality> Odd { get; } = [];

    /// <summary>
    /// By region and owner, the multiplier of the owner's mean that was, in the ancestor, one of its products with the
    /// owners placed since.
    /// </summary>
    public float[,] FromPlaced { get; }

    [MethodImpl(Simd.Hot)]
    private void Inherit(WarmState saved)
    {
        foreach (SavedCut cut in saved.Cuts)
        {
            int region = regionOf[cut.Origin];
            (int i, int j, int k) = (ownerOf[cut.I], ownerOf[cut.J], ownerOf[cut.K]);
            if (region != Gone && i != Gone && j != Gone && k != Gone)
            {
                Triangles.Add(new Inequality(new Triangle(region, i, j, k, cut.Kind), cut.Multiplier * ratio));
            }
            else
            {
                (int ofJ, int ofK, _) = Triangle.Signs(cut.Kind);
                var empty = new OddInequality(cut.Origin, 0, cut.Multiplier);
                Inherit(empty.With(cut.I, 1).With(cut.J, ofJ).With(cut.K, ofK));
            }
        }

        foreach (OddInequality inequality in saved.OddCuts)
        {
            Inherit(inequality);
        }
    }

    /// <summary>The saved one names the instance's region, and its offset is for that region's own inside.</summary>
    [MethodImpl(Simd.Hot)]
    private void Inherit(OddInequality saved)
    {
        int region = regionOf[saved.Region];
        if (region == Gone)
        {
            return;
        }

        var kept = new OddInequality(region, 0, saved.Multiplier * ratio);
        int placed = 0;
        for (int place = 0; place < saved.Size; place++)
        {
            int member = saved.OwnerAt(place);
            int owner = ownerOf[member];
            if (owner == Gone)
            {
                placed += saved.SignAt(place) * regions.SideOf(saved.Region, elementOf[member]);
            }
            else if (heads[owner] == owner)
            {
                kept = kept.With(owner, saved.SignAt(place));
            }
            else
            {
                // An odd inequality cannot name a second twin.
                return;
            }
        }

        // One member alone is no constraint.
        if (kept.Size >= 2)
        {
            int orientation = regions.Orientations[region];
            Odd.Add(kept with { Offset = orientation * (saved.Offset + placed) });
            kept.AddToMeans(orientation * placed, FromPlaced);
        }
    }
}

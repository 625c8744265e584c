using System.Runtime.CompilerServices;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>
/// Gives a saved iterate's inequalities in a descendant's numbers and units. A member that has been placed since has a
/// known sign, which goes into the offset; so the descendant starts with all that the multipliers had gained.
/// </summary>
internal sealed class CutInheritance
{
    private const int Gone = -1;

    private readonly NodeRegions regions;
    private readonly TwinOwners owners;
    private readonly float ratio;

    /// <summary>By the saved iterate's owners: the descendant's head of that class, or <see cref="Gone"/>.</summary>
    private readonly int[] headOf;

    /// <summary>By the same, the instance's elements at which members of that class have been placed.</summary>
    private readonly int[][] placedAt;

    /// <summary>By the instance's regions, the descendant's, or <see cref="Gone"/>.</summary>
    private readonly int[] regionOf = new int[RegionWalk.MostRegions];
    private QuickRandom random = new();

    public CutInheritance(WarmState saved, AdmmSetup setup, NodeRegions regions, TwinOwners owners)
    {
        this.regions = regions;
        this.owners = owners;
        ratio = (float)(saved.Penalty / setup.Penalty);
        int[]? instanceHeads = setup.Pairs.InstanceTwins?.OnSide(!regions.OfLocations).Head;
        int Label(int owner) => instanceHeads?[owner] ?? owner;
        (int Label, int Element)[] placed = Array.ConvertAll(setup.Problem.Fixed[saved.Depth..], pair =>
            regions.OfLocations ? (Label(pair.Facility), pair.Location) : (Label(pair.Location), pair.Facility));
        int[] labels = Array.ConvertAll(regions.Owners, Label);
        headOf = Array.ConvertAll(saved.Owners, owner => Array.LastIndexOf(labels, Label(owner)));
        placedAt = Array.ConvertAll(saved.Owners, owner =>
            Array.ConvertAll(Array.FindAll(placed, pair => pair.Label == Label(owner)), pair => pair.Element));

        Array.Fill(regionOf, Gone);
        for (int region = 0; region < regions.Count; region++)
        {
            regionOf[regions.Origins[region]] = region;
        }
    }

    /// <summary>
    /// Null if nothing is left of it. The saved one names the instance's region, with the offset for that one's inside.
    /// It stands for the mean over its members' twins, some of which may have been placed. So each member becomes a
    /// twin drawn at random, which keeps the sum of all inequalities about as it was.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    public OddInequality? Of(OddInequality saved)
    {
        int region = regionOf[saved.Region];
        if (region == Gone)
        {
            return null;
        }

        var kept = new OddInequality(region, 0, saved.Multiplier * ratio);
        int offset = saved.Offset;
        for (int place = 0; place < saved.Size; place++)
        {
            int member = saved.OwnerAt(place);
            int owner = FreeOwner(headOf[member], kept, out int choices);
            int[] elements = placedAt[member];
            int drawn = elements.Length == 0 ? 0 : random.Below(elements.Length + choices);
            if (drawn < elements.Length)
            {
                offset += saved.SignAt(place) * regions.SideOf(saved.Region, elements[drawn]);
            }
            else
            {
                kept = kept.With(owner, saved.SignAt(place));
            }
        }

        // One member alone is no constraint.
        return kept.Size < 2 ? null : kept with { Offset = regions.Orientations[region] * offset };
    }

    /// <summary>The head, or its second if that is named already; and how many twins it stands for.</summary>
    [MethodImpl(Simd.Inline)]
    private int FreeOwner(int head, OddInequality kept, out int choices)
    {
        choices = head == Gone ? 0 : owners.Twins.Copies[head];
        if (head == Gone || !kept.Names(head))
        {
            return head;
        }

        choices--;
        return owners.Twins.Previous[head];
    }
}

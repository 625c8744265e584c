using System.Numerics;
using System.Runtime.CompilerServices;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>
/// Inequalities on regions, inside the Y step. Let s(i) be 1 or -1 as owner i lies inside or outside a region.
/// Then s(i) s(k) is linear in Y, and for any three owners the three products, with no or two signs flipped, add up to
/// at least -1. Each iteration makes one Hildreth sweep over all these triangles and over a pool of larger
/// <see cref="OddInequality"/>s, and adds the multipliers to the cost. The inequalities that go in and out name the
/// subproblem's owners; all parts within number them as <see cref="TwinOwners"/> does.
/// </summary>
internal sealed class RegionCuts<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly CutTuning tuning;
    private readonly PairScales<T> scales;
    private readonly RegionSigns<T> signs = new();
    private readonly RegionProducts<T> products;
    private readonly CutResponses responses = new();
    private readonly Triangles triangles = new();
    private readonly OddCuts odd;
    private readonly CutTerms<T> terms;

    /// <summary>The products less their means, a row per region in the <see cref="layout"/>.</summary>
    private readonly Dense<float> centred = new();

    /// <summary>
    /// In the same shape, how the products' multipliers have changed since they last went into the cost.
    /// </summary>
    private readonly Dense<float> changes = new();
    private OwnerPairs layout = null!;
    private TwinOwners owners = null!;
    private double centringConstant;

    public RegionCuts(Team team, CutTuning tuning, PairScales<T> scales, AdmmState<T> state, LagrangianCost<T> cost)
    {
        this.tuning = tuning;
        this.scales = scales;
        odd = new OddCuts(tuning.Odd);
        products = new RegionProducts<T>(team, state, signs);
        terms = new CutTerms<T>(team, cost, signs);
    }

    public NodeRegions Regions { get; private set; } = NodeRegions.None;

    /// <summary>What the inequalities add to the bound beside their terms in the cost.</summary>
    public double Constant => centringConstant - triangles.Total - odd.Total;

    /// <summary>Starts with all multipliers at zero. The scales must be loaded.</summary>
    public void Load(AdmmSetup setup)
    {
        PairList pairs = setup.Pairs;
        centringConstant = 0;
        Regions = NodeRegions.Of(setup.Regions, setup.Problem, pairs.Twins);
        if (Regions.Count > 0)
        {
            // Any inequality on two owners follows from Y >= 0.
            owners = new TwinOwners(pairs.Twins.OnSide(!Regions.OfLocations), tuning);
            Regions = owners.NamedCount < 3 ? NodeRegions.None : Regions;
        }

        if (Regions.Count == 0)
        {
            triangles.Clear();
            odd.Clear();
            return;
        }

        ArgumentOutOfRangeException.ThrowIfEqual(pairs.IsByLocation, Regions.OfLocations);
        layout = owners.Layout;
        signs.Load(pairs, Regions, owners, scales.Units);
        products.Load();
        responses.Load(signs, tuning);
        triangles.Reset(Regions.Count, owners);
        odd.Reset(Regions.Count, owners, Regions.OfLocations ? setup.Problem.Flow : setup.Problem.Distance);
        centred.Reset(Regions.Count + 1, layout.Length);
        changes.Reset(Regions.Count + 1, layout.Length);
    }

    /// <summary>The inequalities in use, on which an owner may stand for a class of twins.</summary>
    public Inequality[] Active() => triangles.Active();

    /// <summary>The odd inequalities in use. Their members are heads of different classes.</summary>
    public OddInequality[] ActiveOdd() => odd.Active();

    /// <summary>For each pair, what these inequalities' offsets take off its linear cost.</summary>
    [MethodImpl(Simd.Hot)]
    public double[] LinearTerms(OddInequality[] inequalities)
    {
        if (inequalities.Length == 0)
        {
            return [];
        }

        var ofMeans = new float[Regions.Count, owners.NodeCount];
        foreach (OddInequality cut in inequalities)
        {
            cut.AddToMeans(cut.Offset, ofMeans);
        }

        return signs.Spread(ofMeans);
    }

    /// <summary>
    /// Takes over an ancestor's inequalities right after the load, and puts them into the cost. Returns the part of
    /// their <see cref="LinearTerms"/> that comes from members placed since; that is empty without regions.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    public double[] Inherit(CutInheritance inherited)
    {
        if (Regions.Count == 0)
        {
            return [];
        }

        foreach (Inequality inequality in inherited.Triangles)
        {
            triangles.Inherit(inequality, changes);
        }

        foreach (OddInequality inequality in inherited.Odd)
        {
            int r = inequality.Region;
            odd.Inherit(inequality, responses.Of(r, r), changes.Row(r));
        }

        AddChangesToCost();
        return signs.Spread(inherited.FromPlaced);
    }

    /// <summary>Moves the multipliers towards those that project the present Y on the inequalities.</summary>
    [MethodImpl(Simd.Hot)]
    public void Sweep()
    {
        if (Regions.Count == 0)
        {
            return;
        }

        Centre(products.Measure());
        odd.BeginIteration();
        for (int r = 0; r < Regions.Count; r++)
        {
            triangles.Sweep(r, centred.Row(r), responses.Of(r, r), changes.Row(r));
            odd.Sweep(r, centred.Row(r), responses.Of(r, r), changes.Row(r));

            // The regions still to come see the Y that this one's steps leave.
            for (int later = r + 1; later < Regions.Count; later++)
            {
                TriangleKernels.Respond(responses.Of(r, later), changes.Row(r), centred.Row(later));
            }
        }

        AddChangesToCost();
    }

    /// <summary>
    /// On the face each block of Y sums to 1, so a multiple of its excess over 1 may be taken out of any product. With
    /// the mean sign as that multiple, the inequalities' normals are shortest, and the steps longest. The same
    /// holds for an owner's mean, and the excess of its pairs' marginals over 1.
    /// </summary>
    private void Centre(Dense<float> measured)
    {
        Span<float> excess = centred.Row(Regions.Count);
        layout.Gather(measured, Regions.Count * layout.Owners, -1, excess);
        products.WriteMeans(centred);
        foreach (ref float sum in excess.Slice(layout.MeanOf(0), layout.Owners))
        {
            sum -= 1;
        }

        for (int r = 0; r < Regions.Count; r++)
        {
            layout.Gather(measured, r * layout.Owners, 0, centred.Row(r));
            SubtractCentres(r, excess, centred.Row(r));
        }
    }

    /// <summary>target -= the source times the region's mean product, or mean sign where they hold means.</summary>
    private void SubtractCentres(int region, ReadOnlySpan<float> source, Span<float> target)
    {
        Simd.AddScaled(-signs.MeanProducts[region], source[layout.Products], target[layout.Products]);
        Simd.AddScaled(-signs.MeanSigns[region], source[layout.Means], target[layout.Means]);
    }

    [MethodImpl(Simd.Hot)]
    private void AddChangesToCost()
    {
        // The centring gives each block's excess a multiplier too.
        Span<float> ofExcess = changes.Row(Regions.Count);
        for (int r = 0; r < Regions.Count; r++)
        {
            SubtractCentres(r, changes.Row(r), ofExcess);
        }

        foreach (float change in ofExcess)
        {
            centringConstant += change;
        }

        terms.Add(changes);
        changes.Reset(Regions.Count + 1, layout.Length);
    }
}

using System.Numerics;
using System.Runtime.CompilerServices;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>
/// Triangle inequalities on regions, inside the Y step. Let s(i) be 1 or -1 as owner i lies inside or outside a region.
/// Then s(i) s(k) is linear in Y, and for any three owners the three products, with no or two signs flipped, add up to
/// at least -1. Each iteration makes one Hildreth sweep over all of them, and adds the multipliers to the cost.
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
        products = new RegionProducts<T>(team, state, signs);
        terms = new CutTerms<T>(team, cost, signs);
    }

    public NodeRegions Regions { get; private set; } = NodeRegions.None;

    /// <summary>What the inequalities add to the bound beside their terms in the cost.</summary>
    public double Constant => centringConstant - triangles.Total;

    /// <summary>Starts with all multipliers at zero. The scales must be loaded.</summary>
    public void Load(AdmmSetup setup)
    {
        PairList pairs = setup.Pairs;
        Regions = NodeRegions.Of(setup.Regions, setup.Problem, pairs.Twins);
        centringConstant = 0;
        if (Regions.Count == 0)
        {
            triangles.Clear();
            return;
        }

        ArgumentOutOfRangeException.ThrowIfEqual(pairs.IsByLocation, Regions.OfLocations);
        layout = new OwnerPairs(pairs.Size);
        owners = new TwinOwners(pairs.Twins.OnSide(!Regions.OfLocations), layout, tuning);
        signs.Load(pairs, Regions, scales.Units);
        products.Load();
        responses.Load(signs, owners, layout, tuning);
        triangles.Reset(Regions.Count, layout, owners);
        centred.Reset(Regions.Count + 1, layout.Length);
        changes.Reset(Regions.Count + 1, layout.Length);
    }

    /// <summary>The inequalities in use, on which an owner may stand for a class of twins.</summary>
    public Inequality[] Active() => triangles.Active();

    /// <summary>The inequalities that those stand for.</summary>
    public Inequality[] OnSingleOwners() => Regions.Count > 0 && owners.Any ? owners.Unmerge(Active()) : Active();

    /// <summary>Takes over an ancestor's inequalities right after the load, and puts them into the cost.</summary>
    [MethodImpl(Simd.Hot)]
    public void Inherit(ReadOnlySpan<Inequality> inherited)
    {
        if (Regions.Count == 0)
        {
            return;
        }

        foreach (Inequality inequality in inherited)
        {
            triangles.Inherit(inequality, changes);
        }

        AddChangesToCost();
    }

    /// <summary>Moves the multipliers towards those that project the present Y on the inequalities.</summary>
    [MethodImpl(Simd.Hot)]
    public void Sweep()
    {
        if (Regions.Count == 0)
        {
            return;
        }

        Centre(products.Measure(owners));
        for (int r = 0; r < Regions.Count; r++)
        {
            triangles.Sweep(r, centred.Row(r), responses.Of(r, r), changes.Row(r));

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
    /// the mean sign as that multiple, the inequalities' normals are shortest, and the steps longest.
    /// </summary>
    private void Centre(Dense<float> measured)
    {
        Span<float> excess = centred.Row(Regions.Count);
        layout.Gather(measured, Regions.Count * layout.Owners, -1, excess);
        for (int r = 0; r < Regions.Count; r++)
        {
            layout.Gather(measured, r * layout.Owners, 0, centred.Row(r));
            Simd.AddScaled<float>(-signs.Means[r], excess, centred.Row(r));
        }
    }

    [MethodImpl(Simd.Hot)]
    private void AddChangesToCost()
    {
        // The centring gives each block's excess a multiplier too.
        Span<float> ofExcess = changes.Row(Regions.Count);
        for (int r = 0; r < Regions.Count; r++)
        {
            Simd.AddScaled<float>(-signs.Means[r], changes.Row(r), ofExcess);
        }

        foreach (float change in ofExcess)
        {
            centringConstant += change;
        }

        terms.Add(changes, layout, owners);
        changes.Reset(Regions.Count + 1, layout.Length);
    }
}

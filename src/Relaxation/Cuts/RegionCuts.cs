using System.Numerics;
using System.Runtime.CompilerServices;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>
/// Inequalities on regions, inside the Y step. Let s(i) be 1 or -1 as owner i lies inside or outside a region. Then
/// s(i) s(k) is linear in Y, and so is every <see cref="OddInequality"/>. They are too many to list, so each region
/// keeps a pool of those that a search has found violated. Each iteration makes Hildreth sweeps over the pools, on the
/// products and means of the centred signs, and adds the multipliers to the cost.
/// </summary>
internal sealed class RegionCuts<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly CutTuning tuning;
    private readonly PairScales<T> scales;
    private readonly RegionSigns<T> signs = new();
    private readonly RegionProducts<T> products;
    private readonly CutResponses responses = new();
    private readonly OddSeparator separator;
    private readonly CutTerms<T> terms;

    /// <summary>One per region; any further ones are left from an earlier node.</summary>
    private readonly List<OddPool> pools = [];

    /// <summary>The variables' multipliers that are in the cost, a row per region.</summary>
    private readonly Dense<float> multipliers = new();

    /// <summary>In the same shape, how they have changed since.</summary>
    private readonly Dense<float> changes = new();

    /// <summary>One row: a region's variables before a sweep, and then their multipliers' steps in it.</summary>
    private readonly Dense<float> steps = new();
    private int iterations;

    public RegionCuts(Team team, CutTuning tuning, PairScales<T> scales, AdmmState<T> state, LagrangianCost<T> cost)
    {
        this.tuning = tuning;
        this.scales = scales;
        separator = new OddSeparator(tuning);
        products = new RegionProducts<T>(team, state, signs);
        terms = new CutTerms<T>(team, cost, signs);
    }

    public NodeRegions Regions { get; private set; } = NodeRegions.None;

    /// <summary>What the inequalities add to the bound beside their terms in the cost.</summary>
    public double Constant
    {
        get
        {
            double constant = 0;
            for (int r = 0; r < Regions.Count; r++)
            {
                constant -= pools[r].Total;
            }

            return constant;
        }
    }

    /// <summary>Starts with empty pools. The scales must be loaded.</summary>
    public void Load(AdmmSetup setup)
    {
        PairList pairs = setup.Pairs;
        Regions = NodeRegions.Of(setup.Regions, setup.Problem, pairs.Twins);
        if (Regions.Count == 0)
        {
            return;
        }

        // Any inequality on two owners follows from Y >= 0.
        var owners = new TwinOwners(pairs.Twins.OnSide(!Regions.OfLocations), tuning);
        if (owners.Members.Length < 3)
        {
            Regions = NodeRegions.None;
            return;
        }

        ArgumentOutOfRangeException.ThrowIfEqual(pairs.IsByLocation, Regions.OfLocations);
        iterations = 0;
        signs.Load(pairs, Regions, owners, scales.Units);
        products.Load();
        responses.Load(signs, tuning);
        separator.Load(owners);
        multipliers.Reset(Regions.Count, owners.Layout.Length);
        changes.Reset(Regions.Count, owners.Layout.Length);
        steps.Reshape(1, owners.Layout.Length);
        for (int r = 0; r < Regions.Count; r++)
        {
            if (r == pools.Count)
            {
                pools.Add(new OddPool());
            }

            pools[r].Reset(owners, signs.Centres.Row(r), responses.Of(r, r));
        }
    }

    /// <summary>The inequalities whose multipliers are positive, on the subproblem's owners.</summary>
    public OddInequality[] Active()
    {
        var active = new List<OddInequality>();
        for (int r = 0; r < Regions.Count; r++)
        {
            pools[r].AddActiveTo(active);
        }

        return [.. active];
    }

    /// <summary>How the terms in the cost differ from those of the plain signs; null without regions.</summary>
    public CentringShift? Shift() => Regions.Count == 0 ? null : CentringShift.Of(signs, multipliers);

    /// <summary>Takes over an ancestor's inequalities right after the load, and puts them into the cost.</summary>
    [MethodImpl(Simd.Hot)]
    public void Inherit(WarmState saved, AdmmSetup setup)
    {
        if (Regions.Count == 0)
        {
            return;
        }

        var inheritance = new CutInheritance(saved, setup, Regions, signs.Owners);
        foreach (OddInequality inequality in saved.Cuts)
        {
            if (inheritance.Of(inequality) is { } kept)
            {
                pools[kept.Region].Inherit(kept, changes.Row(kept.Region));
            }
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

        Dense<float> variables = products.Measure();
        bool isSearchDue = iterations++ % tuning.SeparateEvery == 0;
        for (int sweep = 0; sweep < tuning.Sweeps; sweep++)
        {
            for (int r = 0; r < Regions.Count; r++)
            {
                if (isSearchDue && sweep == 0)
                {
                    pools[r].DropIdle(tuning.IdleIterations * tuning.Sweeps);
                    separator.Separate(r, variables.Row(r), signs.Centres.Row(r), pools[r]);
                }

                SweepRegion(r, variables);
            }
        }

        AddChangesToCost();
    }

    /// <summary>The other regions see the Y that this one's steps leave.</summary>
    [MethodImpl(Simd.Hot)]
    private void SweepRegion(int region, Dense<float> variables)
    {
        if (pools[region].Count == 0)
        {
            return;
        }

        variables.Row(region).CopyTo(steps.Row(0));
        pools[region].Sweep(variables.Row(region));
        OddKernels.FindSteps(variables.Row(region), responses.Of(region, region), steps.Row(0));
        Simd.AddScaled<float>(1, steps.Row(0), changes.Row(region));
        for (int other = 0; other < Regions.Count; other++)
        {
            if (other != region)
            {
                OddKernels.Respond(responses.Of(region, other), steps.Row(0), variables.Row(other));
            }
        }
    }

    private void AddChangesToCost()
    {
        terms.Add(changes);
        Simd.AddScaled<float>(1, changes.Cells, multipliers.Cells);
        changes.Cells.Clear();
    }
}

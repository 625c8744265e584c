using System.Numerics;
using System.Runtime.CompilerServices;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>
/// Owns the <see cref="OddInequality"/>s of <see cref="RegionCuts{T}"/>. They are too many to list, so each region
/// keeps a pool of those that a search has found violated. They read and move the same products as the triangles,
/// and like those go in and out in the subproblem's numbers.
/// </summary>
internal sealed class OddCuts(OddCutTuning tuning)
{
    private readonly List<OddPool> pools = [];
    private readonly OddSeparator separator = new(tuning);

    /// <summary>One region's products and means before its sweeps, and as they move them.</summary>
    private float[] before = [];
    private float[] values = [];
    private TwinOwners owners = null!;
    private int regions;
    private int iterations;

    /// <summary>The sum of the multipliers times their inequalities' constants.</summary>
    public double Total
    {
        get
        {
            double total = 0;
            for (int region = 0; region < regions; region++)
            {
                total += pools[region].Total;
            }

            return total;
        }
    }

    public void Clear() => regions = 0;

    /// <summary>Starts with empty pools. The weights are the owners' m by m matrix of flows or distances.</summary>
    public void Reset(int regionCount, TwinOwners members, long[] weights)
    {
        OwnerPairs layout = members.Layout;
        owners = members;
        regions = regionCount;
        iterations = 0;
        before = new float[layout.Length];
        values = new float[layout.Length];
        separator.Load(owners, weights);
        while (pools.Count < regions)
        {
            pools.Add(new OddPool());
        }

        pools.ForEach(pool => pool.Reset(layout));
    }

    public void Inherit(OddInequality inequality, ReadOnlySpan<float> responses, Span<float> changes) =>
        pools[inequality.Region].Inherit(inequality.Renumbered(owners.FromNode), responses, changes);

    public OddInequality[] Active()
    {
        var active = new List<OddInequality>();
        for (int region = 0; region < regions; region++)
        {
            pools[region].AddActiveTo(active);
        }

        return [.. active.ConvertAll(inequality => inequality.Renumbered(owners.ToNode))];
    }

    /// <summary>Precedes the regions' sweeps.</summary>
    public void BeginIteration() => iterations++;

    /// <summary>
    /// Hildreth sweeps over a region's pool, now and then after a search for more. As for the triangles, a variable
    /// is what was measured plus its response times its change, and the steps are added to the changes.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    public void Sweep(int region, ReadOnlySpan<float> measured, ReadOnlySpan<float> responses, Span<float> changes)
    {
        OddPool pool = pools[region];
        bool isReviewDue = iterations % tuning.SeparateEvery == 0;
        if (isReviewDue)
        {
            pool.DropIdle(tuning.IdleIterations * tuning.Sweeps);
        }

        bool searches = isReviewDue && separator.HasWork;
        if (pool.Count == 0 && !searches)
        {
            return;
        }

        measured.CopyTo(before);
        TriangleKernels.Respond(responses, changes, before);
        if (searches)
        {
            separator.Separate(region, before, responses, pool);
        }

        before.CopyTo(values, 0);
        for (int t = 0; t < tuning.Sweeps; t++)
        {
            pool.Sweep(responses, values);
        }

        AddMoves(responses, changes);
    }

    /// <summary>The sweep moves only the values, which halves its writes. The changes follow from how far.</summary>
    [MethodImpl(Simd.Inline)]
    private void AddMoves(ReadOnlySpan<float> responses, Span<float> changes)
    {
        for (int at = 0; at < values.Length; at += Vector<float>.Count)
        {
            Vector<float> moved = new Vector<float>(values, at) - new Vector<float>(before, at);
            Vector<float> stood = Vector.Equals<float>(moved, Vector<float>.Zero);

            // The padding has no response, and never moves.
            Vector<float> change = Vector.AndNot(moved / new Vector<float>(responses[at..]), stood);
            (new Vector<float>(changes[at..]) + change).CopyTo(changes[at..]);
        }
    }
}

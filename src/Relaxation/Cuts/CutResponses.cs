using System.Numerics;
using System.Runtime.CompilerServices;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>
/// How far the products of <see cref="RegionCuts{T}"/> move with their multipliers. A product's normal, on the block of Y
/// between its two owners, is s s' less its mean; two regions' products answer each other by the inner product of their normals.
/// </summary>
internal sealed unsafe class CutResponses
{
    /// <summary>The share of Y's entries assumed to move with a multiplier; those at zero do not. Below 0.7 the sweeps may oscillate.</summary>
    private const float Moving = 0.9f;

    /// <summary>Keeps the step finite for an owner without open pairs.</summary>
    private const float Least = 1e-6f;

    /// <summary>A row for any two rows of the signs: their inner product over each owner's pairs.</summary>
    private readonly Dense<float> inner = new(), responses = new();
    private int regions;

    /// <summary>By <see cref="OwnerPairs"/>, how a later region's product, or its own, moves with this region's multiplier.</summary>
    public float* Of(int region, int later) => responses.Pointer((region * regions) + later);

    /// <summary>The signs have a row per region, and then one for the constant.</summary>
    [MethodImpl(Simd.Hot)]
    public void Load<T>(PairList pairs, TwinOwners owners, OwnerPairs layout, Dense<T> signs, float[] means)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        (regions, int m) = (means.Length, pairs.Size);
        inner.Reset((regions + 1) * (regions + 1), m + Padding.Quantum);
        responses.Reset(regions * regions, layout.Length);
        for (int r = 0; r <= regions; r++)
        {
            for (int t = r; t <= regions; t++)
            {
                for (int i = 0; i < m; i++)
                {
                    Range own = pairs.Starts[owners.Head[i]]..pairs.Starts[owners.Head[i] + 1];
                    Inner(r, t)[i] = float.CreateTruncating(Simd.Dot<T>(signs.Row(r)[own], signs.Row(t)[own]));
                }
            }
        }

        for (int r = 0; r < regions; r++)
        {
            for (int t = r; t < regions; t++)
            {
                Span<float> both = Inner(r, t), one = Inner(r, regions), other = Inner(t, regions), mass = Inner(regions, regions);
                for (int distance = 1; distance < m; distance++)
                {
                    for (int i = 0, k = distance; k < m; i += Vector<float>.Count, k += Vector<float>.Count)
                    {
                        Vector<float> sum = Product(both, i, k) + (Product(mass, i, k) * (means[r] * means[t])) - (Product(one, i, k) * means[t]) - (Product(other, i, k) * means[r]);
                        ((sum + new Vector<float>(Least)) * new Vector<float>(owners.Gives, layout[i, k]) * (Moving / 2)).Store(Of(r, t) + layout[i, k]);
                    }
                }
            }
        }
    }

    [MethodImpl(Simd.Inline)]
    private static Vector<float> Product(Span<float> byOwner, int i, int k) => new Vector<float>(byOwner[i..]) * new Vector<float>(byOwner[k..]);

    [MethodImpl(Simd.Inline)]
    private Span<float> Inner(int row, int later) => inner.Row((row * (regions + 1)) + later);
}

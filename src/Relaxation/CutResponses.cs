using System.Numerics;
using System.Runtime.CompilerServices;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>
/// How far the products of <see cref="RegionCuts{T}"/> move with their multipliers. A product's normal, on the block of Y
/// between its two owners, is s s' less its mean; two regions' products answer each other by the inner product of their normals.
/// </summary>
internal sealed class CutResponses
{
    /// <summary>The share of Y's entries assumed to move with a multiplier; those at zero do not. Below 0.7 the sweeps may oscillate.</summary>
    private const float Moving = 0.9f;

    /// <summary>Keeps the step finite for an owner without open pairs.</summary>
    private const float Least = 1e-6f;

    /// <summary>A row for any two rows of the signs: their inner product over each owner's pairs.</summary>
    private readonly Dense<float> inner = new(), responses = new();
    private int regions, m;

    /// <summary>Below the diagonal, by owners: how a later region's product, or its own, moves with this region's multiplier.</summary>
    public Block<float> Of(int region, int later) => responses.RowRange(((region * regions) + later) * m, m);

    /// <summary>The signs have a row per region, and then one for the constant.</summary>
    [MethodImpl(Simd.Hot)]
    public void Load<T>(PairList pairs, TwinOwners owners, Dense<T> signs, float[] means)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        (regions, m) = (means.Length, pairs.Size);
        inner.Reset((regions + 1) * (regions + 1), Padding.Up(m));
        responses.Reshape(regions * regions * m, Padding.Up(m));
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
                for (int i = 1; i < m; i++)
                {
                    for (int k = 0; k < i; k += Vector<float>.Count)
                    {
                        Vector<float> sum = (new Vector<float>(both[k..]) * both[i]) + (new Vector<float>(mass[k..]) * (means[r] * means[t] * mass[i]))
                            - (new Vector<float>(one[k..]) * (means[t] * one[i])) - (new Vector<float>(other[k..]) * (means[r] * other[i]));
                        ((sum + new Vector<float>(Least)) * new Vector<float>(owners.Gives.Row(i)[k..]) * (Moving / 2)).CopyTo(Of(r, t).Row(i)[k..]);
                    }
                }
            }
        }
    }

    [MethodImpl(Simd.Inline)]
    private Span<float> Inner(int row, int later) => inner.Row((row * (regions + 1)) + later);
}

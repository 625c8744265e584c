using System.Numerics;
using System.Runtime.CompilerServices;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>
/// How far the products of <see cref="RegionCuts{T}"/> move with their multipliers. A product's normal, on the block
/// of Y between its two owners, is s s' less its mean. One region's product moves with another's multiplier by the
/// inner product of their normals.
/// </summary>
internal sealed class CutResponses
{
    /// <summary>Keeps the step finite for an owner without open pairs.</summary>
    private const float Least = 1e-6f;

    /// <summary>A row for any two rows of the signs: their inner product over each owner's pairs.</summary>
    private readonly Dense<float> inner = new();
    private readonly Dense<float> responses = new();
    private int regions;

    /// <summary>By <see cref="OwnerPairs"/>, how a later region's products, or its own, move with this one's.</summary>
    [MethodImpl(Simd.Inline)]
    public ReadOnlySpan<float> Of(int region, int later) => responses.Row((region * regions) + later);

    [MethodImpl(Simd.Hot)]
    public void Load<T>(RegionSigns<T> signs, CutTuning tuning)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        TwinOwners owners = signs.Owners;
        OwnerPairs layout = owners.Layout;
        regions = signs.MeanProducts.Length;
        inner.Reset((regions + 1) * (regions + 1), owners.Count + Padding.Quantum);
        for (int r = 0; r <= regions; r++)
        {
            for (int t = r; t <= regions; t++)
            {
                for (int i = 0; i < owners.Count; i++)
                {
                    Range own = signs.Starts[owners.Head[i]]..signs.Starts[owners.Head[i] + 1];
                    T product = Simd.Dot<T>(signs.ByRegion.Row(r)[own], signs.ByRegion.Row(t)[own]);
                    Inner(r, t)[i] = float.CreateTruncating(product);
                }
            }
        }

        float lopsidedness = Lopsidedness(owners);
        float odds = lopsidedness / Math.Max(1 - lopsidedness, tuning.LeastBalance);
        float caution = tuning.MeanResponse + (tuning.LopsidedMeanResponse * odds * odds);
        responses.Reset(regions * regions, layout.Length);
        for (int r = 0; r < regions; r++)
        {
            for (int t = r; t < regions; t++)
            {
                Write(r, t, signs.MeanProducts, owners.Responses, layout, tuning.MovingFraction);
                WriteMeans(r, t, signs.MeanSigns, owners, layout, caution * tuning.MovingFraction);
            }
        }
    }

    /// <summary>
    /// The square of an owner's sign, weighted by its pairs' squared units, on average over named owners and regions.
    /// It is 0 where every owner is as likely inside as outside, and 1 where all sides are decided.
    /// </summary>
    private float Lopsidedness(TwinOwners owners)
    {
        float sum = 0;
        for (int r = 0; r < regions; r++)
        {
            for (int i = 0; i < owners.Count; i++)
            {
                float sign = Inner(r, regions)[i] / (Inner(regions, regions)[i] + Least);
                sum += owners.IsNamedHead(i) ? owners.ClassSize(i) * sign * sign : 0;
            }
        }

        return sum / (regions * owners.NamedCount);
    }

    /// <summary>The inner product of two outer products is the product of those of their factors.</summary>
    [MethodImpl(Simd.Inline)]
    private static Vector<float> OfBlocks(Span<float> byOwner, int i, int k) =>
        new Vector<float>(byOwner[i..]) * new Vector<float>(byOwner[k..]);

    /// <summary>
    /// Multiplies out (s s' - mean 1 1') for regions r and t. Row number "regions" of the signs is 1.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    private void Write(int r, int t, float[] means, float[] ofTwins, OwnerPairs layout, float movingFraction)
    {
        Span<float> both = Inner(r, t), first = Inner(r, regions), second = Inner(t, regions);
        Span<float> neither = Inner(regions, regions);
        Span<float> target = responses.Row((r * regions) + t);
        for (int distance = 1; distance < layout.Owners; distance++)
        {
            for (int i = 0, k = distance; k < layout.Owners; i += Vector<float>.Count, k += Vector<float>.Count)
            {
                Vector<float> normals = OfBlocks(both, i, k)
                    + (OfBlocks(neither, i, k) * (means[r] * means[t]))
                    - (OfBlocks(first, i, k) * means[t])
                    - (OfBlocks(second, i, k) * means[r]);
                int at = layout[i, k];
                Vector<float> response = (normals + new Vector<float>(Least)) * new Vector<float>(ofTwins, at);
                (response * (movingFraction / 2)).CopyTo(target[at..]);
            }
        }
    }

    /// <summary>
    /// A mean's normal is (s - mean) 1' / (m - 1) on its owner's rows of Y, made symmetric. Its inner products with
    /// the products' normals are left out, and made up for by a longer response.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    private void WriteMeans(int r, int t, float[] means, TwinOwners owners, OwnerPairs layout, float factor)
    {
        int m = owners.NodeCount;
        Span<float> both = Inner(r, t), first = Inner(r, regions), second = Inner(t, regions);
        Span<float> neither = Inner(regions, regions);
        float ofAllPairs = 0;
        for (int i = 0; i < owners.Count; i++)
        {
            ofAllPairs += owners.Head[i] == i ? neither[i] : 0;
        }

        Span<float> target = responses.Row((r * regions) + t)[layout.Means];
        for (int i = 0; i < owners.Count; i++)
        {
            float normals = both[i] + (neither[i] * means[r] * means[t])
                - (first[i] * means[t]) - (second[i] * means[r]);
            float terms = (m - 1) * owners.ClassSize(i);
            target[i] = (normals + Least) * ofAllPairs * factor / (2 * terms * terms);
        }
    }

    [MethodImpl(Simd.Inline)]
    private Span<float> Inner(int row, int later) => inner.Row((row * (regions + 1)) + later);
}

using System.Numerics;
using System.Runtime.CompilerServices;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>
/// How far the variables of <see cref="RegionCuts{T}"/> move with their multipliers: by the inner product of their
/// normals. A product's normal is z z' on its block of Y, and a mean's is z 1' on its owner's rows, made symmetric.
/// As z is centred, only the same variable in two regions has normals that are not orthogonal.
/// </summary>
internal sealed class CutResponses
{
    /// <summary>Lets a variable show its multiplier's step even where an owner's side is decided.</summary>
    private const float Least = 1e-6f;

    /// <summary>A row for any two regions, in the order of a lower triangle.</summary>
    private readonly Dense<float> responses = new();

    /// <summary>By <see cref="ClassPairs"/>, how one region's variables move with the other's multipliers.</summary>
    [MethodImpl(Simd.Inline)]
    public ReadOnlySpan<float> Of(int region, int other) => responses.Row(ClassPairs.ProductOf(region, other));

    [MethodImpl(Simd.Hot)]
    public void Load<T>(RegionSigns<T> signs, CutTuning tuning)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        TwinOwners owners = signs.Owners;
        float[] factors = Factors(owners, float.CreateTruncating(Simd.Dot(signs.Units, signs.Units)), tuning);
        var inner = new float[owners.Count];
        responses.Reset(signs.Regions * (signs.Regions + 1) / 2, owners.Layout.Length);
        for (int r = 0; r < signs.Regions; r++)
        {
            for (int t = 0; t <= r; t++)
            {
                // The inner product of two outer products is the product of those of their factors.
                Span<float> target = responses.Row(ClassPairs.ProductOf(r, t));
                for (int @class = 0; @class < owners.Count; @class++)
                {
                    Range own = signs.PairsOf(@class);
                    T product = Simd.Dot<T>(signs.ByRegion.Row(r)[own], signs.ByRegion.Row(t)[own]);
                    inner[@class] = target[owners.Layout.MeanOf(@class)] = float.CreateTruncating(product);
                    Span<float> row = target[ClassPairs.RowOf(@class)];
                    Simd.Convert<float, float>(inner[@class], inner.AsSpan(0, row.Length), row);
                }

                Simd.Multiply<float>(1, factors, target);
            }

            foreach (ref float response in responses.Row(ClassPairs.ProductOf(r, r)))
            {
                response += Least;
            }
        }
    }

    /// <summary>What multiplies each variable's inner product of z. Half a multiplier goes to an entry.</summary>
    private static float[] Factors(TwinOwners owners, float squaredUnits, CutTuning tuning)
    {
        float[] factors = Array.ConvertAll(owners.PerBlock, part => part * part * tuning.MovingFraction / 2);
        for (int @class = 0; @class < owners.Count; @class++)
        {
            // A class has half as many entries with itself as with another.
            factors[ClassPairs.ProductOf(@class, @class)] /= 2;
            factors[owners.Layout.MeanOf(@class)] *= squaredUnits;
        }

        return factors;
    }
}

using System.Runtime.CompilerServices;
using QapBnB.Model;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>
/// The owners of <see cref="RegionCuts{T}"/>, where twins among them are merged. A product of two classes is the mean over their
/// members, and an inequality stands for the mean of all that trading twins makes of it. The inequalities name heads, and
/// each head's <see cref="Twins.Previous"/> twin, its second, for the product of a class with itself.
/// </summary>
internal sealed class TwinOwners
{
    /// <summary>The second's product with another class moves with the head's too, which makes up this much more than its own step.</summary>
    private const float SecondsGive = 3;

    private Twins twins = Twins.None(0);

    /// <summary>Row by row, the products that are not just the sum over their own block of Y.</summary>
    private Mean[] means = [];
    private int meanCount;

    public bool Any => twins.Any;

    public int[] Head => twins.Head;

    /// <summary>By <see cref="OwnerPairs"/>, how far each mean moves with its multiplier, against the sum over a block of Y.</summary>
    public float[] Gives { get; private set; } = [];

    [MethodImpl(Simd.Hot)]
    public void Load(Twins classes, OwnerPairs layout)
    {
        (twins, int[] head, int m) = (classes, classes.Head, classes.Head.Length);
        Gives = new float[layout.Length];
        (means, meanCount) = (twins.Any ? new Mean[m * m / 2] : [], 0);
        for (int i = 0; i < m; i++)
        {
            for (int k = 0; k < i; k++)
            {
                // A class has half as many entries with itself as with another.
                float terms = Terms(i, k), share = head[i] == head[k] ? 0.5f : head[i] == i && head[k] == k ? 1 : SecondsGive;
                Gives[layout[k, i]] = share / (terms * terms);
                if ((terms > 1 || head[i] == head[k]) && IsNamed(i) && IsNamed(k))
                {
                    means[meanCount++] = new Mean(i, k, Math.Max(head[i], head[k]), Math.Min(head[i], head[k]), terms);
                }
            }
        }
    }

    /// <summary>A bit for each owner that may come first in a triple that ends with j and k.</summary>
    [MethodImpl(Simd.Inline)]
    public ulong Firsts(int j, int k) => twins.Head[k] != k ? 0
        : twins.Head[j] == j ? twins.Heads | Second(j) | Second(k)
        : twins.Previous[k] == j ? twins.Heads : 0;

    /// <summary>Turns the sums between heads, on and below the diagonal, into means between heads and seconds below it.</summary>
    [MethodImpl(Simd.Hot)]
    public void Average(Dense<float> products)
    {
        for (int first = 0; first < products.Rows; first += Head.Length)
        {
            // Heads come last, so the entry that is read has not been overwritten yet.
            for (int t = 0; t < meanCount; t++)
            {
                (int i, int k, int high, int low, float terms) = means[t];
                products[first + i, k] = products[first + high, low] / terms;
            }
        }
    }

    /// <summary>Turns changes of the means' multipliers, below the diagonal, into those of the sums between heads, on both sides.</summary>
    [MethodImpl(Simd.Hot)]
    public void Fold(Dense<float> changes)
    {
        for (int first = 0; first < changes.Rows; first += Head.Length)
        {
            for (int t = meanCount - 1; t >= 0; t--)
            {
                (int i, int k, int high, int low, float terms) = means[t];
                float change = changes[first + i, k];
                changes[first + i, k] = changes[first + k, i] = 0;
                changes[first + low, high] = changes[first + high, low] += change / terms;
            }
        }
    }

    /// <summary>The inequalities on single owners that these stand for.</summary>
    [MethodImpl(Simd.Hot)]
    public Inequality[] Unmerge(Inequality[] merged)
    {
        var all = new List<Inequality>();
        int[] head = twins.Head, previous = twins.Previous;
        foreach ((Triangle triangle, float multiplier) in merged)
        {
            int start = all.Count;
            for (int i = head[triangle.I]; i >= 0; i = previous[i])
            {
                for (int j = head[triangle.J]; j >= 0; j = previous[j])
                {
                    for (int k = head[triangle.K]; k >= 0; k = previous[k])
                    {
                        if (i != j && i != k && j != k)
                        {
                            all.Add(new Inequality(Relabelled(triangle, i, j, k), multiplier));
                        }
                    }
                }
            }

            for (int t = start; t < all.Count; t++)
            {
                all[t] = all[t] with { Multiplier = multiplier / (all.Count - start) };
            }
        }

        return [.. all];
    }

    /// <summary>The same inequality on other owners, in order. Each kind but the first flips the sign of one owner: I, J or K.</summary>
    private static Triangle Relabelled(Triangle triangle, int i, int j, int k)
    {
        (int least, int most) = (Math.Min(i, Math.Min(j, k)), Math.Max(i, Math.Max(j, k)));
        int flipped = triangle.Kind switch { 1 => i, 2 => j, _ => k };
        return new Triangle(triangle.Region, least, i + j + k - least - most, most, triangle.Kind == 0 ? 0 : flipped == least ? 1 : flipped == most ? 3 : 2);
    }

    [MethodImpl(Simd.Inline)]
    private ulong Second(int head) => twins.Previous[head] < 0 ? 0 : 1UL << twins.Previous[head];

    /// <summary>Whether an inequality can name this owner.</summary>
    [MethodImpl(Simd.Inline)]
    private bool IsNamed(int owner) => Head[owner] == owner || twins.Previous[Head[owner]] == owner;

    /// <summary>How many products of single owners the mean for these two is taken over.</summary>
    [MethodImpl(Simd.Inline)]
    private float Terms(int i, int k)
    {
        (int one, int other) = (twins.Copies[twins.Head[i]], twins.Copies[twins.Head[k]]);
        return twins.Head[i] == twins.Head[k] ? one * (one - 1) / 2 : one * other;
    }

    /// <summary>The product of owners I and K is the sum between the heads High and Low, over its terms.</summary>
    private readonly record struct Mean(int I, int K, int High, int Low, float Terms);
}

using System.Runtime.CompilerServices;
using QapBnB.Model;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>
/// The owners of <see cref="RegionCuts{T}"/>, where twins among them are merged. A product of two classes is the mean
/// over their members, and an inequality stands for the mean of all that trading twins makes of it. The inequalities
/// name heads, and for the product of a class with itself, its second: the head's <see cref="Twins.Previous"/> twin.
/// </summary>
internal sealed class TwinOwners
{
    private readonly Twins twins;

    /// <summary>Row by row, the products that are not just the sum over their own block of Y.</summary>
    private readonly Mean[] means;

    [MethodImpl(Simd.Hot)]
    public TwinOwners(Twins twins, OwnerPairs layout, CutTuning tuning)
    {
        this.twins = twins;
        int m = Head.Length;
        Responses = new float[layout.Length];
        var found = new Mean[twins.Any ? m * m / 2 : 0];
        int count = 0;
        for (int i = 0; i < m; i++)
        {
            for (int k = 0; k < i; k++)
            {
                bool isOneClass = Head[i] == Head[k];
                float terms = Terms(i, k);

                // A class has half as many entries with itself as with another.
                float ofTwoClasses = Head[i] == i && Head[k] == k ? 1 : tuning.SecondTwinResponse;
                Responses[layout[k, i]] = (isOneClass ? 0.5f : ofTwoClasses) / (terms * terms);
                if ((terms > 1 || isOneClass) && IsNamed(i) && IsNamed(k))
                {
                    found[count++] = new Mean(i, k, Math.Max(Head[i], Head[k]), Math.Min(Head[i], Head[k]), terms);
                }
            }
        }

        means = found[..count];
    }

    public bool Any => twins.Any;

    public int[] Head => twins.Head;

    /// <summary>By <see cref="OwnerPairs"/>, how far a mean moves with its multiplier, against a block's sum.</summary>
    public float[] Responses { get; }

    public int ClassSize(int owner) => twins.Copies[Head[owner]];

    /// <summary>A bit for each owner that may come first in a triple that ends with j and k.</summary>
    [MethodImpl(Simd.Inline)]
    public ulong Firsts(int j, int k)
    {
        if (Head[k] != k)
        {
            return 0;
        }

        if (Head[j] == j)
        {
            return twins.Heads | Second(j) | Second(k);
        }

        return twins.Previous[k] == j ? twins.Heads : 0;
    }

    /// <summary>
    /// In m by m tables, turns the sums between heads, on and below the diagonal, into the means between heads and
    /// seconds below it.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    public void Average(Dense<float> products)
    {
        for (int first = 0; first < products.Rows; first += Head.Length)
        {
            // Heads come last, so the entry that is read has not been overwritten yet.
            foreach ((int i, int k, int high, int low, float terms) in means)
            {
                products[first + i, k] = products[first + high, low] / terms;
            }
        }
    }

    /// <summary>The transpose: turns changes of the means' multipliers into those of the sums between heads.</summary>
    [MethodImpl(Simd.Hot)]
    public void Fold(Dense<float> changes)
    {
        for (int first = 0; first < changes.Rows; first += Head.Length)
        {
            for (int t = means.Length - 1; t >= 0; t--)
            {
                (int i, int k, int high, int low, float terms) = means[t];
                float change = changes[first + i, k];
                changes[first + i, k] = changes[first + k, i] = 0;
                changes[first + high, low] += change / terms;
                changes[first + low, high] = changes[first + high, low];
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

    /// <summary>The same inequality on other owners, sorted. Kinds 1, 2 and 3 flip the sign of I, J and K.</summary>
    private static Triangle Relabelled(Triangle triangle, int i, int j, int k)
    {
        int least = Math.Min(i, Math.Min(j, k));
        int most = Math.Max(i, Math.Max(j, k));
        int middle = i + j + k - least - most;
        int kind = triangle.Kind switch { 0 => 0, 1 => PlaceOf(i), 2 => PlaceOf(j), _ => PlaceOf(k) };
        return new Triangle(triangle.Region, least, middle, most, kind);

        int PlaceOf(int owner) => 1 + (owner > least ? 1 : 0) + (owner > middle ? 1 : 0);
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
        int members = twins.Copies[Head[i]];
        return Head[i] == Head[k] ? members * (members - 1) / 2 : members * twins.Copies[Head[k]];
    }

    /// <summary>The product of owners I and K is the sum between the heads High and Low, over its terms.</summary>
    private readonly record struct Mean(int I, int K, int High, int Low, float Terms);
}

using System.Numerics;
using System.Runtime.CompilerServices;
using QapBnB.Model;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>A triangle inequality in use, with its multiplier over the penalty.</summary>
internal readonly record struct Inequality(Triangle Triangle, float Multiplier);

/// <summary>
/// Owns the multipliers of <see cref="RegionCuts{T}"/>: one per region and triple of owners, for whichever of its four
/// inequalities is in use. Triples (i, i + p, i + p + q) lie side by side as i grows. They share no product unless
/// p = q, so a vector of them steps at once. Triangles go in and out in the subproblem's numbers.
/// </summary>
internal sealed class Triangles
{
    /// <summary>A multiplier's last two bits give way to its inequality's <see cref="Triangle.Kind"/>.</summary>
    private const int KindBits = TriangleKernels.KindBits;

    /// <summary>A row per region, of the floats' bits.</summary>
    private readonly Dense<int> multipliers = new();
    private TwinOwners owners = null!;
    private OwnerPairs layout = new(0);

    /// <summary>By p and q, where the triple of i = 0 lies.</summary>
    private int[] starts = [];
    private TripleBatch[] batches = [];
    private int batchCount;
    private int m;

    /// <summary>The sum of the multipliers.</summary>
    public double Total { get; private set; }

    private static int Lanes => Vector<int>.Count;

    /// <summary>Leaves no inequalities.</summary>
    public void Clear()
    {
        multipliers.Reshape(0, 0);
        Total = 0;
    }

    /// <summary>Sets all multipliers to zero, for the products of these owners.</summary>
    [MethodImpl(Simd.Hot)]
    public void Reset(int regions, TwinOwners triplesOf)
    {
        owners = triplesOf;
        layout = owners.Layout;
        m = owners.Count;
        Total = 0;
        starts = new int[m * m];
        batchCount = 0;
        int mostBatches = m * m * ((m / Lanes) + 1);
        if (batches.Length < mostBatches)
        {
            batches = new TripleBatch[mostBatches];
        }

        // From one p and q to the next, both grow. So a step seldom needs a product that the last one is still moving.
        int length = 0;
        for (int skew = 3 - m; skew <= m - 3; skew++)
        {
            for (int p = Math.Max(1, 1 - skew), q = p + skew; p + q < m; p++, q++)
            {
                starts[(p * m) + q] = length;
                length += (m - p - q + Lanes - 1) / Lanes * Lanes;
                AddBatches(p, q);
            }
        }

        multipliers.Reset(regions, length);
    }

    /// <summary>Gives a triple without a multiplier this one, and adds it to its products', a row per region.</summary>
    [MethodImpl(Simd.Hot)]
    public void Inherit(Inequality inequality, Dense<float> changes)
    {
        (int region, int i, int j, int k, int kind) = Renumbered(inequality.Triangle, owners.FromNode);
        int held = (BitConverter.SingleToInt32Bits(inequality.Multiplier) & ~KindBits) | kind;
        multipliers[region, starts[((j - i) * m) + k - j] + i] = held;

        float value = ValueOf(held);
        (int a, int b, int c) = Triangle.Signs(kind);
        Total += value;
        changes[region, layout[i, j]] += a * value;
        changes[region, layout[i, k]] += b * value;
        changes[region, layout[j, k]] += c * value;
    }

    /// <summary>The inequalities whose multipliers are positive.</summary>
    [MethodImpl(Simd.Hot)]
    public Inequality[] Active()
    {
        var active = new Inequality[CountActive()];
        for (int region = 0, count = 0; region < multipliers.Rows; region++)
        {
            for (int p = 1; p < m; p++)
            {
                for (int q = 1; p + q < m; q++)
                {
                    ReadOnlySpan<int> held = multipliers.Row(region).Slice(starts[(p * m) + q], m - p - q);
                    for (int i = 0; i < held.Length; i++)
                    {
                        if (held[i] > KindBits)
                        {
                            var triangle = new Triangle(region, i, i + p, i + p + q, held[i] & KindBits);
                            active[count++] = new Inequality(Renumbered(triangle, owners.ToNode), ValueOf(held[i]));
                        }
                    }
                }
            }
        }

        return active;
    }

    /// <summary>
    /// One Hildreth sweep over a region's triples. It adds its steps to the <paramref name="changes"/> of the products'
    /// multipliers, and takes each product to have moved by its response times its change.
    /// </summary>
    public void Sweep(int region, ReadOnlySpan<float> products, ReadOnlySpan<float> responses, Span<float> changes)
    {
        ReadOnlySpan<TripleBatch> all = batches.AsSpan(0, batchCount);
        Total += TriangleKernels.Sweep(all, multipliers.Row(region), products, responses, changes);
    }

    [MethodImpl(Simd.Inline)]
    private static Triangle Renumbered(Triangle triangle, int[] numbers) =>
        triangle with { I = numbers[triangle.I], J = numbers[triangle.J], K = numbers[triangle.K] };

    [MethodImpl(Simd.Inline)]
    private static float ValueOf(int held) => BitConverter.Int32BitsToSingle(held & ~KindBits);

    [MethodImpl(Simd.Inline)]
    private int CountActive()
    {
        Vector<int> counts = Vector<int>.Zero;
        for (int region = 0; region < multipliers.Rows; region++)
        {
            foreach (Vector<int> held in multipliers.Vectors(region))
            {
                counts -= Vector.GreaterThan(held, new Vector<int>(KindBits));
            }
        }

        return Vector.Sum(counts);
    }

    /// <summary>Where p = q, triples p apart share a product, so they take turns.</summary>
    [MethodImpl(Simd.Hot)]
    private void AddBatches(int p, int q)
    {
        for (int turn = 0; turn < (p == q ? 2 : 1); turn++)
        {
            for (int first = 0; first + p + q < m; first += Lanes)
            {
                int lanes = 0;
                for (int i = first; i < Math.Min(first + Lanes, m - p - q); i++)
                {
                    if ((p != q || i / p % 2 == turn) && owners.FormTriangle(i, i + p, i + p + q))
                    {
                        lanes |= 1 << (i - first);
                    }
                }

                if (lanes != 0)
                {
                    int j = first + p, k = j + q;
                    batches[batchCount++] = new TripleBatch(
                        starts[(p * m) + q] + first, layout[first, j], layout[first, k], layout[j, k], lanes);
                }
            }
        }
    }
}

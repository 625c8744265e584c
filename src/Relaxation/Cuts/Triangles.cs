using System.Numerics;
using System.Runtime.CompilerServices;
using QapBnB.Model;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>
/// The multipliers of <see cref="RegionCuts{T}"/>: one per region and triple of owners, for whichever of its four inequalities is in use.
/// Triples (i, i + p, i + p + q) lie side by side as i grows. They share no product unless p = q, so a vector of them steps at once.
/// </summary>
internal sealed class Triangles
{
    /// <summary>A multiplier's last two bits give way to its inequality's <see cref="Triangle.Kind"/>.</summary>
    private const int KindBits = 3;

    /// <summary>A row per region.</summary>
    private readonly Dense<int> multipliers = new();
    private OwnerPairs layout = new(0);

    /// <summary>By p and q, where the triple of i = 0 lies.</summary>
    private int[] starts = [];
    private Batch[] batches = [];
    private int batchCount, m;

    /// <summary>A row per region, laid out by <see cref="OwnerPairs"/>: how the multipliers of its products have changed. One more row is spare.</summary>
    public Dense<float> Changes { get; } = new();

    /// <summary>The sum of the multipliers.</summary>
    public double Total { get; private set; }

    private static int Lanes => Vector<int>.Count;

    /// <summary>Leaves no inequalities.</summary>
    public void Clear()
    {
        multipliers.Reshape(0, 0);
        Total = 0;
    }

    [MethodImpl(Simd.Hot)]
    public void Reset(int regions, OwnerPairs products, TwinOwners owners)
    {
        (layout, m, Total, batchCount) = (products, products.Owners, 0, 0);
        (starts, int length, int most) = (new int[m * m], 0, m * m * ((m / Lanes) + 1));
        batches = batches.Length < most ? new Batch[most] : batches;

        // From one p and q to the next, both grow. So a step seldom needs a product that the last one is still moving.
        for (int skew = 3 - m; skew <= m - 3; skew++)
        {
            for (int p = Math.Max(1, 1 - skew), q = p + skew; p + q < m; p++, q++)
            {
                starts[(p * m) + q] = length;
                length += (m - p - q + Lanes - 1) / Lanes * Lanes;
                AddBatches(p, q, owners);
            }
        }

        multipliers.Reset(regions, length);
        Changes.Reset(regions + 1, products.Length);
    }

    /// <summary>Takes over an ancestor's inequality, in this subproblem's numbers.</summary>
    [MethodImpl(Simd.Hot)]
    public void Inherit(Triangle triangle, float multiplier)
    {
        (int region, int i, int j, int k, int kind) = triangle;
        (int a, int b, int c) = Triangle.Signs(kind);
        float kept = ValueOf(multipliers[region, starts[((j - i) * m) + k - j] + i] = (BitConverter.SingleToInt32Bits(multiplier) & ~KindBits) | kind);
        Total += kept;
        Changes[region, layout[i, j]] += a * kept;
        Changes[region, layout[i, k]] += b * kept;
        Changes[region, layout[j, k]] += c * kept;
    }

    [MethodImpl(Simd.Hot)]
    public unsafe Inequality[] Active()
    {
        Vector<int> counts = Vector<int>.Zero;
        for (int region = 0; region < multipliers.Rows; region++)
        {
            for (int t = 0; t < multipliers.Columns; t += Lanes)
            {
                counts -= Vector.GreaterThan(Vector.Load(multipliers.Pointer(region) + t), new Vector<int>(KindBits));
            }
        }

        var active = new Inequality[Vector.Sum(counts)];
        for (int region = 0, count = 0; region < multipliers.Rows; region++)
        {
            for (int p = 1; p < m; p++)
            {
                for (int q = 1; p + q < m; q++)
                {
                    int* held = multipliers.Pointer(region) + starts[(p * m) + q];
                    for (int i = 0; i + p + q < m; i++)
                    {
                        if (held[i] > KindBits)
                        {
                            active[count++] = new Inequality(new Triangle(region, i, i + p, i + p + q, held[i] & KindBits), ValueOf(held[i]));
                        }
                    }
                }
            }
        }

        return active;
    }

    /// <summary>
    /// One Hildreth sweep, in which a product has moved by its entry of <paramref name="responses"/> times its multiplier's change.
    /// A triple without a multiplier takes up the most violated of its four inequalities.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    public unsafe void Sweep(int region, float* responses, float* products)
    {
        float* changes = Changes.Pointer(region);
        int* all = multipliers.Pointer(region);
        Vector<float> total = Vector<float>.Zero, sign = new(-0f);
        var laneBits = new Vector<int>([1, 1 << 1, 1 << 2, 1 << 3, 1 << 4, 1 << 5, 1 << 6, 1 << 7, 1 << 8, 1 << 9, 1 << 10, 1 << 11, 1 << 12, 1 << 13, 1 << 14, 1 << 15]);
        foreach (ref readonly Batch batch in batches.AsSpan(0, batchCount))
        {
            (nint first, nint outer, nint last) = (batch.First, batch.Outer, batch.Last);
            Vector<float> ofIj = Vector.Load(responses + first), ofIk = Vector.Load(responses + outer), ofJk = Vector.Load(responses + last);
            Vector<float> ij = Simd.MultiplyAdd(ofIj, Vector.Load(changes + first), Vector.Load(products + first));
            Vector<float> ik = Simd.MultiplyAdd(ofIk, Vector.Load(changes + outer), Vector.Load(products + outer));
            Vector<float> jk = Simd.MultiplyAdd(ofJk, Vector.Load(changes + last), Vector.Load(products + last));
            Vector<int> held = Vector.Load(all + batch.Slot), absent = Vector.Equals(laneBits & new Vector<int>(batch.Members), Vector<int>.Zero);
            Vector<float> perViolation = Vector.AndNot(Vector<float>.One / (ofIj + ofIk + ofJk), absent.As<int, float>());
            Vector<float> before = (held & new Vector<int>(~KindBits)).As<int, float>(), idle = Vector.Equals<float>(before, Vector<float>.Zero);

            // With b and c as sign bits, the sum is b (ik + c ij) + c jk. It is least with c = -1 where `apart` is negative.
            Vector<float> apart = Vector.Abs(ij + ik) - Vector.Abs(ij - ik) - (jk + jk);
            Vector<float> c = sign & Vector.ConditionalSelect(idle, apart, (held << 30).As<int, float>()), both = ik + (ij ^ c);
            Vector<float> b = sign & Vector.ConditionalSelect(idle, both ^ sign, (held << 31).As<int, float>());
            Vector<float> violation = -Vector<float>.One - (jk ^ c) - (both ^ b);
            Vector<int> after = Vector.MaxNative(Simd.MultiplyAdd(violation, perViolation, before), Vector<float>.Zero).As<float, int>() & new Vector<int>(~KindBits);
            Vector<float> step = after.As<int, float>() - before;
            (after | (b.As<float, int>() >>> 31) | (c.As<float, int>() >>> 30)).Store(all + batch.Slot);
            (Vector.Load(changes + first) + (step ^ b ^ c)).Store(changes + first);
            (Vector.Load(changes + outer) + (step ^ b)).Store(changes + outer);
            (Vector.Load(changes + last) + (step ^ c)).Store(changes + last);
            total += step;
        }

        Total += Vector.Sum(total);
    }

    [MethodImpl(Simd.Inline)]
    private static float ValueOf(int held) => BitConverter.Int32BitsToSingle(held & ~KindBits);

    /// <summary>Where p = q, triples p apart share a product, so they take turns.</summary>
    [MethodImpl(Simd.Hot)]
    private void AddBatches(int p, int q, TwinOwners owners)
    {
        for (int turn = 0; turn < (p == q ? 2 : 1); turn++)
        {
            for (int first = 0; first + p + q < m; first += Lanes)
            {
                int members = 0;
                for (int i = first; i < Math.Min(first + Lanes, m - p - q); i++)
                {
                    members |= p != q || i / p % 2 == turn ? (int)((owners.Firsts(i + p, i + p + q) >> i) & 1) << (i - first) : 0;
                }

                if (members != 0)
                {
                    batches[batchCount++] = new Batch(starts[(p * m) + q] + first, layout[first, first + p], layout[first, first + p + q], layout[first + p, first + p + q], members);
                }
            }
        }
    }

    /// <summary>A vector of triples: where its multipliers lie, where its products ij, ik and jk do, and a bit for each lane that takes part.</summary>
    private readonly record struct Batch(int Slot, int First, int Outer, int Last, int Members);
}

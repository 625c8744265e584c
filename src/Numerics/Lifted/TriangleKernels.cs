using System.Numerics;
using System.Runtime.CompilerServices;

namespace QapBnB.Numerics;

/// <summary>A vector of triples (i, j, k) that share no product, and whose numbers lie side by side.</summary>
/// <param name="Slot">Where their multipliers start.</param>
/// <param name="Ij">Where the products of their first and second members start.</param>
/// <param name="Ik">The same for the first and third.</param>
/// <param name="Jk">The same for the second and third.</param>
/// <param name="Lanes">A bit for each lane that takes part.</param>
internal readonly record struct TripleBatch(int Slot, int Ij, int Ik, int Jk, int Lanes);

/// <summary>Hildreth's method on triangle inequalities: bc ij + b ik + c jk &gt;= -1, for signs b and c.</summary>
internal static unsafe class TriangleKernels
{
    /// <summary>
    /// A multiplier is a float whose last bit is set where b is -1, and the one before it where c is.
    /// </summary>
    public const int KindBits = 3;

    /// <summary>
    /// One step on each triple; one without a multiplier takes up the most violated of its four inequalities.
    /// A product's present value is its entry of products + responses changes. Returns the multipliers' total change.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    public static float Sweep(
        ReadOnlySpan<TripleBatch> batches,
        Span<int> multipliers,
        ReadOnlySpan<float> products,
        ReadOnlySpan<float> responses,
        Span<float> changes)
    {
        Guard.That(responses.Length == products.Length && changes.Length == products.Length);
        Vector<float> total = Vector<float>.Zero, sign = new(-0f);
        var valueBits = new Vector<int>(~KindBits);
        var laneBits = new Vector<int>([1, 2, 4, 8, 16, 32, 64, 128, 256, 512, 1024, 2048, 4096, 8192, 16384, 32768]);
        fixed (int* multiplier = multipliers)
        fixed (float* product = products, response = responses, change = changes)
        {
            foreach (ref readonly TripleBatch batch in batches)
            {
                Guard.Range(batch.Slot, Vector<int>.Count, multipliers.Length);
                Guard.Range(Math.Max(batch.Ij, Math.Max(batch.Ik, batch.Jk)), Vector<float>.Count, products.Length);
                nint atIj = batch.Ij, atIk = batch.Ik, atJk = batch.Jk;
                Vector<float> ofIj = Vector.Load(response + atIj);
                Vector<float> ofIk = Vector.Load(response + atIk);
                Vector<float> ofJk = Vector.Load(response + atJk);
                Vector<float> ij = Simd.MultiplyAdd(ofIj, Vector.Load(change + atIj), Vector.Load(product + atIj));
                Vector<float> ik = Simd.MultiplyAdd(ofIk, Vector.Load(change + atIk), Vector.Load(product + atIk));
                Vector<float> jk = Simd.MultiplyAdd(ofJk, Vector.Load(change + atJk), Vector.Load(product + atJk));

                Vector<int> held = Vector.Load(multiplier + batch.Slot);
                Vector<float> absent = Vector.Equals(laneBits & new Vector<int>(batch.Lanes), default).As<int, float>();
                Vector<float> perViolation = Vector.AndNot(Vector<float>.One / (ofIj + ofIk + ofJk), absent);
                Vector<float> before = (held & valueBits).As<int, float>();
                Vector<float> idle = Vector.Equals<float>(before, Vector<float>.Zero);

                // b and c are sign bits. The sum is b (ik + c ij) + c jk, least with c = -1 where `apart` is negative.
                Vector<float> apart = Vector.Abs(ij + ik) - Vector.Abs(ij - ik) - (jk + jk);
                Vector<float> c = sign & Vector.ConditionalSelect(idle, apart, (held << 30).As<int, float>());
                Vector<float> both = ik + (ij ^ c);
                Vector<float> b = sign & Vector.ConditionalSelect(idle, both ^ sign, (held << 31).As<int, float>());
                Vector<float> violation = -Vector<float>.One - (jk ^ c) - (both ^ b);

                Vector<float> moved = Vector.MaxNative(Simd.MultiplyAdd(violation, perViolation, before), default);
                Vector<int> after = moved.As<float, int>() & valueBits;
                Vector<float> step = after.As<int, float>() - before;
                (after | (b.As<float, int>() >>> 31) | (c.As<float, int>() >>> 30)).Store(multiplier + batch.Slot);
                (Vector.Load(change + atIj) + (step ^ b ^ c)).Store(change + atIj);
                (Vector.Load(change + atIk) + (step ^ b)).Store(change + atIk);
                (Vector.Load(change + atJk) + (step ^ c)).Store(change + atJk);
                total += step;
            }
        }

        return Vector.Sum(total);
    }

    /// <summary>products += responses changes, entry by entry. The length must be padded.</summary>
    [MethodImpl(Simd.Inline)]
    public static void Respond(ReadOnlySpan<float> responses, ReadOnlySpan<float> changes, Span<float> products)
    {
        Guard.That(Padding.IsPadded(products.Length));
        fixed (float* product = products, response = responses[..products.Length], change = changes[..products.Length])
        {
            for (nint t = 0, length = products.Length; t < length; t += Vector<float>.Count)
            {
                Simd.MultiplyAdd(Vector.Load(response + t), Vector.Load(change + t), Vector.Load(product + t))
                    .Store(product + t);
            }
        }
    }
}

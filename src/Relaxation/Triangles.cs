using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using QapBnB.Model;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>The multipliers of <see cref="RegionCuts{T}"/>: one per region and triple of owners, for whichever of its four inequalities is in use.</summary>
internal sealed class Triangles
{
    private float[] multipliers = [];
    private byte[] kinds = [];
    private int regions, m;

    /// <summary>A row per region and owner: how the multipliers of its products with earlier owners have changed. One more region is spare.</summary>
    public Dense<float> Changes { get; } = new();

    /// <summary>The sum of the multipliers.</summary>
    public double Total { get; private set; }

    private int Triples => m * (m - 1) * (m - 2) / 6;

    public void Reset(int regionCount, int owners)
    {
        (regions, m, Total) = (regionCount, owners, 0);
        (multipliers, kinds) = (new float[(regions * Triples) + Vector256<float>.Count], new byte[regions * Triples]);
        Changes.Reset((regions + 1) * m, m);
    }

    /// <summary>Takes over an ancestor's inequality, in this subproblem's numbers.</summary>
    [MethodImpl(Simd.Hot)]
    public void Inherit(Triangle triangle, float multiplier)
    {
        (int region, int i, int j, int k, int kind) = triangle;
        int index = (region * Triples) + (k * (k - 1) * (k - 2) / 6) + (j * (j - 1) / 2) + i;
        (int a, int b, int c) = Triangle.Signs(kind);
        (kinds[index], multipliers[index], Total) = ((byte)kind, multiplier, Total + multiplier);
        Changes[(region * m) + j, i] += a * multiplier;
        Changes[(region * m) + k, i] += b * multiplier;
        Changes[(region * m) + k, j] += c * multiplier;
    }

    [MethodImpl(Simd.Hot)]
    public Inequality[] Active()
    {
        int count = 0;
        foreach (float multiplier in multipliers)
        {
            count += multiplier > 0 ? 1 : 0;
        }

        var active = new Inequality[count];
        count = 0;
        for (int region = 0, index = 0; region < regions; region++)
        {
            for (int k = 2; k < m; k++)
            {
                for (int j = 1; j < k; j++)
                {
                    for (int i = 0; i < j; i++, index++)
                    {
                        if (multipliers[index] > 0)
                        {
                            active[count++] = new Inequality(new Triangle(region, i, j, k, kinds[index]), multipliers[index]);
                        }
                    }
                }
            }
        }

        return active;
    }

    /// <summary>
    /// One Hildreth sweep, in which a product moves by its entry of <paramref name="responses"/> times its multiplier's change.
    /// A vector of triples is screened at once; those in use or violated then take their steps one after another.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    public unsafe void Sweep(int region, Block<float> responses, TwinOwners owners, Dense<float> products)
    {
        int first = region * m;
        double total = 0;
        ReadOnlySpan<float> sign = [1, 1, -1, -1];
        fixed (float* allHeld = multipliers)
        fixed (byte* allKinds = kinds)
        {
            float* held = allHeld + (region * Triples);
            byte* kind = allKinds + (region * Triples);
            for (int k = 2; k < m; k++)
            {
                float* ofK = products.Pointer(first + k), changeK = Changes.Pointer(first + k), responseK = responses.Pointer(k);
                for (int j = 1; j < k; held += j, kind += j, j++)
                {
                    float* ofJ = products.Pointer(first + j), changeJ = Changes.Pointer(first + j), responseJ = responses.Pointer(j);
                    ulong firsts = owners.Firsts(j, k);
                    (float jk, float changeJk) = (ofK[j], 0);
                    for (ulong due = firsts == 0 ? 0 : firsts & Screen(ofJ, ofK, jk, held, j); due != 0; due &= due - 1)
                    {
                        int i = BitOperations.TrailingZeroCount(due);
                        float ij = ofJ[i], ik = ofK[i];
                        if (held[i] == 0)
                        {
                            // The most violated of the four has the least signed sum.
                            bool apart = jk - MathF.Abs(ij + ik) >= -jk - MathF.Abs(ij - ik);
                            kind[i] = (byte)((apart ? 2 : 0) + ((apart ? ij - ik <= 0 : ij + ik >= 0) ? 1 : 0));
                        }

                        float b = sign[(kind[i] & 1) * 2], c = sign[kind[i] & 2], a = b * c, perViolation = 1 / (responseJ[i] + responseK[i] + responseK[j]);
                        float step = float.MaxNative(-held[i], ((-1 - (a * ij) - (b * ik)) * perViolation) - (c * perViolation * jk));
                        (held[i], total) = (held[i] + step, total + step);
                        (changeJ[i], changeK[i], changeJk) = (changeJ[i] + (a * step), changeK[i] + (b * step), changeJk + (c * step));
                        (ofJ[i], ofK[i], jk) = (ij + (a * responseJ[i] * step), ik + (b * responseK[i] * step), jk + (c * responseK[j] * step));
                    }

                    (ofK[j], changeK[j]) = (jk, changeK[j] + changeJk);
                }
            }
        }

        Total += total;
    }

    /// <summary>A bit for each i below j whose inequality has a multiplier, or is violated.</summary>
    [MethodImpl(Simd.Inline)]
    private static unsafe ulong Screen(float* ofJ, float* ofK, float jk, float* held, int j)
    {
        ulong due = 0;
        Vector256<float> together = Vector256.Create(1 + jk), apart = Vector256.Create(1 - jk);
        for (int i = 0; i < j; i += Vector256<float>.Count)
        {
            Vector256<float> ij = Vector256.Load(ofJ + i), ik = Vector256.Load(ofK + i);
            Vector256<float> violated = Vector256.GreaterThan(Vector256.Abs(ij + ik), together) | Vector256.GreaterThan(Vector256.Abs(ij - ik), apart);
            due |= (ulong)(violated | Vector256.GreaterThan(Vector256.Load(held + i), Vector256<float>.Zero)).ExtractMostSignificantBits() << i;
        }

        return due & ((1UL << j) - 1);
    }
}

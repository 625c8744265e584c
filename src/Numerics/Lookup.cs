using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace QapBnB.Numerics;

/// <summary>Reads short tables at fixed indices. A table of floats fits a few registers, so permutes do it a vector at a time.</summary>
internal sealed unsafe class Lookup
{
    /// <summary>A table may be read, and a target written, this many entries past its end.</summary>
    public const int Overhang = 32;

    private const int Narrow = 8, Wide = 16;

    private readonly int[] indices;
    private readonly int size;

    /// <summary>Whether no index is below the first of its group of eight, or eight or more above it, so that one permute serves the group.</summary>
    private readonly bool local = true;

    public Lookup(int[] entries, int tableSize)
    {
        (indices, size) = (new int[entries.Length + Overhang], tableSize);
        for (int b = 0; b < indices.Length && entries.Length > 0; b++)
        {
            indices[b] = entries[Math.Min(b, entries.Length - 1)];
            local &= (uint)(indices[b] - indices[b - (b % Narrow)]) < Narrow;
        }
    }

    /// <summary>target[b] = table[index b] for b below the count. Past the last index, that one repeats.</summary>
    [MethodImpl(Simd.Hot)]
    public void Gather<T>(T* table, T* target, int count)
        where T : unmanaged
    {
        fixed (int* index = indices)
        {
            if (sizeof(T) == sizeof(float) && Avx512F.IsSupported && size <= 2 * Wide)
            {
                Vector512<float> low = Vector512.Load((float*)table), high = Vector512.Load((float*)table + Wide);
                for (nint b = 0; b < count; b += Wide)
                {
                    Avx512F.PermuteVar16x32x2(low, Vector512.Load(index + b), high).Store((float*)target + b);
                }
            }
            else if (sizeof(T) == sizeof(float) && Avx512F.IsSupported && size <= 4 * Wide)
            {
                GatherLong(index, (float*)table, (float*)target, count);
            }
            else if (sizeof(T) == sizeof(float) && Avx2.IsSupported)
            {
                GatherNarrow(index, (float*)table, (float*)target, count);
            }
            else
            {
                for (nint b = 0; b < count; b++)
                {
                    target[b] = table[index[b]];
                }
            }
        }
    }

    /// <summary>A permute reads two registers, so a table of up to four takes two.</summary>
    [MethodImpl(Simd.Hot)]
    private static void GatherLong(int* index, float* table, float* target, int count)
    {
        Vector512<float> first = Vector512.Load(table), second = Vector512.Load(table + Wide);
        Vector512<float> third = Vector512.Load(table + (2 * Wide)), fourth = Vector512.Load(table + (3 * Wide));
        for (nint b = 0; b < count; b += Wide)
        {
            Vector512<int> at = Vector512.Load(index + b);
            Vector512<float> low = Avx512F.PermuteVar16x32x2(first, at, second), high = Avx512F.PermuteVar16x32x2(third, at, fourth);
            Vector512.ConditionalSelect(Vector512.LessThan(at, Vector512.Create(2 * Wide)).AsSingle(), low, high).Store(target + b);
        }
    }

    [MethodImpl(Simd.Hot)]
    private void GatherNarrow(int* index, float* table, float* target, int count)
    {
        if (local)
        {
            for (nint b = 0; b < count; b += Narrow)
            {
                Avx2.PermuteVar8x32(Vector256.Load(table + index[b]), Vector256.Load(index + b) - Vector256.Create(index[b])).Store(target + b);
            }

            return;
        }

        // Each sweep takes sixteen more entries of the table. Bit 3 of an index chooses between their two halves.
        for (int first = 0; first < size; first += Wide)
        {
            Vector256<float> low = Vector256.Load(table + first), high = Vector256.Load(table + first + Narrow);
            var before = Vector256.Create(first - 1);
            for (nint b = 0; b < count; b += Narrow)
            {
                Vector256<int> at = Vector256.Load(index + b);
                Vector256<float> found = Avx.BlendVariable(Avx2.PermuteVar8x32(low, at), Avx2.PermuteVar8x32(high, at), (at << 28).AsSingle());
                (first == 0 ? found : Avx.BlendVariable(Vector256.Load(target + b), found, Vector256.GreaterThan(at, before).AsSingle())).Store(target + b);
            }
        }
    }
}

using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace QapBnB.Numerics;

/// <summary>
/// Reads short tables at fixed indices. A table of floats fits a few registers, so permutes do it a vector at a time.
/// </summary>
internal sealed unsafe class Lookup
{
    /// <summary>A table may be read, and a target written, this many entries past its end.</summary>
    public const int Overhang = 32;

    private const int Narrow = 8, Wide = 16;

    private readonly int[] indices;
    private readonly int size;

    /// <summary>
    /// Whether no index is below the first of its group of eight, or eight or more above it, so that one permute serves
    /// the group.
    /// </summary>
    private readonly bool local = true;

    /// <summary>Tables have up to 64 entries.</summary>
    public Lookup(int[] entries, int tableSize)
    {
        Guard.Range(0, tableSize, 4 * Wide);
        indices = new int[entries.Length + Overhang];
        size = tableSize;
        for (int b = 0; b < indices.Length && entries.Length > 0; b++)
        {
            indices[b] = entries[Math.Min(b, entries.Length - 1)];
            Guard.Index(indices[b], tableSize);
            local &= (uint)(indices[b] - indices[b - (b % Narrow)]) < Narrow;
        }
    }

    /// <summary>
    /// The table's entries at the indices below the count; past the last index, that one repeats. On 512 bits, floats
    /// are read straight from the table. Otherwise they are first gathered in the scratch space.
    /// </summary>
    [MethodImpl(Simd.Inline)]
    public Entries<T> Read<T>(T* table, T* scratch, int count)
        where T : unmanaged
    {
        Guard.Range(0, count, indices.Length - Narrow + 1);
        if (Entries<T>.AreDirect)
        {
            return new Entries<T>(table, ref indices[0], size > 2 * Wide);
        }

        Gather(table, scratch, count);
        return new Entries<T>(scratch, ref indices[0], false);
    }

    [MethodImpl(Simd.Hot)]
    private void Gather<T>(T* table, T* target, int count)
        where T : unmanaged
    {
        fixed (int* index = indices)
        {
            if (sizeof(T) == sizeof(float) && Avx2.IsSupported)
            {
                GatherNarrow(index, (float*)table, (float*)target, count);
                return;
            }

            for (nint b = 0; b < count; b++)
            {
                target[b] = table[index[b]];
            }
        }
    }

    [MethodImpl(Simd.Hot)]
    private void GatherNarrow(int* index, float* table, float* target, int count)
    {
        if (local)
        {
            for (nint b = 0; b < count; b += Narrow)
            {
                Vector256<int> offsets = Vector256.Load(index + b) - Vector256.Create(index[b]);
                Avx2.PermuteVar8x32(Vector256.Load(table + index[b]), offsets).Store(target + b);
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
                Vector256<float> fromLow = Avx2.PermuteVar8x32(low, at), fromHigh = Avx2.PermuteVar8x32(high, at);
                Vector256<float> found = Avx.BlendVariable(fromLow, fromHigh, (at << 28).AsSingle());
                if (first > 0)
                {
                    Vector256<float> isReached = Vector256.GreaterThan(at, before).AsSingle();
                    found = Avx.BlendVariable(Vector256.Load(target + b), found, isReached);
                }

                found.Store(target + b);
            }
        }
    }

    /// <summary>What <see cref="Read"/> gives.</summary>
    public readonly ref struct Entries<T>
        where T : unmanaged
    {
        private readonly T* source;
        private readonly ref int index;
        private readonly Vector512<float> low, high;
        private readonly bool isLong;

        [MethodImpl(Simd.Inline)]
        public Entries(T* source, ref int index, bool isLong)
        {
            this.source = source;
            this.index = ref index;
            this.isLong = isLong;
            if (AreDirect)
            {
                low = ((Vector512<float>*)source)[0];
                high = ((Vector512<float>*)source)[1];
            }
        }

        public static bool AreDirect
        {
            [MethodImpl(Simd.Inline)]
            get => Simd.IsWide && sizeof(T) == sizeof(float);
        }

        /// <summary>A vector of entries from this one on, in the widest lanes that the processor has.</summary>
        [MethodImpl(Simd.Inline)]
        public TLanes At<TLanes>(nint b)
            where TLanes : unmanaged, ILanes<TLanes, T>
        {
            if (!AreDirect)
            {
                return TLanes.Load(source + b);
            }

            // A permute reads two registers, so a table of up to four takes two.
            var table = (Vector512<float>*)source;
            Vector512<int> at = Vector512.LoadUnsafe(ref index, (nuint)b);
            Vector512<float> found = Avx512F.PermuteVar16x32x2(low, at, high);
            if (isLong)
            {
                Vector512<float> isEarly = Vector512.LessThan(at, Vector512.Create(2 * Wide)).AsSingle();
                found = Vector512.ConditionalSelect(isEarly, found, Avx512F.PermuteVar16x32x2(table[2], at, table[3]));
            }

            return Unsafe.BitCast<Vector512<float>, TLanes>(found);
        }
    }
}

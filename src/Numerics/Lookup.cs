using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace QapBnB.Numerics;

/// <summary>
/// Reads tables at fixed indices. A short table of floats fits a few registers, so permutes do it a vector at a time.
/// In a longer one they serve each group of eight indices that lie close together.
/// </summary>
internal sealed unsafe class Lookup
{
    /// <summary>A table may be read, and a target written, this many entries past its end.</summary>
    public const int Overhang = 32;

    private const int Narrow = 8, Wide = 16;

    /// <summary>The most entries of a short table.</summary>
    private const int Short = 4 * Wide;

    private readonly int[] indices;
    private readonly int size;

    /// <summary>
    /// Where each group of eight starts that one permute does not serve, since it has an index below its first, or
    /// eight or more above it.
    /// </summary>
    private readonly int[] scattered;

    public Lookup(int[] entries, int tableSize)
    {
        indices = new int[entries.Length + Overhang];
        size = tableSize;
        var groups = new List<int>();
        for (int b = 0; b < indices.Length && entries.Length > 0; b++)
        {
            int first = b - (b % Narrow);
            indices[b] = entries[Math.Min(b, entries.Length - 1)];
            Guard.Index(indices[b], tableSize);
            if ((uint)(indices[b] - indices[first]) >= Narrow && (groups.Count == 0 || groups[^1] != first))
            {
                groups.Add(first);
            }
        }

        scattered = [.. groups];
    }

    /// <summary>
    /// The table's entries at the indices below the count; past the last index, that one repeats. On 512 bits, floats
    /// are read straight from a short table. Otherwise they are first gathered in the scratch space.
    /// </summary>
    [MethodImpl(Simd.Inline)]
    public Entries<T> Read<T>(T* table, T* scratch, int count)
        where T : unmanaged
    {
        Guard.Range(0, count, indices.Length - Narrow + 1);
        if (Entries<T>.CanBeDirect && size <= Short)
        {
            return new Entries<T>(table, ref indices[0], size);
        }

        // A wide vector of floats reaches one group further.
        Gather(table, scratch, Entries<T>.CanBeDirect ? count + Narrow : count);
        return new Entries<T>(scratch, ref indices[0], size);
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
        if (scattered.Length > 0 && size <= Short)
        {
            GatherBySweeps(index, table, target, count);
            return;
        }

        for (nint b = 0; b < count; b += Narrow)
        {
            Vector256<int> offsets = Vector256.Load(index + b) - Vector256.Create(index[b]);
            Avx2.PermuteVar8x32(Vector256.Load(table + index[b]), offsets).Store(target + b);
        }

        for (int group = 0; group < scattered.Length && scattered[group] < count; group++)
        {
            for (nint b = scattered[group], end = b + Narrow; b < end; b++)
            {
                target[b] = table[index[b]];
            }
        }
    }

    [MethodImpl(Simd.Inline)]
    private void GatherBySweeps(int* index, float* table, float* target, int count)
    {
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
        private readonly int size;

        /// <summary>The source is the table if it is read directly, and otherwise what was gathered from it.</summary>
        [MethodImpl(Simd.Inline)]
        public Entries(T* source, ref int index, int size)
        {
            this.source = source;
            this.index = ref index;
            this.size = size;
            if (CanBeDirect)
            {
                low = ((Vector512<float>*)source)[0];
                high = ((Vector512<float>*)source)[1];
            }
        }

        public static bool CanBeDirect
        {
            [MethodImpl(Simd.Inline)]
            get => Simd.IsWide && sizeof(T) == sizeof(float);
        }

        /// <summary>A vector of entries from this one on, in the widest lanes that the processor has.</summary>
        [MethodImpl(Simd.Inline)]
        public TLanes At<TLanes>(nint b)
            where TLanes : unmanaged, ILanes<TLanes, T>
        {
            if (!CanBeDirect || size > Short)
            {
                return TLanes.Load(source + b);
            }

            // A permute reads two registers, so a table of up to four takes two.
            var table = (Vector512<float>*)source;
            Vector512<int> at = Vector512.LoadUnsafe(ref index, (nuint)b);
            Vector512<float> found = Avx512F.PermuteVar16x32x2(low, at, high);
            if (size > 2 * Wide)
            {
                Vector512<float> isEarly = Vector512.LessThan(at, Vector512.Create(2 * Wide)).AsSingle();
                found = Vector512.ConditionalSelect(isEarly, found, Avx512F.PermuteVar16x32x2(table[2], at, table[3]));
            }

            return Unsafe.BitCast<Vector512<float>, TLanes>(found);
        }
    }
}

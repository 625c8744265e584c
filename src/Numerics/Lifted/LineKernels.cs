using System.Numerics;
using System.Runtime.CompilerServices;

namespace QapBnB.Numerics;

/// <summary>Products with the incidence matrix E, whose row a holds pair a's unit on each of its two lines.</summary>
internal static unsafe class LineKernels<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    /// <summary>
    /// sums += E' (scale block), for a block of T or of 16-bit integers that lies at row <paramref name="top"/> and
    /// column <paramref name="left"/> of a matrix with a row per pair. Its width must be padded.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    public static void AddLineSums<TEntry>(
        PairLines lines, ReadOnlySpan<T> units, Block<TEntry> block, T scale, int top, int left, Dense<T> sums)
        where TEntry : unmanaged
    {
        Guard.That(Padding.IsPadded(block.Columns) && units.Length >= lines.Count && sums.Rows >= lines.LineCount);
        Guard.Range(left, block.Columns, sums.Columns);

        // The owners are the lines of the side that the pairs are sorted by, and the elements those of the other side.
        int[] owners = lines.IsByLocation ? lines.Location : lines.Facility;
        int firstOwner = lines.IsByLocation ? lines.Size : 0;
        T* ofElements = sums.Pointer(lines.Size - firstOwner) + left;
        int bottom = Math.Min(lines.Count, top + block.Rows);
        fixed (int* elements = lines.IsByLocation ? lines.Facility : lines.Location)
        fixed (T* unit = units)
        {
            for (int first = top, end; first < bottom; first = end)
            {
                end = Math.Min(bottom, lines.Starts[owners[first] + 1]);
                Block<TEntry> run = block.Slice(first - top, 0, end - first, block.Columns);
                T* ofOwner = sums.Pointer(firstOwner + owners[first]) + left;
                nint done = 0;
                if (Simd.IsWide)
                {
                    done = AddRun<Wide<T>, TEntry>(
                        run, 0, scale, unit + first, elements + first, ofOwner, ofElements, sums.Stride);
                }

                if (done < run.Columns)
                {
                    AddRun<Narrow<T>, TEntry>(
                        run, done, scale, unit + first, elements + first, ofOwner, ofElements, sums.Stride);
                }
            }
        }
    }

    /// <summary>
    /// target -= scale E byLine, on the target's rows from <paramref name="first"/> to the end given.
    /// </summary>
    [MethodImpl(Simd.Inline)]
    public static void SubtractSpread(
        PairLines lines, ReadOnlySpan<T> units, T scale, Dense<T> byLine, Dense<T> target, int first, int end)
    {
        if (Simd.IsWide)
        {
            SubtractSpread<Wide<T>>(lines, units, scale, byLine, target, first, end);
        }
        else
        {
            SubtractSpread<Narrow<T>>(lines, units, scale, byLine, target, first, end);
        }
    }

    /// <summary>
    /// Adds the first rows of <paramref name="change"/> to the target's, and then takes out of each its part along a
    /// direction of length 1. The width must be padded.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    public static void AddOrthogonally(Dense<T> change, Dense<T> target, int rows, ReadOnlySpan<T> direction)
    {
        Guard.That(Padding.IsPadded(target.Columns) && change.Columns == target.Columns);
        nint vectors = target.Columns / Vector<T>.Count;
        fixed (T* start = direction[..target.Columns])
        {
            var along = (Vector<T>*)start;
            for (int a = 0; a < rows; a++)
            {
                var row = (Vector<T>*)target.Pointer(a);
                var added = (Vector<T>*)change.Pointer(a);
                Vector<T> part = Vector<T>.Zero;
                for (nint t = 0; t < vectors; t++)
                {
                    part = Simd.MultiplyAdd(row[t] + added[t], along[t], part);
                }

                part = new Vector<T>(-Vector.Sum(part));
                for (nint t = 0; t < vectors; t++)
                {
                    row[t] = Simd.MultiplyAdd(part, along[t], row[t] + added[t]);
                }
            }
        }
    }

    [MethodImpl(Simd.Hot)]
    private static void SubtractSpread<TLanes>(
        PairLines lines, ReadOnlySpan<T> units, T scale, Dense<T> byLine, Dense<T> target, int first, int end)
        where TLanes : unmanaged, ILanes<TLanes, T>
    {
        Guard.That(byLine.Columns == target.Columns);
        nint width = target.Columns;
        for (int a = first; a < Math.Min(end, lines.Count); a++)
        {
            T* row = target.Pointer(a);
            T* ofFacility = byLine.Pointer(lines.Facility[a]);
            T* ofLocation = byLine.Pointer(lines.Size + lines.Location[a]);
            TLanes factor = TLanes.Broadcast(-scale * units[a]);
            for (nint t = 0; t < width; t += TLanes.Count)
            {
                TLanes both = TLanes.Load(ofFacility + t) + TLanes.Load(ofLocation + t);
                TLanes.MultiplyAdd(factor, both, TLanes.Load(row + t)).Store(row + t);
            }
        }
    }

    /// <summary>
    /// Adds rows of one owner, whose sum stays in registers meanwhile. It takes whole vectors from column t on, and
    /// returns where they end.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    private static nint AddRun<TLanes, TEntry>(
        Block<TEntry> rows, nint t, T scale, T* units, int* elements, T* ofOwner, T* ofElements, nint sumStride)
        where TLanes : unmanaged, ILanes<TLanes, T>
        where TEntry : unmanaged
    {
        nint count = rows.Rows, stride = rows.Stride, width = rows.Columns;
        for (; t + (4 * TLanes.Count) <= width; t += 4 * TLanes.Count)
        {
            var own = (TLanes*)(ofOwner + t);
            TLanes w = own[0], x = own[1], y = own[2], z = own[3];
            TEntry* row = rows.Pointer(0) + t;
            for (nint a = 0; a < count; a++, row += stride)
            {
                TLanes unit = TLanes.Broadcast(units[a] * scale);
                var other = (TLanes*)(ofElements + (elements[a] * sumStride) + t);
                w += Add(row, unit, other);
                x += Add(row + TLanes.Count, unit, other + 1);
                y += Add(row + (2 * TLanes.Count), unit, other + 2);
                z += Add(row + (3 * TLanes.Count), unit, other + 3);
            }

            (own[0], own[1], own[2], own[3]) = (w, x, y, z);
        }

        for (; t + TLanes.Count <= width; t += TLanes.Count)
        {
            TLanes x = TLanes.Load(ofOwner + t);
            TEntry* row = rows.Pointer(0) + t;
            for (nint a = 0; a < count; a++, row += stride)
            {
                var other = (TLanes*)(ofElements + (elements[a] * sumStride) + t);
                x += Add(row, TLanes.Broadcast(units[a] * scale), other);
            }

            x.Store(ofOwner + t);
        }

        return t;

        [MethodImpl(Simd.Inline)]
        static TLanes Add(TEntry* source, TLanes unit, TLanes* sum)
        {
            TLanes entry = typeof(TEntry) == typeof(short)
                ? Shorts.Load<TLanes>((short*)source) * unit
                : TLanes.Load((T*)source) * unit;
            *sum += entry;
            return entry;
        }
    }
}

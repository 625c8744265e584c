using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace QapBnB.Numerics;

/// <summary>
/// A reusable row-major matrix whose rows start on cache lines and never move. Rows and columns are checked only in a
/// build with <see cref="Guard"/> on; the spans that it gives out check their own indices in every build.
/// </summary>
internal sealed unsafe class Dense<T>
    where T : unmanaged
{
    private const int CacheLine = 64;

    private T[] storage = [];
    private T* origin;

    public Dense()
    {
    }

    public Dense(int rows, int columns) => Reset(rows, columns);

    public int Rows { get; private set; }

    public int Columns { get; private set; }

    /// <summary>The number of entries from the start of one row to the start of the next.</summary>
    public int Stride { get; private set; }

    public Block<T> All
    {
        [MethodImpl(Simd.Inline)]
        get => new(storage, origin, Rows, Columns, Stride);
    }

    /// <summary>All rows with the gaps between them: entry (i, k) is cell i * <see cref="Stride"/> + k.</summary>
    public Span<T> Cells
    {
        [MethodImpl(Simd.Inline)]
        get => MemoryMarshal.CreateSpan(ref *origin, Rows * Stride);
    }

    public ref T this[int row, int column]
    {
        [MethodImpl(Simd.Inline)]
        get
        {
            Guard.Index(row, Rows);
            Guard.Index(column, Columns);
            return ref origin[((nint)row * Stride) + column];
        }
    }

    /// <summary>Changes the shape and leaves the contents undefined. Allocates only to grow.</summary>
    public void Reshape(int rows, int columns)
    {
        Guard.That(rows >= 0 && columns >= 0);

        // An odd number of cache lines per row spreads a column over all cache sets.
        int perLine = CacheLine / sizeof(T);
        Stride = (((columns + perLine - 1) / perLine) | 1) * perLine;
        Rows = rows;
        Columns = columns;

        // The spare lines pay for the alignment, and let a vector load overhang the last row.
        int needed = checked((rows * Stride) + (3 * perLine));
        if (needed > storage.Length)
        {
            storage = GC.AllocateArray<T>(needed, pinned: true);
            origin = (T*)(((nint)Unsafe.AsPointer(ref storage[0]) + CacheLine - 1) & -CacheLine);
        }
    }

    /// <summary>Changes the shape and fills the matrix with zeros.</summary>
    public void Reset(int rows, int columns)
    {
        Reshape(rows, columns);
        Cells.Clear();
    }

    /// <summary>The start of a row, for leaf kernels. Row 0 may be asked for even if there are no rows.</summary>
    [MethodImpl(Simd.Inline)]
    public T* Pointer(int row)
    {
        Guard.Index(row, Math.Max(Rows, 1));
        return origin + ((nint)row * Stride);
    }

    [MethodImpl(Simd.Inline)]
    public Span<T> Row(int row) => MemoryMarshal.CreateSpan(ref *Pointer(row), Columns);

    [MethodImpl(Simd.Inline)]
    public Block<T> Slice(int row, int column, int rows, int columns) => All.Slice(row, column, rows, columns);

    public Block<T> ColumnRange(int first, int count) => Slice(0, first, Rows, count);

    public Block<T> RowRange(int first, int count) => Slice(first, 0, count, Columns);
}

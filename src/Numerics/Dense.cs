using System.Numerics;
using System.Runtime.CompilerServices;

namespace QapBnB.Numerics;

/// <summary>A reusable row-major matrix whose rows start on cache lines and never move.</summary>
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

    public int Stride { get; private set; }

    public Block<T> All => Slice(0, 0, Rows, Columns);

    public ref T this[int row, int column]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => ref origin[((nint)row * Stride) + column];
    }

    /// <summary>Changes the shape and leaves the contents undefined. Allocates only to grow.</summary>
    public void Reshape(int rows, int columns)
    {
        // An odd number of cache lines per row spreads a column over all cache sets.
        int perLine = CacheLine / sizeof(T);
        Stride = (((columns + perLine - 1) / perLine) | 1) * perLine;
        (Rows, Columns) = (rows, columns);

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
        new Span<T>(origin, rows * Stride).Clear();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public T* Pointer(int row) => origin + ((nint)row * Stride);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<T> Row(int row) => new(Pointer(row), Columns);

    public Block<T> Slice(int row, int column, int rows, int columns) =>
        new(storage, Pointer(row) + column, rows, columns, Stride);

    public Block<T> ColumnRange(int first, int count) => Slice(0, first, Rows, count);

    public Block<T> RowRange(int first, int count) => Slice(first, 0, count, Columns);
}

/// <summary>A rectangular part of a <see cref="Dense{T}"/>.</summary>
internal readonly unsafe struct Block<T>(Array owner, T* origin, int rows, int columns, int stride)
    where T : unmanaged
{
    /// <summary>Keeps the memory alive for as long as the block is.</summary>
    public Array Owner => owner;

    public int Rows => rows;

    public int Columns => columns;

    public int Stride => stride;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public T* Pointer(int row) => origin + ((nint)row * stride);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<T> Row(int row) => new(Pointer(row), columns);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Block<T> Slice(int row, int column, int height, int width) => new(owner, Pointer(row) + column, height, width, stride);

    /// <summary>The same memory, as entries that are no larger.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Block<TPart> As<TPart>()
        where TPart : unmanaged => new(owner, (TPart*)origin, rows, columns * sizeof(T) / sizeof(TPart), stride * sizeof(T) / sizeof(TPart));
}

/// <summary>The kernels work on whole vectors, so their matrices have padded dimensions.</summary>
internal static class Padding
{
    public static int Quantum
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => Vector<float>.Count > 8 ? Vector<float>.Count : 8;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int Up(int count) => (count + Quantum - 1) & -Quantum;
}

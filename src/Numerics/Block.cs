using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace QapBnB.Numerics;

/// <summary>A rectangular part of a <see cref="Dense{T}"/>, and checked like one.</summary>
internal readonly unsafe struct Block<T>(Array owner, T* origin, int rows, int columns, int stride)
    where T : unmanaged
{
    /// <summary>Keeps the memory alive for as long as the block is.</summary>
    public Array Owner => owner;

    public int Rows => rows;

    public int Columns => columns;

    public int Stride => stride;

    public ref T this[int row, int column]
    {
        [MethodImpl(Simd.Inline)]
        get
        {
            Guard.Index(row, rows);
            Guard.Index(column, columns);
            return ref origin[((nint)row * stride) + column];
        }
    }

    /// <summary>The start of a row, for leaf kernels. Row 0 may be asked for even if there are no rows.</summary>
    [MethodImpl(Simd.Inline)]
    public T* Pointer(int row)
    {
        Guard.Index(row, Math.Max(rows, 1));
        return origin + ((nint)row * stride);
    }

    [MethodImpl(Simd.Inline)]
    public Span<T> Row(int row) => MemoryMarshal.CreateSpan(ref *Pointer(row), columns);

    [MethodImpl(Simd.Inline)]
    public Block<T> Slice(int row, int column, int height, int width)
    {
        Guard.Range(row, height, rows);
        Guard.Range(column, width, columns);
        return new Block<T>(owner, origin + ((nint)row * stride) + column, height, width, stride);
    }

    /// <summary>The block with its width padded. It must start at the first column of its matrix.</summary>
    [MethodImpl(Simd.Inline)]
    public Block<T> Padded()
    {
        Guard.Range(0, Padding.Up(columns), stride);
        return new Block<T>(owner, origin, rows, Padding.Up(columns), stride);
    }

    /// <summary>The same memory, as entries that are no larger.</summary>
    [MethodImpl(Simd.Inline)]
    public Block<TPart> As<TPart>()
        where TPart : unmanaged
    {
        Guard.That(sizeof(TPart) <= sizeof(T));
        int parts = sizeof(T) / sizeof(TPart);
        return new Block<TPart>(owner, (TPart*)origin, rows, columns * parts, stride * parts);
    }
}

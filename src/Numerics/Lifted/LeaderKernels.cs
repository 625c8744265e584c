using System.Numerics;
using System.Runtime.CompilerServices;

namespace QapBnB.Numerics;

/// <summary>Reads rows of a symmetric C - D, in plain units, out of lower triangles into assignment problems.</summary>
internal static unsafe class LeaderKernels<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private static int Lanes => Vector<T>.Count;

    /// <summary>Writes entry (a, b) at offset cells[b] from the start of the table, for each b.</summary>
    [MethodImpl(Simd.Hot)]
    public static void ReadRow(
        in StateMatrices<T> matrices, ReadOnlySpan<T> inverseUnits, int a, int[] cells, Dense<T> table)
    {
        Guard.That(matrices.Have(cells.Length) && LieWithin(cells, table.Cells.Length));
        T* target = table.Pointer(0);
        T* c = matrices.Cost.Pointer(a);
        T* d = matrices.Multiplier.Pointer(a);
        nint stride = matrices.Cost.Stride;
        fixed (T* inverse = inverseUnits[..cells.Length])
        {
            T own = inverse[a];
            for (int b = 0; b < a; b++)
            {
                target[cells[b]] = (*c++ - *d++) * (own * inverse[b]);
            }

            for (int b = a; b < cells.Length; b++, c += stride, d += stride)
            {
                target[cells[b]] = (*c - *d) * (own * inverse[b]);
            }
        }
    }

    /// <summary>
    /// The same for a vector of rows from <paramref name="first"/> on, a row to each lane of the table's entries.
    /// Each row's own entry becomes zero.
    /// </summary>
    [SkipLocalsInit]
    [MethodImpl(Simd.Hot)]
    public static void ReadRows(
        in StateMatrices<T> matrices, ReadOnlySpan<T> inverseUnits, int first, int[] cells, Span<Vector<T>> table)
    {
        Guard.That(first % Lanes == 0 && matrices.Have(cells.Length) && LieWithin(cells, table.Length));
        T* space = stackalloc T[3 * Lanes * Lanes];
        var tile = (Vector<T>*)(((nint)space + sizeof(Vector<T>) - 1) & -sizeof(Vector<T>));
        Vector<T>* turned = tile + Lanes;
        T* costs = matrices.Cost.Pointer(first);
        T* multipliers = matrices.Multiplier.Pointer(first);
        nint stride = matrices.Cost.Stride;
        fixed (T* inverse = inverseUnits[..Padding.Up(cells.Length)])
        fixed (Vector<T>* target = table)
        {
            // Before the diagonal tile the entries lie along the rows, and are transposed tile by tile.
            Vector<T> own = Vector.Load(inverse + first);
            for (int b = 0; b < first; b += Lanes)
            {
                T* c = costs + b, d = multipliers + b;
                for (int t = 0; t < Lanes; t++, c += stride, d += stride)
                {
                    tile[t] = Vector.Load(c) - Vector.Load(d);
                }

                Transposition.Tile((T*)tile, Lanes, (T*)turned, Lanes);
                for (int t = 0; t < Lanes; t++)
                {
                    target[cells[b + t]] = turned[t] * (own * inverse[b + t]);
                }
            }

            // From there on they lie down the columns.
            T* cost = costs + first, multiplier = multipliers + first;
            for (int b = first; b < cells.Length; b++, cost += stride, multiplier += stride)
            {
                target[cells[b]] = (Vector.Load(cost) - Vector.Load(multiplier)) * (own * inverse[b]);
            }

            for (int a = first; a < Math.Min(cells.Length, first + Lanes); a++)
            {
                ((T*)(target + cells[a]))[a - first] = T.Zero;
            }
        }
    }

    private static bool LieWithin(int[] cells, int length) => !cells.AsSpan().ContainsAnyExceptInRange(0, length - 1);
}

using System.Numerics;

namespace QapBnB.Numerics;

/// <summary>
/// A symmetric matrix that is written by the rows of its lower triangle, and then multiplied. The rows come in bands of
/// <see cref="SymmetricMatrix.BandRows"/>. One thread writes a band's rows in order, and others may write other bands
/// meanwhile.
/// </summary>
internal interface ISymmetricMatrix<T>
    where T : unmanaged
{
    /// <summary>Sets the order, which must be padded, and forgets the entries.</summary>
    void Reshape(int order);

    /// <summary>
    /// Where to write a row, up to the end of the vector that holds the diagonal. It is at least as long as the order.
    /// </summary>
    Span<T> RowToWrite(int row, int member);

    /// <summary>Takes up the row that the member has written.</summary>
    void Take(int row, int member);

    /// <summary>Follows the last band. If it fails, all the bands must be written once more.</summary>
    bool TryFinish();

    /// <summary>Multiplies it by columns of the given squared lengths, and shows it to the reader meanwhile.</summary>
    void Multiply(Block<T> columns, ReadOnlySpan<T> lengths, Block<T> result, ILeftReader<T>? reader);
}

internal static class SymmetricMatrix
{
    /// <summary>
    /// Whole cache lines of the mirrored columns, even in 16 bits, so that two threads never write the same one.
    /// </summary>
    public const int BandRows = 32;

    public static int Bands(int order) => (order + BandRows - 1) / BandRows;

    /// <summary>In 16 bits, if a <paramref name="coarse"/> one will do and the processor has them.</summary>
    public static ISymmetricMatrix<T> For<T>(Team team, bool coarse)
        where T : unmanaged, IFloatingPointIeee754<T> =>
        coarse && Shorts.AreSupported && typeof(T) == typeof(float)
            ? (ISymmetricMatrix<T>)(object)new ShortSymmetricMatrix(team)
            : new SymmetricMatrix<T>(team);
}

/// <summary>Keeps both triangles in their own precision.</summary>
internal sealed class SymmetricMatrix<T>(Team team) : ISymmetricMatrix<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly Product<T> product = new(team);
    private readonly Dense<T> entries = new();

    public void Reshape(int order) => entries.Reshape(order, order);

    public Span<T> RowToWrite(int row, int member) => entries.Row(row);

    public void Take(int row, int member)
    {
        int rows = (row % SymmetricMatrix.BandRows) + 1, first = row + 1 - rows;
        if (rows == SymmetricMatrix.BandRows || row == entries.Rows - 1)
        {
            Transposition.Copy(entries.Slice(first, 0, rows, first), entries.Slice(0, first, first, rows));
            Transposition.Mirror(entries.Slice(first, first, rows, rows));
        }
    }

    public bool TryFinish() => true;

    public void Multiply(Block<T> columns, ReadOnlySpan<T> lengths, Block<T> result, ILeftReader<T>? reader) =>
        product.Multiply(entries.All, columns, result, reader);
}

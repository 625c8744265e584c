using System.Numerics;

namespace QapBnB.Numerics;

/// <summary>
/// WW' for a tall W, a few rows at a time, so that their reader finds them in the cache. Threads may work on different
/// rows at once.
/// </summary>
internal interface IGram<T>
    where T : unmanaged
{
    /// <summary>
    /// Keeps hold of W, whose dimensions must be padded. All its rows must be taken before any are expanded.
    /// </summary>
    void Load(Block<T> factor);

    /// <summary>
    /// Takes up a change of the rows of W from this one on, a multiple of 16, that have these squared lengths. It may
    /// round them in place.
    /// </summary>
    void Take(int first, ReadOnlySpan<T> squaredLengths);

    /// <summary>
    /// Writes rows of WW', from this one on, at least up to the end of the vector that holds the diagonal. The target
    /// reaches that far.
    /// </summary>
    void Expand(int first, Block<T> target, int member);
}

internal static class Gram
{
    /// <summary>In 16 bits, if a <paramref name="coarse"/> one will do and the processor has them.</summary>
    public static IGram<T> For<T>(Team team, bool coarse)
        where T : unmanaged, IFloatingPointIeee754<T> =>
        coarse && Shorts.AreSupported && typeof(T) == typeof(float)
            ? (IGram<T>)(object)new ShortGram()
            : new Gram<T>(team);
}

/// <summary>WW' in W's own precision.</summary>
internal sealed class Gram<T>(Team team) : IGram<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly Product<T>?[] products = new Product<T>?[team.Capacity];
    private readonly Dense<T> transposed = new();
    private Block<T> rows;

    public void Load(Block<T> factor)
    {
        rows = factor;
        transposed.Reshape(factor.Columns, factor.Rows);
    }

    public void Take(int first, ReadOnlySpan<T> squaredLengths)
    {
        int count = squaredLengths.Length;
        Transposition.Copy(rows.Slice(first, 0, count, rows.Columns), transposed.ColumnRange(first, count));
    }

    public void Expand(int first, Block<T> target, int member)
    {
        Product<T> product = products[member] ??= new Product<T>(new Team(1, CancellationToken.None));
        Block<T> band = rows.Slice(first, 0, target.Rows, rows.Columns);
        product.Multiply(band, transposed.ColumnRange(0, target.Columns), target);
    }
}

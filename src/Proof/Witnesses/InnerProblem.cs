using System.Numerics;
using System.Runtime.CompilerServices;

namespace QapBnB.Proof;

/// <summary>The assignment problem of one row of a witness's matrix, whose entries are within 2^56.</summary>
internal sealed class InnerProblem
{
    /// <summary>A class is the bulk if it has at least one in this many of its side.</summary>
    private const int BulkShare = 3;

    /// <summary>The bits of a cost in the narrow solver, whose duals then stay far inside 32.</summary>
    private const int NarrowBits = 26;

    private readonly WitnessShape shape;
    private readonly Matching<long> wide;
    private readonly Matching<int> narrow;

    /// <summary>The row of the class that takes whatever the others leave, and so needs no rows; or -1.</summary>
    private readonly int bulk;

    public InnerProblem(WitnessShape shape)
    {
        this.shape = shape;
        int most = shape.Copies.Max();
        bulk = most > 1 && most * BulkShare >= shape.Size ? Array.IndexOf(shape.Copies, most) : -1;
        int rows = shape.Size - (bulk < 0 ? 0 : most);
        wide = new Matching<long>(rows, shape.Size);
        narrow = new Matching<int>(rows, shape.Size);
    }

    /// <summary>
    /// A lower bound on an assignment of all that the pair of this cell leaves, which is the least one unless it
    /// reaches what is enough. Null if there is none.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public long? Least(Span<long> cells, int ownCell, long enough)
    {
        (int row, int column) = Math.DivRem(ownCell, shape.Width);
        long paid = bulk < 0 ? LoadSquare(cells, row, column) : LoadBesideBulk(cells, row, column);
        if (wide.Reduce() is not { } reduced)
        {
            return null;
        }

        Int128 lacking = (Int128)enough - paid - reduced;
        if (lacking <= 0 || (lacking < Limits.LargestTerm(shape.Size) && SufficesNarrowly((long)lacking)))
        {
            return enough;
        }

        return paid + wide.Finish(reduced, long.CreateSaturating((Int128)enough - paid));
    }

    /// <summary>The pair's own row keeps just its own column, at no cost.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private long LoadSquare(Span<long> cells, int ownRow, int ownColumn)
    {
        for (int element = 0; element < shape.Size; element++)
        {
            cells.Slice(shape.RowOf[element] * shape.Width, shape.Width).CopyTo(wide.Row(element));
        }

        Span<long> own = wide.Row(shape.Heads[ownRow]);
        own.Fill(Leaders.None);
        own[ownColumn] = 0;
        return 0;
    }

    /// <summary>
    /// The bulk pays for every other column, and each other row for taking one from it. A closed cell of the bulk gets
    /// a high finite price, which can only lower the result.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private long LoadBesideBulk(Span<long> cells, int ownRow, int ownColumn)
    {
        Span<long> ofBulk = cells.Slice(bulk * shape.Width, shape.Width);
        long closed = Limits.ClosedPrice(shape.Size);
        long paid = 0;
        for (int column = 0; column < shape.Size; column++)
        {
            ofBulk[column] = column == ownColumn ? 0 : Math.Min(ofBulk[column], closed);
            paid += ofBulk[column];
        }

        wide.Shape(shape.Size - shape.Copies[bulk] - (ownRow == bulk ? 0 : 1), shape.Size, isFull: false);
        Span<Vector<long>> prices = Lanes.Of(ofBulk);
        var none = new Vector<long>(Leaders.None);
        for (int row = 0, filled = 0; row < shape.Rows; row++)
        {
            Span<Vector<long>> source = Lanes.Of(cells.Slice(row * shape.Width, shape.Width));
            for (int left = row == bulk ? 0 : shape.Copies[row] - (row == ownRow ? 1 : 0); left > 0; left--)
            {
                Span<Vector<long>> target = Lanes.Of(wide.Row(filled++));
                for (int t = 0; t < target.Length; t++)
                {
                    target[t] = Vector.ConditionalSelect(Vector.Equals(source[t], none), none, source[t] - prices[t]);
                }
            }
        }

        return paid;
    }

    /// <summary>
    /// Whether the reduced costs, which are not negative, add up to this much when they are capped and rounded down to
    /// 32 bits. That is usually so, and twice as many of them fit a vector.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool SufficesNarrowly(long lacking)
    {
        int shift = Math.Max(0, (int)long.Log2(lacking) + 1 - NarrowBits);
        long needed = ((lacking - 1) >> shift) + 1;
        var cap = new Vector<long>(needed);
        Span<Vector<long>> duals = Lanes.Of(wide.ColumnDuals);
        narrow.Shape(wide.Rows, shape.Size, isFull: bulk < 0);
        for (int row = 0; row < wide.Rows; row++)
        {
            Span<Vector<long>> source = Lanes.Of(wide.Row(row));
            Span<Vector<int>> target = Lanes.Of(narrow.Row(row));
            var ofRow = new Vector<long>(wide.RowDuals[row]);
            for (int t = 0, at = 0; t < target.Length; t++, at += 2)
            {
                target[t] = Vector.Narrow(
                    Capped(source[at], ofRow + duals[at], shift, cap),
                    Capped(source[at + 1], ofRow + duals[at + 1], shift, cap));
            }

            narrow.Row(row)[shape.Size..].Fill(Matching<int>.None);
        }

        return !(narrow.Solve(needed) < needed);
    }

    /// <summary>A barred cell gets the cap too, so that no path in the narrow solver is much longer.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<long> Capped(Vector<long> costs, Vector<long> duals, int shift, Vector<long> cap) =>
        Vector.ConditionalSelect(
            Vector.Equals(costs, new Vector<long>(Leaders.None)), cap, Vector.Min((costs - duals) >> shift, cap));
}

using System.Buffers;
using System.Numerics;
using System.Runtime.CompilerServices;
using QapBnB.Model;

namespace QapBnB.Proof;

/// <summary>
/// The matrix M of docs/proof.md, a row at a time: the costs - WW' + EU' + the cuts. The witness must have passed
/// <see cref="Limits"/>. Then no entry is above 6 times <see cref="Limits.LargestTerm"/>, and no vector wraps.
/// </summary>
internal sealed class WitnessMatrix : IDisposable
{
    private readonly Reduced node;
    private readonly Witness witness;
    private readonly CostMatrix costs;
    private readonly CutMatrix cuts;
    private readonly int lines, cellCount;

    /// <summary>The columns of U as written, each by cell.</summary>
    private readonly int[] lineMultipliers;

    /// <summary>By cell: <see cref="Leaders.None"/> if it is closed, and otherwise the least 64-bit number.</summary>
    private readonly long[] closed;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public WitnessMatrix(Reduced node, Witness witness)
    {
        this.node = node;
        this.witness = witness;
        Shape = new WitnessShape(node, witness.Twins);
        int count = Shape.Cells.Length;
        lines = Shape.Rows + node.Size;
        cellCount = Shape.Rows * Shape.Width;
        Fault.Unless(Shape.Rows * node.Size <= Limits.MostCells, "a witness is for too many pairs");
        Fault.Unless(
            witness.Factor.Length == (long)count * witness.Rank && witness.LineMultipliers.Length == count * lines,
            "the witness does not have a row for each open pair");
        costs = new CostMatrix(node, Shape, witness);
        cuts = new CutMatrix(witness.Cuts, Shape);
        Products = new FactorProducts(Shape, witness);
        lineMultipliers = ArrayPool<int>.Shared.Rent(lines * cellCount);
        lineMultipliers.AsSpan(0, lines * cellCount).Clear();
        closed = new long[cellCount];
        Array.Fill(closed, Leaders.None);
        for (int a = 0; a < count; a++)
        {
            closed[Shape.Cells[a]] = long.MinValue;
            ReadOnlySpan<int> ofPair = witness.LineMultipliers.AsSpan(a * lines, lines);
            for (int line = 0, at = Shape.Cells[a]; line < ofPair.Length; line++, at += cellCount)
            {
                lineMultipliers[at] = ofPair[line];
            }
        }
    }

    public WitnessShape Shape { get; }

    public FactorProducts Products { get; }

    /// <summary>t.</summary>
    public Int128 Offset => costs.Constant + cuts.Constant;

    /// <summary>
    /// Turns row a of WW' into that of M, with None for the pairs that cannot hold together with a. Each column also
    /// gets its entry of U[a], which leaves an honest row nearly reduced. Returns what the leader has beyond an
    /// assignment of the other pairs in that table.
    /// </summary>
    /// <param name="a">The pair's row in the witness.</param>
    /// <param name="cells">The row, by cell.</param>
    /// <param name="barred">Space for as many cells, and for one more row of them.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public long WriteRow(int a, Span<long> cells, Span<long> barred)
    {
        int own = Shape.Cells[a];
        (int row, int column) = Math.DivRem(own, Shape.Width);
        ReadOnlySpan<int> ofPair = witness.LineMultipliers.AsSpan(a * lines, lines);
        long unit = 1L << witness.LineExponent;
        long sumOfU = 0;
        for (int k = 0; k < Shape.Rows; k++)
        {
            sumOfU += (long)Shape.Copies[k] * ofPair[Shape.LineOfRow(k)];
        }

        Span<long> ofColumns = barred.Slice(cellCount, Shape.Width);
        ReadOnlySpan<int> columnLines = ofPair.Slice(Shape.LineOfColumn(0), node.Size);
        for (int l = 0; l < columnLines.Length; l++)
        {
            ofColumns[l] = columnLines[l];
            sumOfU += 2L * columnLines[l];
        }

        cells = cells[..cellCount];
        AddLineMultipliers(row, column, ofColumns, cells);
        long diagonal = cells[own] + costs.Diagonal(row, column) + cuts.Diagonal(row, column);
        WriteBarred(row, column, barred);
        costs.AddRow(row, column, cells, barred);
        cuts.AddRow(row, column, cells);
        Span<Vector<long>> entries = Lanes.Of(cells), bars = Lanes.Of(barred)[..entries.Length];
        for (int t = 0; t < entries.Length; t++)
        {
            entries[t] = Vector.Max(entries[t], bars[t]);
        }

        return diagonal - (sumOfU * unit);
    }

    public void Dispose()
    {
        Products.Dispose();
        ArrayPool<int>.Shared.Return(lineMultipliers);
    }

    /// <summary>Also negates what the cells hold.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddLineMultipliers(int row, int column, Span<long> ofColumns, Span<long> cells)
    {
        Span<Vector<int>> first = Lanes.Of(lineMultipliers.AsSpan(Shape.LineOfRow(row) * cellCount, cellCount));
        Span<Vector<int>> second = Lanes.Of(lineMultipliers.AsSpan(Shape.LineOfColumn(column) * cellCount, cellCount));
        Span<Vector<long>> entries = Lanes.Of(cells), columns = Lanes.Of(ofColumns);
        int shift = witness.LineExponent;
        unchecked
        {
            for (int t = 0, l = 0; t < first.Length; t++, l = l + 2 == columns.Length ? 0 : l + 2)
            {
                Vector.Widen(first[t], out Vector<long> low, out Vector<long> high);
                Vector.Widen(second[t], out Vector<long> otherLow, out Vector<long> otherHigh);
                entries[(2 * t) + 1] = ((high + otherHigh + columns[l + 1]) << shift) - entries[(2 * t) + 1];
                entries[2 * t] = ((low + otherLow + columns[l]) << shift) - entries[2 * t];
            }
        }
    }

    /// <summary>
    /// The closed cells, those on the pair's lines unless a twin can use them, and those in conflict.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void WriteBarred(int row, int column, Span<long> barred)
    {
        closed.CopyTo(barred);
        for (int cell = column; cell < cellCount; cell += Shape.Width)
        {
            barred[cell] = Leaders.None;
        }

        if (Shape.Copies[row] == 1)
        {
            barred.Slice(row * Shape.Width, Shape.Width).Fill(Leaders.None);
        }

        (int i, int j) = new Line(Shape.RowsAreLocations, Shape.Heads[row]).At(column);
        foreach ((int k, PairSet table) in node.Rules.Partners(i))
        {
            for (int l = 0; l < node.Size; l++)
            {
                if (node.Rules.Holds(table, j, l))
                {
                    barred[Shape.CellOf(k, l)] = Leaders.None;
                }
            }
        }
    }
}

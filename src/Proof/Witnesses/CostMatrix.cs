using System.Numerics;
using System.Runtime.CompilerServices;
using QapBnB.Model;

namespace QapBnB.Proof;

/// <summary>The costs' term of M: Q less the witness's constants, times 2^e, rounded down and capped.</summary>
internal sealed class CostMatrix
{
    private readonly Reduced node;
    private readonly WitnessShape shape;
    private readonly long[] ofRows, ofColumns;
    private readonly long[]? rowConstants, columnConstants;

    /// <summary>The columns' matrix and its transpose, with padded rows.</summary>
    private readonly long[] outward, inward;
    private readonly int up, down;

    /// <summary>The size of an entry that reaches the limit on terms once it is scaled.</summary>
    private readonly long cap;

    /// <summary>Whether no product can reach the cap and all factors fit 32 bits, so that vectors are safe.</summary>
    private readonly bool isPlain;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public CostMatrix(Reduced node, WitnessShape shape, Witness witness)
    {
        int m = node.Size;
        this.node = node;
        this.shape = shape;
        (ofRows, ofColumns) = shape.RowsAreLocations ? (node.Distance, node.Flow) : (node.Flow, node.Distance);
        up = Math.Max(witness.Exponent, 0);
        down = Math.Max(-witness.Exponent, 0);
        cap = long.CreateSaturating(((Int128)Limits.LargestTerm(m) << down) >> up);
        if (witness.Constants is (var ofFacilities, var ofLocations))
        {
            (rowConstants, columnConstants) =
                shape.RowsAreLocations ? (ofLocations, ofFacilities) : (ofFacilities, ofLocations);
            CheckAlike(rowConstants);
            Int128 sum = ofFacilities.Concat(ofLocations).Aggregate(Int128.Zero, (total, entry) => total + entry);
            Constant = (sum * (1L << up)) >> down;
        }

        outward = new long[m * shape.Width];
        inward = new long[m * shape.Width];
        long ofAnyRow = 0, ofAnyColumn = 0;
        for (int j = 0; j < m; j++)
        {
            for (int l = 0; l < m; l++)
            {
                outward[(j * shape.Width) + l] = inward[(l * shape.Width) + j] = ofColumns[(j * m) + l];
                ofAnyRow = Math.Max(ofAnyRow, Math.Abs(ofRows[(j * m) + l]));
                ofAnyColumn = Math.Max(ofAnyColumn, Math.Abs(ofColumns[(j * m) + l]));
            }
        }

        isPlain = rowConstants is null && down == 0
            && Math.Max(ofAnyRow, ofAnyColumn) <= int.MaxValue && 2 * ofAnyRow * ofAnyColumn <= cap;
    }

    /// <summary>What the constants add to every assignment.</summary>
    public Int128 Constant { get; }

    /// <summary>The entry of a pair with itself.</summary>
    public long Diagonal(int row, int column)
    {
        int m = node.Size;
        int head = shape.Heads[row];
        long twice = 2 * node.Linear[node.Cell(new Line(shape.RowsAreLocations, head).At(column))];
        return Scaled(twice - (rowConstants?[head * (m + 1)] ?? 0) - (columnConstants?[column * (m + 1)] ?? 0));
    }

    /// <summary>
    /// Adds a pair's entries to the cells that are not <see cref="Leaders.None"/> in the barred table.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddRow(int row, int column, Span<long> cells, ReadOnlySpan<long> barred)
    {
        int m = node.Size;
        int width = shape.Width;
        int head = shape.Heads[row];
        Span<long> there = outward.AsSpan(column * width, width), back = inward.AsSpan(column * width, width);
        for (int k = 0; k < shape.Rows; k++)
        {
            int other = shape.Beside(row, k);
            long fromHead = ofRows[(head * m) + other];
            long toHead = ofRows[(other * m) + head];
            Span<long> line = cells.Slice(k * width, width);
            if (isPlain && (fromHead | toHead) != 0)
            {
                AddProducts(fromHead, Lanes.Of(there), toHead, Lanes.Of(back), Lanes.Of(line));
            }

            for (int l = 0; !isPlain && l < m; l++)
            {
                if (barred[(k * width) + l] != Leaders.None)
                {
                    long taken = (rowConstants?[(head * m) + other] ?? 0) + (columnConstants?[(column * m) + l] ?? 0);
                    line[l] += Scaled((fromHead * there[l]) + (toHead * back[l]) - taken);
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void AddProducts(
        long first, Span<Vector<long>> there, long second, Span<Vector<long>> back, Span<Vector<long>> line)
    {
        Vector<long> one = new(first), other = new(second);
        for (int t = 0; t < line.Length; t++)
        {
            line[t] += (Lanes.Times(one, there[t]) + Lanes.Times(other, back[t])) << up;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private long Scaled(long cost)
    {
        Fault.Unless(cost >= -cap, Fault.TooLarge);
        return (Math.Min(cost, cap) << up) >> down;
    }

    /// <summary>
    /// One member of a class stands for all, so each entry must be that of the classes' chosen members.
    /// </summary>
    private void CheckAlike(long[] constants)
    {
        int m = node.Size;
        for (int cell = 0; cell < constants.Length; cell++)
        {
            (int i, int k) = Math.DivRem(cell, m);
            int head = shape.Heads[shape.RowOf[i]];
            int other = i == k ? head : shape.Beside(shape.RowOf[i], shape.RowOf[k]);
            Fault.Unless(constants[cell] == constants[(head * m) + other], "a witness's constants tell twins apart");
        }
    }
}

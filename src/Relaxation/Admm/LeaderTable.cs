using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>
/// Lays out the pairs as the cells of an m by m assignment problem. The first rows are the classes of the merged side,
/// and the rest repeat a class's row for each of its further members.
/// </summary>
internal sealed class LeaderTable
{
    private readonly int[] rows, columns;
    private readonly int[] classOfRow;
    private readonly int[] pairAt;

    /// <summary>For assignment solvers whose costs have this stride.</summary>
    public LeaderTable(PairList pairs, int solverStride)
    {
        int m = pairs.Size;
        Twins twins = pairs.Twins;
        Pairs = pairs;
        Uses = new int[twins.Classes];
        classOfRow = new int[m];
        var rowOfHead = new int[m];
        for (int head = 0, row = 0, repeated = twins.Classes; head < m; head++)
        {
            int members = twins.Copies[head];
            if (members > 0)
            {
                rowOfHead[head] = row;
                Uses[row] = members;
                classOfRow[row] = row;
                classOfRow.AsSpan(repeated, members - 1).Fill(row);
                repeated += members - 1;
                row++;
            }
        }

        int[] heads = twins.OfLocations ? pairs.Location : pairs.Facility;
        columns = twins.OfLocations ? pairs.Facility : pairs.Location;
        rows = new int[pairs.Count];
        PackedCells = new int[pairs.Count];
        SolverCells = new int[pairs.Count];
        pairAt = new int[m * m];
        Array.Fill(pairAt, -1);
        for (int a = 0; a < pairs.Count; a++)
        {
            rows[a] = rowOfHead[heads[a]];
            PackedCells[a] = (rows[a] * m) + columns[a];
            SolverCells[a] = (rows[a] * solverStride) + columns[a];
            pairAt[PackedCells[a]] = a;
        }
    }

    public PairList Pairs { get; }

    /// <summary>How many members each class has.</summary>
    public int[] Uses { get; }

    /// <summary>Each pair's offset in a table with rows of m entries.</summary>
    public int[] PackedCells { get; }

    /// <summary>Each pair's offset in a solver's costs.</summary>
    public int[] SolverCells { get; }

    /// <summary>The pair at a cell of any of the m rows, or -1 if it is closed.</summary>
    public int PairAt(int row, int column) => pairAt[(classOfRow[row] * classOfRow.Length) + column];

    /// <summary>Pair a's entry in its class's row.</summary>
    public ref T Cell<T>(Dense<T> costs, int a)
        where T : unmanaged => ref costs[rows[a], columns[a]];

    /// <summary>Copies each class's row to those of its further members.</summary>
    public void RepeatTwins<T>(Dense<T> costs)
        where T : unmanaged
    {
        for (int row = Uses.Length; row < classOfRow.Length; row++)
        {
            costs.Row(classOfRow[row]).CopyTo(costs.Row(row));
        }
    }
}

namespace QapBnB.Relaxation;

/// <summary>
/// Lays out the pairs as the cells of an assignment problem, with a row for each class of the merged side and a column
/// for each of the m lines of the other.
/// </summary>
internal sealed class LeaderTable
{
    private readonly int[] pairAt;

    public LeaderTable(PairList pairs)
    {
        int m = pairs.Size;
        bool ofLocations = pairs.Twins.OfLocations;
        Pairs = pairs;
        Uses = Array.FindAll(pairs.Twins.Copies, members => members > 0);
        int[] rows = ofLocations ? pairs.MergedLines.Location : pairs.MergedLines.Facility;
        int[] columns = ofLocations ? pairs.Facility : pairs.Location;
        Cells = new int[pairs.Count];
        pairAt = new int[Uses.Length * m];
        Array.Fill(pairAt, -1);
        for (int a = 0; a < pairs.Count; a++)
        {
            Cells[a] = (rows[a] * m) + columns[a];
            pairAt[Cells[a]] = a;
        }
    }

    public PairList Pairs { get; }

    /// <summary>How many members each class has.</summary>
    public int[] Uses { get; }

    /// <summary>Each pair's offset in a table with rows of m entries.</summary>
    public int[] Cells { get; }

    /// <summary>The pair at a cell, or -1 if it is closed.</summary>
    public int PairAt(int row, int column) => pairAt[(row * Pairs.Size) + column];
}

using System.Runtime.CompilerServices;
using QapBnB.Model;

namespace QapBnB.Proof;

/// <summary>
/// A witness's pairs as the cells of a table. Its rows are the classes of the merged side, in the order of their heads,
/// or the facilities if nothing is merged. Its columns are the m elements of the other side, padded to whole vectors.
/// </summary>
internal sealed class WitnessShape
{
    /// <summary>A member of each class that is not its head, if there is one.</summary>
    private readonly int[] seconds;

    /// <summary>Also confirms that the twins are true ones.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public WitnessShape(Reduced node, TwinClasses? twins)
    {
        int m = Size = node.Size;
        Width = Lanes.Padded(m);
        RowsAreLocations = twins is { OfLocations: true };
        int[] headOf = twins?.Heads ?? [.. Enumerable.Range(0, m)];
        Heads = [.. Enumerable.Range(0, m).Where(element => headOf[element] == element)];
        RowOf = Array.ConvertAll(headOf, head => Array.BinarySearch(Heads, head));
        Copies = new int[Rows];
        seconds = [.. Heads];
        var side = new Symmetries(node, RowsAreLocations);
        var open = new bool[Rows * Width];
        for (int element = 0; element < m; element++)
        {
            int row = RowOf[element];
            Fault.Unless(side.AreTwins(element, Heads[row]), "a witness merges two that are no twins");
            Copies[row]++;
            seconds[row] = element == Heads[row] ? seconds[row] : element;
            for (int column = 0; column < m; column++)
            {
                open[(row * Width) + column] |= node.Open[node.Cell(new Line(RowsAreLocations, element).At(column))];
            }
        }

        Cells = new int[open.AsSpan().Count(true)];
        for (int place = 0, a = 0; place < Rows * m; place++)
        {
            int cell = RowsAreLocations ? (place % Rows * Width) + (place / Rows) : (place / m * Width) + (place % m);
            if (open[cell])
            {
                Cells[a++] = cell;
            }
        }
    }

    /// <summary>m.</summary>
    public int Size { get; }

    public int Rows => Heads.Length;

    public int Width { get; }

    public bool RowsAreLocations { get; }

    /// <summary>By row.</summary>
    public int[] Heads { get; }

    /// <summary>The size of each row's class.</summary>
    public int[] Copies { get; }

    /// <summary>By element of the merged side.</summary>
    public int[] RowOf { get; }

    /// <summary>The open cells, in the order of the witness's tables.</summary>
    public int[] Cells { get; }

    /// <summary>A member of the other row that is not the head of the first, if there is one.</summary>
    public int Beside(int row, int other) => row == other ? seconds[other] : Heads[other];

    /// <summary>The cell that stands for a pair.</summary>
    public int CellOf(int facility, int location) =>
        RowsAreLocations ? (RowOf[location] * Width) + facility : (RowOf[facility] * Width) + location;

    /// <summary>The column of U that belongs to a row.</summary>
    public int LineOfRow(int row) => RowsAreLocations ? Size + row : row;

    public int LineOfColumn(int column) => RowsAreLocations ? column : Rows + column;
}

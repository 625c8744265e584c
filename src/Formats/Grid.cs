using QapBnB.Model;

namespace QapBnB.Formats;

/// <summary>One row of a grid: its number in the file, and its cells without stray spaces.</summary>
internal sealed record GridRow(int Number, string[] Cells)
{
    public bool IsEmpty => Array.TrueForAll(Cells, cell => cell.Length == 0);

    public string this[int column] => column < Cells.Length ? Cells[column] : "";
}

/// <summary>The cells of a delimited file or of a sheet, as text, with the means to name a place in it.</summary>
/// <param name="Name">The file, and the sheet if any.</param>
/// <param name="Rows">In the file's order.</param>
/// <param name="Numbers">Reads this file's numbers.</param>
internal sealed record Grid(string Name, IReadOnlyList<GridRow> Rows, NumberReader Numbers)
{
    /// <summary>An edge list of the largest problem, and some titles.</summary>
    public const int MaxRows = (Problem.MaxSize * Problem.MaxSize) + 100;

    /// <summary>A labelled matrix of the largest problem, and some margins.</summary>
    public const int MaxColumns = Problem.MaxSize + 100;

    public const int MaxCells = 5 * MaxRows;

    /// <summary>Null for delimited text; for a sheet, the index of the column that the cells start in.</summary>
    public int? SheetColumn { get; init; }

    /// <summary>The user named the exact range, so empty rows and columns at its edges belong to the table.</summary>
    public bool IsExactRange { get; init; }

    public static string ColumnLetters(int index) => (index < 26 ? "" : ColumnLetters((index / 26) - 1)) + (char)('A' + (index % 26));

    public InputException Fault(string cause) => new($"{Name}: {cause}{Hint}");

    public InputException Fault(GridRow row, int column, string cause) => new(SheetColumn is { } first
        ? $"{Name}, cell {ColumnLetters(first + column)}{row.Number} (row {row.Number}, column {first + column + 1}): {cause}{Hint}"
        : $"{Name}, row {row.Number}, column {column + 1}: {cause}");

    /// <summary>A cell's number; blank means 0.</summary>
    public decimal Number(GridRow row, int column) =>
        NumberReader.IsBlank(row[column]) ? 0 : Numbers.TryRead(row[column], out decimal value) is { } fault ? throw Fault(row, column, fault) : value;

    public string Label(GridRow row, int column) => row[column].Length > 0 ? row[column] : throw Fault(row, column, "the label is missing.");

    private string Hint => SheetColumn is null || IsExactRange ? "" : " If the sheet holds more than one table, name a range: FILE.xlsx#Sheet!B4:J12.";
}

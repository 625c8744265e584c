using QapBnB.Model;

namespace QapBnB.Formats;

/// <summary>One row of a grid.</summary>
internal sealed class GridRow
{
    private readonly string[] written;

    /// <param name="number">The row's number in the file.</param>
    /// <param name="written">The cells, with any spaces that were quoted.</param>
    public GridRow(int number, string[] written)
    {
        this.written = written;
        Number = number;
        Cells = Array.TrueForAll(written, cell => Names.Tidy(cell) == cell)
            ? written
            : Array.ConvertAll(written, Names.Tidy);
    }

    public int Number { get; }

    /// <summary>The cells without stray spaces.</summary>
    public string[] Cells { get; }

    public bool IsEmpty => Start < 0;

    /// <summary>The first column that holds anything.</summary>
    public int Start => Array.FindIndex(Cells, cell => cell.Length > 0);

    /// <summary>The column after the last that holds anything.</summary>
    public int End => Array.FindLastIndex(Cells, cell => cell.Length > 0) + 1;

    public string this[int column] => column < Cells.Length ? Cells[column] : "";

    public string Written(int column) => column < written.Length ? written[column] : "";

    /// <summary>The cell as a label, which may be one space.</summary>
    public string Name(int column) => Written(column) == Names.Space ? Names.Space : this[column];
}

/// <summary>The cells of a delimited file, a sheet or a JSON list, as text, with the means to name a place.</summary>
/// <param name="Name">The file, and the sheet or key if any.</param>
/// <param name="Rows">In the file's order.</param>
/// <param name="Numbers">Reads this file's numbers.</param>
/// <param name="Place">Names the file and a cell, from the row's number and the column's index.</param>
internal sealed record Grid(
    string Name, IReadOnlyList<GridRow> Rows, NumberReader Numbers, Func<int, int, string> Place)
{
    /// <summary>An edge list of the largest problem, and some titles.</summary>
    public const int MaxRows = (Problem.MaxSize * Problem.MaxSize) + 100;

    /// <summary>A labelled matrix of the largest problem, and some margins.</summary>
    public const int MaxColumns = Problem.MaxSize + 100;

    public const int MaxCells = 5 * MaxRows;

    /// <summary>What spreadsheets show for a formula that failed, and save as text in CSV.</summary>
    private static readonly string[] ErrorValues =
        ["#N/A", "#REF!", "#NAME?", "#VALUE!", "#DIV/0!", "#NUM!", "#NULL!", "#SPILL!", "#CALC!"];

    /// <summary>A sheet has no edges, so its empty rows and columns say nothing about the table's size.</summary>
    public bool IsSheet { get; init; }

    /// <summary>The user named the exact range, so empty rows and columns at its edges belong to the table.</summary>
    public bool IsExactRange { get; init; }

    /// <summary>
    /// Why a cell must not be read as a number, or null; from the row's number and the column's index.
    /// </summary>
    public Func<int, int, string?>? Defect { get; init; }

    private string Hint => IsSheet && !IsExactRange
        ? " If the sheet holds more than one table, name a range: FILE.xlsx#Sheet!B4:J12."
        : "";

    /// <summary>The mark of a forbidden pair, which people also put on a diagonal.</summary>
    public static bool IsCross(string cell) => cell is "x" or "X" or "×";

    public InputException Fault(string cause) => new($"{Name}: {cause}{Hint}");

    public InputException Fault(GridRow row, int column, string cause) =>
        new($"{Place(row.Number, column)}: {cause}{Hint}");

    /// <summary>These columns in this order. Messages still name the places in the file.</summary>
    public Grid WithColumns(IEnumerable<GridRow> rows, int[] columns) => this with
    {
        Rows = [.. rows.Select(row => new GridRow(row.Number, Array.ConvertAll(columns, row.Written)))],
        Place = (number, column) => Place(number, columns[Math.Min(column, columns.Length - 1)]),
        Defect = (number, column) => Defect?.Invoke(number, columns[column]),
    };

    /// <summary>A cell's number; null for a blank or a dash.</summary>
    public decimal? Number(GridRow row, int column)
    {
        if (Defect?.Invoke(row.Number, column) is { } defect)
        {
            throw new InputException($"{Place(row.Number, column)}: {defect}");
        }

        if (NumberReader.IsBlank(row[column]))
        {
            return null;
        }

        return Numbers.TryRead(row[column], out decimal value) is { } fault ? throw Fault(row, column, fault) : value;
    }

    /// <summary>A cell of a table of flows, distances or linear costs.</summary>
    public Entry Entry(GridRow row, int column, Role role)
    {
        string cell = row[column];
        if (role == Role.Flow && cell is "A" or "E" or "I" or "O" or "U" or "X")
        {
            throw Fault(row, column, $"\"{cell}\" looks like a closeness rating. A chart of ratings has no numbers "
                + "among them, letters other than X, and the same labels along its top and one side.");
        }

        if (role == Role.Linear && IsCross(cell) && Defect?.Invoke(row.Number, column) is null)
        {
            return Formats.Entry.Forbidden;
        }

        return role == Role.Linear && NumberReader.IsDash(cell)
            ? throw Fault(row, column, "a dash could mean free or impossible; write 0, or x to forbid the pair.")
            : new Entry(Number(row, column));
    }

    public Label Label(GridRow row, int column) => row.Name(column) switch
    {
        "" => throw Fault(row, column, "the label is missing."),
        var text when ErrorValues.Contains(text) => throw Fault(row, column, $"the label is the error value {text}."),
        var text => new Label(text, cause => Fault(row, column, cause)),
    };
}

using System.Globalization;
using ExcelDataReader;
using QapBnB.Model;

namespace QapBnB.Formats;

/// <summary>Turns the sheet that a reader stands at, or a range of it, into a grid.</summary>
/// <param name="file">The workbook.</param>
/// <param name="reader">At the start of the sheet.</param>
/// <param name="range">What the user named; null for the whole sheet.</param>
/// <param name="survey">Null for .xls.</param>
internal sealed class SheetReader(InputFile file, IExcelDataReader reader, CellArea? range, SheetSurvey? survey)
{
    private readonly string name = $"{file.Name}, sheet {Names.Quote(reader.Name ?? "")}";
    private readonly List<string[]> rows = [];
    private readonly SharedTexts texts = new();

    /// <summary>The cells that hold text, whose numbers show the decimal mark.</summary>
    private readonly List<string> typed = [];

    /// <summary>The cells that hold a number with decimals, which are spelt with that mark afterwards.</summary>
    private readonly List<(string[] Cells, int Index)> fractions = [];

    /// <summary>Why a cell must not be read as a number, by its row and its column in the sheet.</summary>
    private readonly Dictionary<(int Row, int Column), string> defects = [];

    /// <param name="options">Gives the decimal mark of numbers stored as text, and takes the notes.</param>
    public Grid Read(ReadOptions options)
    {
        if (survey?.Uncalculated is (int row, int column))
        {
            throw new InputException($"{Place(row, column)}: the formula was never calculated. "
                + "Open the workbook in a spreadsheet, recalculate it, and save it first.");
        }

        if (survey is { HasDoubtfulResults: true })
        {
            options.Note?.Invoke(
                $"{name}: the workbook asks to be recalculated. Its formulas count as their saved results.");
        }

        CellArea area = range ?? UsedArea();
        if ((long)(area.Bottom - area.Top + 1) * area.Width > Grid.MaxCells)
        {
            throw new InputException(
                $"{name}: {area} is larger than a problem of size {Problem.MaxSize}, which is the limit; "
                + "name a range.");
        }

        ReadCells(area);
        MarkMergedCells(area);
        var numbers = NumberReader.For(typed, options, pointIsUsual: true);
        fractions.ForEach(cell => cell.Cells[cell.Index] = numbers.Spell(cell.Cells[cell.Index]));
        List<GridRow> gridRows = [.. rows.Select((cells, offset) => new GridRow(area.Top + offset, cells))];
        return new Grid(name, gridRows, numbers, (number, offset) => Place(number, area.Left + offset))
        {
            IsSheet = true,
            IsExactRange = range is not null,
            Defect = (number, offset) => defects.GetValueOrDefault((number, area.Left + offset)),
        };
    }

    private static string? ErrorText(CellError? error) => error switch
    {
        null => null,
        CellError.NA => "#N/A",
        CellError.DIV0 => "#DIV/0!",
        CellError.NAME => "#NAME?",
        _ => $"#{error}!",
    };

    private string Place(int row, int column) =>
        $"{name}, cell {CellArea.CellName(row, column)} (row {row}, column {column + 1})";

    /// <summary>All cells with a value or a format, but for a stray format far beyond the values.</summary>
    private CellArea UsedArea()
    {
        var used = new CellArea(1, 0, reader.RowCount, reader.FieldCount - 1);
        bool isStray = survey is not null
            && (used.Bottom > survey.Bottom + Problem.MaxSize
                || used.Width > Grid.MaxColumns
                || (long)used.Bottom * used.Width > Grid.MaxCells);
        return isStray ? new CellArea(1, 0, survey!.Bottom, survey.Width - 1) : used;
    }

    private void ReadCells(CellArea area)
    {
        for (int row = 1; row <= area.Bottom; row++)
        {
            int present = reader.Read() ? reader.FieldCount : 0;
            if (row >= area.Top)
            {
                var cells = new string[area.Width];
                for (int offset = 0; offset < cells.Length; offset++)
                {
                    cells[offset] = area.Left + offset < present ? Text(row, area.Left + offset) : "";
                    if (cells[offset].Contains('.') && reader.GetValue(area.Left + offset) is double)
                    {
                        fractions.Add((cells, offset));
                    }
                }

                texts.ShareAll(cells);
                rows.Add(cells);
            }
        }
    }

    private string Text(int row, int column)
    {
        if ((survey?.Errors.GetValueOrDefault((row, column)) ?? ErrorText(reader.GetCellError(column))) is { } error)
        {
            defects[(row, column)] = $"the cell holds the error {Names.Quote(error)}.";
            return error;
        }

        object? value = reader.GetValue(column);
        if (value is "" && !file.IsZip)
        {
            // In .xls, programs save an empty text as the result of a formula that they cannot work out.
            defects[(row, column)] = "the formula has no result. Open the workbook and save it as .xlsx first.";
        }

        if (value is string text)
        {
            typed.Add(Names.Tidy(text));
        }

        return value switch
        {
            // Excel itself keeps and shows 15 digits.
            double real => real.ToString("G15", CultureInfo.InvariantCulture),
            DateTime date => date.ToString("yyyy-MM-dd", CultureInfo.InvariantCulture),
            _ => Convert.ToString(value, CultureInfo.InvariantCulture) ?? "",
        };
    }

    /// <summary>A value merged over several cells shows in all of them, but is stored in the first alone.</summary>
    private void MarkMergedCells(CellArea area)
    {
        foreach (CellRange cells in reader.MergeCells ?? [])
        {
            var merged = new CellArea(cells.FromRow + 1, cells.FromColumn, cells.ToRow + 1, cells.ToColumn);
            int row = Math.Max(merged.Top, area.Top);
            int column = Math.Max(merged.Left, area.Left);
            if (!area.Contains(row, column) || !merged.Contains(row, column))
            {
                continue;
            }

            bool startsOutside = !area.Contains(merged.Top, merged.Left);
            if (startsOutside || !NumberReader.IsBlank(rows[row - area.Top][column - area.Left]))
            {
                defects[(row, column)] = $"the cells {merged} are merged, so their value could count once or for each. "
                    + "Unmerge them, and give each its own.";
            }
        }
    }
}

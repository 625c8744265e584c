using System.Globalization;
using System.Runtime.CompilerServices;
using QapBnB.Model;

namespace QapBnB.Formats;

/// <summary>
/// Finds a matrix's row and column of totals by their sums, whatever they are called.
/// A known word only settles the cases that the sums leave open.
/// </summary>
/// <param name="chart">The matrix as it was written.</param>
/// <param name="axes">For linear costs, what the rows and columns are; otherwise null.</param>
/// <param name="fault">Blames the cell in a row and a column of the chart.</param>
internal sealed class Totals(Chart chart, Axes? axes, Func<int, int, string, InputException> fault)
{
    /// <summary>So many different sums do not all come out right by chance.</summary>
    public const int Convincing = 3;

    private const int None = -1;

    private static readonly string[] Words =
    [
        "TOTAL", "TOTALS", "GRAND TOTAL", "SUM", "ALL", "Σ", "∑", "SUMME", "GESAMT", "GESAMTERGEBNIS", "TOTAL GÉNÉRAL",
        "TOTAL GENERAL", "TOTALE", "TOTAAL", "SUMA", "SUMMA", "ИТОГО", "ВСЕГО", "合計", "合计", "总计", "総計", "합계",

        // These fail as sums, and so are refused rather than placed.
        "AVERAGE", "MEAN",
    ];

    /// <summary>
    /// By a number's decimal places, how far it may be off. A spreadsheet saves decimals as it shows them, so that is
    /// half of the last place.
    /// </summary>
    private static readonly double[] HalfPlaces =
        [0, .. Enumerable.Range(1, 28).Select(places => 0.5 * Math.Pow(10, -places))];

    public static bool IsWord(string? label) => label is not null && Words.Contains(Names.Key(label));

    /// <summary>The chart without its totals.</summary>
    public Chart Remove(ReadOptions options)
    {
        (int row, int column) = Find();
        if (row != None)
        {
            options.Note?.Invoke($"{chart.Name}: {Describe("row", chart.Rows, row)} is a total, and was left out.");
        }

        if (column != None)
        {
            options.Note?.Invoke(
                $"{chart.Name}: {Describe("column", chart.Columns, column)} is a total, and was left out.");
        }

        return row == None && column == None ? chart : chart.Without(row, column);

        static string Describe(string kind, IReadOnlyList<Label>? labels, int index) =>
            Names.Describe(kind, labels?.Select(label => label.Text).ToList(), index);
    }

    /// <summary>The one label that names nothing, or else the last line of a side that is one too long.</summary>
    private static int Spare(IReadOnlyList<Label>? labels, NameIndex? names, bool byNumber, int expected)
    {
        if (labels is null || labels.Count < 2)
        {
            return None;
        }

        if (names is null)
        {
            return labels.Count == expected + 1 ? expected : None;
        }

        bool IsSpare(int index) => (byNumber ? names.Find(labels[index].Text) : names.FindName(labels[index].Text)) < 0;
        return Enumerable.Range(0, labels.Count).Where(IsSpare).ToList() is [var only] ? only : None;
    }

    private (int Row, int Column) Find()
    {
        NameIndex? columnNames = Chart.Index("column", chart.Columns);
        int row = Spare(chart.Rows, axes?.Facilities ?? columnNames, axes is not null, chart.ColumnCount);
        int column =
            Spare(chart.Columns, axes?.Points ?? Chart.Index("row", chart.Rows), axes is not null, chart.RowCount);
        if (row != None || column != None)
        {
            return AreSpareTotals(row, column) ? (row, column) : (None, None);
        }

        if (axes is not null || chart.RowCount != chart.ColumnCount || chart.RowCount < 2)
        {
            return (None, None);
        }

        IEnumerable<int> worded = Enumerable.Range(0, chart.RowCount).Where(index => IsWord(Label(index, index)));
        foreach (int candidate in worded.Append(chart.RowCount - 1).Append(0).Distinct())
        {
            int twin = chart.Rows is null ? candidate : columnNames?.FindName(chart.Rows[candidate].Text) ?? candidate;
            if (twin != None && AreTwinTotals(candidate, twin))
            {
                return (candidate, twin);
            }
        }

        return (None, None);
    }

    /// <summary>
    /// Lines that can be no facility or location. If they are no totals either, the chart is refused later.
    /// </summary>
    private bool AreSpareTotals(int row, int column)
    {
        List<Sum> sums = Sums(row, column);
        bool isCalledTotal = (row == None || IsWord(chart.Rows![row].Text))
            && (column == None || IsWord(chart.Columns![column].Text));
        if (sums.Find(sum => !sum.Holds) is { } wrong)
        {
            return isCalledTotal ? throw WrongSum(wrong) : false;
        }

        // A file that is cut short also leaves a spare column, which one sum may fit by chance.
        return isCalledTotal || Variety(sums) > 1;
    }

    /// <summary>A row and a column with one label, which may just as well be a facility or a location.</summary>
    private bool AreTwinTotals(int row, int column)
    {
        List<Sum> sums = Sums(row, column);
        string? label = Label(row, column);
        if (sums.Find(sum => !sum.Holds) is { } wrong)
        {
            // Totals that were typed, or have gone stale, must not pass for a facility.
            bool mostHold = 3 * sums.Count(sum => !sum.Holds) <= sums.Count(sum => sum.Actual != 0)
                && Variety(sums.FindAll(sum => sum.Holds)) > Convincing;
            bool isLast = row == chart.RowCount - 1;
            return (IsWord(label) && isLast) || (mostHold && chart.Entries[row, column].Value != 0)
                ? throw WrongSum(wrong)
                : false;
        }

        if (IsWord(label))
        {
            return true;
        }

        if (chart.Entries[row, column].Value is { } grandTotal)
        {
            // A rank-one matrix such as that of the weights 1, 2 and 3 adds up too; it has a diagonal and no names.
            bool isWord = label is { Length: > 1 } && !label.Any(char.IsDigit);
            return grandTotal != 0 && (isWord || !chart.Without(row, column).HasDiagonal());
        }

        // With the corner blank, only the variety of the sums tells totals from, say, a triangle of equal flows.
        return Variety(sums) switch
        {
            >= Convincing => true,
            < 2 => false,
            _ => throw fault(row, column, "this row and this column are the sums of the others. "
                + "Write the grand total in this cell if they are totals, or 0 if not."),
        };
    }

    private static int Variety(List<Sum> sums) =>
        sums.Select(sum => sum.Actual).Where(sum => sum != 0).Distinct().Count();

    private string? Label(int row, int column) => chart.Rows?[row].Text ?? chart.Columns?[column].Text;

    private InputException WrongSum(Sum sum) => fault(
        sum.Row,
        sum.Column,
        $"this looks like a total, but it is {Decimals.Text(chart.Entries[sum.Row, sum.Column].Value ?? 0)} and the "
        + $"sum is {sum.Actual.ToString("G15", CultureInfo.InvariantCulture)}. Correct or remove the totals; "
        + "if they are none, give them another label.");

    /// <summary>
    /// Each cell of the two lines against what it would add up, in reading order. A blank corner is none.
    /// </summary>
    private List<Sum> Sums(int row, int column)
    {
        int[] rows = [.. Enumerable.Range(0, chart.RowCount).Where(i => i != row)];
        int[] columns = [.. Enumerable.Range(0, chart.ColumnCount).Where(k => k != column)];
        var sums = new List<Sum>();
        if (column != None)
        {
            sums.AddRange(rows.Select(i => Check(i, column, [i], columns)));
        }

        if (row != None)
        {
            sums.AddRange(columns.Select(k => Check(row, k, rows, [k])));
        }

        if (row != None && column != None && chart.Entries[row, column].Value is not null)
        {
            sums.Add(Check(row, column, rows, [column]));
        }

        return sums;
    }

    /// <summary>Compares a cell with the sum of a block. Every chart is added up so, four times over.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Sum Check(int row, int column, int[] rows, int[] columns)
    {
        decimal stated = chart.Entries[row, column].Value ?? 0;
        double actual = 0;
        double magnitude = 0;
        double rounding = HalfPlaces[stated.Scale];
        foreach (int i in rows)
        {
            foreach (int k in columns)
            {
                decimal term = chart.Entries[i, k].Value ?? 0;
                double value = (double)term;
                actual += value;
                magnitude += Math.Abs(value);
                rounding += HalfPlaces[term.Scale];
            }
        }

        // The cap keeps small numbers with one decimal from matching anything.
        double tolerance = Math.Min(rounding, 0.02 * Math.Abs(actual)) + (1e-13 * magnitude);
        return new Sum(row, column, actual, Math.Abs(actual - (double)stated) <= tolerance);
    }

    private sealed record Sum(int Row, int Column, double Actual, bool Holds);
}

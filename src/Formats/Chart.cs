using QapBnB.Model;

namespace QapBnB.Formats;

/// <summary>A row's or a column's name, and the way to blame the place where it stands.</summary>
internal sealed record Label(string Text, Func<string, InputException> Fault);

/// <summary>A matrix as a file gave it, before its labels are matched to anything.</summary>
/// <param name="Name">Where it came from, for messages.</param>
/// <param name="Values">In the order of the labels.</param>
/// <param name="Rows">Null if the rows have no labels.</param>
/// <param name="Columns">Null if the columns have no labels.</param>
internal sealed record Chart(string Name, decimal[,] Values, IReadOnlyList<Label>? Rows, IReadOnlyList<Label>? Columns)
{
    /// <summary>It came from a list of pairs, which need not name every facility or location.</summary>
    public bool IsSparse { get; init; }

    /// <summary>The points that the distances were measured between, if they were.</summary>
    public decimal[][]? Points { get; init; }

    public IReadOnlyList<string>? RowNames => (Rows ?? Columns)?.Select(label => label.Text).ToList();

    /// <summary>The same chart with its columns in the order of its rows.</summary>
    public Chart Squared()
    {
        int rows = Values.GetLength(0), columns = Values.GetLength(1);
        if (Math.Max(rows, columns) > Problem.MaxSize)
        {
            throw new InputException($"{Name}: the table is {rows} by {columns}; the limit is {Problem.MaxSize}.");
        }

        RefuseRepeats(Rows);
        RefuseRepeats(Columns);
        if (Rows is not null && Columns is not null)
        {
            HashSet<string> keys = [.. Columns.Select(label => Names.Key(label.Text))];
            if (Rows.FirstOrDefault(label => !keys.Contains(Names.Key(label.Text))) is { } lone)
            {
                throw lone.Fault($"the row label {Names.Quote(lone.Text)} heads no column; rows and columns need the same labels.");
            }

            int[] order = Positions(Columns, RowNames, rows, "heads no row; is the file cut short?", byNumber: false);
            return this with { Values = Placed(rows, rows, [.. Enumerable.Range(0, rows)], order), Columns = Rows };
        }

        return rows == columns ? this : throw new InputException(
            $"{Name}: the table has {rows} rows and {columns} columns, so {(rows < columns ? $"row {rows + 1}" : $"column {columns + 1}")} is missing; it must be square.");
    }

    /// <summary>The values with rows and columns in a problem's order: by label where there are labels, else by position.</summary>
    public decimal[,] Arranged(Axis rows, Axis columns) =>
        Placed(rows.Count, columns.Count, Along(Rows, Values.GetLength(0), rows, "rows"), Along(Columns, Values.GetLength(1), columns, "columns"));

    private static void RefuseRepeats(IReadOnlyList<Label>? labels)
    {
        var seen = new HashSet<string>();
        if (labels?.FirstOrDefault(label => !seen.Add(Names.Key(label.Text))) is { } twice)
        {
            throw twice.Fault($"the label {Names.Quote(twice.Text)} appears twice.");
        }
    }

    private static int[] Positions(IReadOnlyList<Label> labels, IReadOnlyList<string>? names, int count, string complaint, bool byNumber)
    {
        Dictionary<string, int> known = names?.Index().ToDictionary(entry => Names.Key(entry.Item), entry => entry.Index) ?? [];
        var taken = new HashSet<int>();
        return [.. labels.Select(label =>
            (known.TryGetValue(Names.Key(label.Text), out int index) ? index : byNumber ? Names.Find(label.Text, null, count) : -1) is var found && found < 0
                ? throw label.Fault($"the label {Names.Quote(label.Text)} {complaint}")
                : taken.Add(found) ? found : throw label.Fault($"the label {Names.Quote(label.Text)} appears twice."))];
    }

    private int[] Along(IReadOnlyList<Label>? labels, int given, Axis axis, string what)
    {
        int[] positions = labels is null ? [.. Enumerable.Range(0, given)] : Positions(labels, axis.Names, axis.Count, $"names no {axis.Kind} of the problem.", byNumber: true);
        return given == axis.Count || IsSparse ? positions
            : throw new InputException($"{Name}: the table has {given} {what}, but needs {axis.Count}, one per {axis.Kind}.");
    }

    private decimal[,] Placed(int rows, int columns, int[] rowOrder, int[] columnOrder)
    {
        var placed = new decimal[rows, columns];
        for (int i = 0; i < rowOrder.Length; i++)
        {
            for (int k = 0; k < columnOrder.Length; k++)
            {
                placed[rowOrder[i], columnOrder[k]] = Values[i, k];
            }
        }

        return placed;
    }
}

/// <summary>A problem's facilities, or its locations.</summary>
internal sealed record Axis(string Kind, int Count, IReadOnlyList<string>? Names);

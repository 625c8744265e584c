using QapBnB.Model;

namespace QapBnB.Formats;

/// <summary>A matrix as a file gave it, before its labels are matched to anything.</summary>
/// <param name="Name">Where it came from, for messages.</param>
/// <param name="Entries">In the order of the labels.</param>
/// <param name="Rows">Null if the rows have no labels.</param>
/// <param name="Columns">Null if the columns have no labels.</param>
internal sealed record Chart(string Name, Entry[,] Entries, IReadOnlyList<Label>? Rows, IReadOnlyList<Label>? Columns)
{
    /// <summary>It came from a list of pairs, which need not name every facility or location.</summary>
    public bool IsList { get; init; }

    /// <summary>Its names stand in the order in which a list happened to mention them.</summary>
    public bool IsUnordered { get; init; }

    /// <summary>A full matrix that a program wrote: no distance is missing unless the user says so.</summary>
    public bool IsAsWritten { get; init; }

    /// <summary>The points that the distances were measured between, if they were.</summary>
    public decimal[][]? Points { get; init; }

    /// <summary>Where those points are drawn.</summary>
    public IReadOnlyList<Position>? Positions { get; init; }

    /// <summary>What a table of flows is called in a result, if not by its <see cref="Name"/>.</summary>
    public string? Title { get; init; }

    public int RowCount => Entries.GetLength(0);

    public int ColumnCount => Entries.GetLength(1);

    public static NameIndex? Index(string kind, IReadOnlyList<Label>? labels) =>
        labels is null ? null : new NameIndex(kind, labels.Count, [.. labels.Select(label => label.Text)]);

    public static void RefuseRepeats(IReadOnlyList<Label>? labels)
    {
        var seen = new HashSet<string>();
        if (labels?.FirstOrDefault(label => !seen.Add(Names.Spelling(label.Text))) is { } twice)
        {
            throw Repeated(twice);
        }
    }

    /// <summary>The facilities or the locations of a square chart.</summary>
    public NameIndex Axis(string kind) => Index(kind, Rows ?? Columns) ?? new NameIndex(kind, RowCount, null);

    /// <summary>The numbers, with 0 for each blank.</summary>
    public decimal[,] Numbers() => Matrices.Build(RowCount, ColumnCount, (i, k) => Entries[i, k].Value ?? 0);

    public bool HasDiagonal() => Enumerable.Range(0, Math.Min(RowCount, ColumnCount)).Any(i => Entries[i, i].IsNotZero);

    public bool HasBlank() => HasCell((i, k) => Entries[i, k] is { Value: null, IsForbidden: false });

    /// <summary>Whether a cell off the diagonal is blank or 0.</summary>
    public bool HasGap() => HasCell((i, k) => i != k && !Entries[i, k].IsNotZero);

    /// <summary>
    /// Whether entries that pass the test lie on one side of a square chart's diagonal, and one only.
    /// </summary>
    public bool IsTriangular(Func<Entry, bool> isFilled) =>
        HasBelow((i, k) => isFilled(Entries[i, k])) != HasBelow((i, k) => isFilled(Entries[k, i]));

    /// <summary>The chart without a row and a column; -1 leaves none out.</summary>
    public Chart Without(int row, int column)
    {
        int[] rows = [.. Enumerable.Range(0, RowCount).Where(i => i != row)];
        int[] columns = [.. Enumerable.Range(0, ColumnCount).Where(k => k != column)];
        return this with
        {
            Entries = Matrices.Build(rows.Length, columns.Length, (i, k) => Entries[rows[i], columns[k]]),
            Rows = Rows is null ? null : Array.ConvertAll(rows, i => Rows[i]),
            Columns = Columns is null ? null : Array.ConvertAll(columns, k => Columns[k]),
        };
    }

    /// <summary>The same chart with its columns in the order of its rows.</summary>
    public Chart Squared()
    {
        if (Math.Max(RowCount, ColumnCount) > Problem.MaxSize)
        {
            throw new InputException(
                $"{Name}: the table is {RowCount} by {ColumnCount}; the limit is {Problem.MaxSize}.");
        }

        RefuseRepeats(Rows);
        RefuseRepeats(Columns);
        if (Rows is null || Columns is null)
        {
            string missing = RowCount < ColumnCount ? $"row {RowCount + 1}" : $"column {ColumnCount + 1}";
            return RowCount == ColumnCount ? this : throw new InputException(
                $"{Name}: the table has {RowCount} rows and {ColumnCount} columns, so {missing} is missing; "
                + "it must be square.");
        }

        // A mileage chart may leave out the first row and the last column, or the reverse, since they would be empty.
        if ((Staggered(Rows, Columns) ?? Staggered(Columns, Rows)) is { } all
            && IsTriangular(entry => entry.Value is not null))
        {
            return (this with { IsList = true }).On(all, "label") with { IsList = false };
        }

        int[] order = IndicesOf(Rows, Index("column", Columns)!.FindName, label =>
            $"the row label {label} heads no column; rows and columns need the same labels.");
        if (Enumerable.Range(0, ColumnCount).Except(order).FirstOrDefault(-1) is >= 0 and var spare)
        {
            throw Columns[spare].Fault(
                $"the label {Names.Quote(Columns[spare].Text)} heads no row; is the file cut short?");
        }

        Entry[,] ordered = order.SequenceEqual(order.Order())
            ? Entries
            : Matrices.Build(RowCount, RowCount, (i, k) => Entries[i, order[k]]);
        return this with { Entries = ordered, Columns = Rows };
    }

    /// <summary>The square chart with these labels, in their order.</summary>
    public Chart On(IReadOnlyList<Label> labels, string kind)
    {
        RefuseRepeats(labels);
        NameIndex axis = Index(kind, labels)!;
        int[] rows = Along(Rows, RowCount, "rows", axis, null);
        int[] columns = Along(Columns, ColumnCount, "columns", axis, null);
        return this with
        {
            Entries = Placed(axis.Count, axis.Count, rows, columns),
            Rows = labels,
            Columns = labels,
            IsUnordered = false,
            Points = Points?.Index().OrderBy(point => rows[point.Index]).Select(point => point.Item).ToArray(),
            Positions = Positions?.Index().OrderBy(point => rows[point.Index]).Select(point => point.Item).ToArray(),
        };
    }

    /// <summary>
    /// Linear costs with a row per facility and a column per point: by label if any, else by position.
    /// </summary>
    public Chart On(Axes axes)
    {
        int[] rows = Along(Rows, RowCount, "rows", axes.Facilities, null);
        int[] columns = Along(Columns, ColumnCount, "columns", axes.Points, axes.Locations);
        return new Chart(Name, Placed(axes.Facilities.Count, axes.Points.Count, rows, columns), null, null);
    }

    private static InputException Repeated(Label label) =>
        label.Fault($"the label {Names.Quote(label.Text)} appears twice.");

    /// <summary>
    /// All the labels, if the second list is the first moved on by one to a new name; otherwise null.
    /// </summary>
    private static List<Label>? Staggered(IReadOnlyList<Label> first, IReadOnlyList<Label> second)
    {
        static string Key(Label label) => Names.Key(label.Text);
        bool isStaggered = first.Count > 1
            && first.Skip(1).Select(Key).SequenceEqual(second.SkipLast(1).Select(Key))
            && !first.Select(Key).Contains(Key(second[^1]))
            && !second.Select(Key).Contains(Key(first[0]))
            && !Totals.IsWord(first[0].Text)
            && !Totals.IsWord(second[^1].Text);
        return isStaggered ? [.. first, second[^1]] : null;
    }

    private static int[] IndicesOf(IReadOnlyList<Label> labels, Func<string, int> find, Func<string, string> complaint)
    {
        var taken = new HashSet<int>();
        return [.. labels.Select(label => find(label.Text) switch
        {
            < 0 => throw label.Fault(complaint(Names.Quote(label.Text))),
            var position => taken.Add(position) ? position : throw Repeated(label),
        })];
    }

    private bool HasBelow(Func<int, int, bool> holds) => HasCell((i, k) => k < i && holds(i, k));

    private bool HasCell(Func<int, int, bool> holds)
    {
        for (int i = 0; i < RowCount; i++)
        {
            for (int k = 0; k < ColumnCount; k++)
            {
                if (holds(i, k))
                {
                    return true;
                }
            }
        }

        return false;
    }

    /// <summary>Where each row, or each column, lies on an axis, of which a table must cover the needed part.</summary>
    private int[] Along(
        IReadOnlyList<Label>? labels, int given, string lines, NameIndex axis, IReadOnlyList<int>? needed)
    {
        int[] all = [.. Enumerable.Range(0, axis.Count)];
        needed ??= all;
        if (labels is null)
        {
            return given == axis.Count || given == needed.Count
                ? [.. given == axis.Count ? all : needed]
                : throw new InputException(
                    $"{Name}: the table has {given} {lines}, but needs {needed.Count}, one per {axis.Kind}.");
        }

        int[] positions =
            IndicesOf(labels, axis.Find, label => $"the label {label} names no {axis.Kind} of the problem.");
        int missing = IsList ? -1 : needed.Except(positions).FirstOrDefault(-1);
        return missing < 0 ? positions : throw new InputException(
            $"{Name}: none of the table's {lines} is for {Names.Describe(axis.Kind, axis.Labels, missing)}.");
    }

    private Entry[,] Placed(int rowCount, int columnCount, int[] rows, int[] columns)
    {
        var placed = new Entry[rowCount, columnCount];
        for (int i = 0; i < rows.Length; i++)
        {
            for (int k = 0; k < columns.Length; k++)
            {
                placed[rows[i], columns[k]] = Entries[i, k];
            }
        }

        return placed;
    }
}

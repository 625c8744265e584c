using System.Text.Json;
using QapBnB.Model;

namespace QapBnB.Formats;

/// <summary>Reads a JSON list as a chart: rows of numbers, or objects whose keys are a table's headings.</summary>
internal static class JsonCharts
{
    /// <summary>More keys than this in one list's objects are names, not headings.</summary>
    private const int MostKeys = 64;

    public static bool ArePoints(JsonInput list) =>
        First(list) is { Kind: JsonValueKind.Object } item
        && item.Members().ContainsKey("x")
        && item.Members().ContainsKey("y");

    /// <summary>
    /// A matrix or an edge list. <paramref name="declared"/> has the names that are known from elsewhere.
    /// </summary>
    public static Chart Read(JsonInput list, Role role, (NameIndex?, NameIndex?) declared, ReadOptions options)
    {
        Table? table = First(list) switch
        {
            { Kind: JsonValueKind.Object } => OfObjects(list),
            { Kind: JsonValueKind.Array } row when IsEdge(row, role) => OfTuples(list),
            _ => null,
        };
        if (table is null)
        {
            bool isRated = role == Role.Flow && AreRatings(list, options);
            Entry[][] rows = isRated
                ? RatedRows(list, options)
                : Rows(list, Problem.MaxSize, cell => ToEntry(cell, role));
            return new Chart(list.Name, Matrices.Build(rows.Length, rows[0].Length, (i, k) => rows[i][k]), null, null)
            {
                IsAsWritten = rows.All(row => !row.Contains(default)),
            };
        }

        var edgeTable = new EdgeTable(table, role, options);
        IEnumerable<Edge> edges = edgeTable.WithHeadings() ?? edgeTable.LetterPairs() ?? throw list.Fault(
            $"each entry needs the keys {(role == Role.Linear ? "facility, location" : "from, to")} and amount.");
        return EdgeList.ToChart(list.Name, edges, role, declared, options);
    }

    public static Chart Points(JsonInput list, Metric metric, ReadOptions options)
    {
        if (First(list) is { Kind: JsonValueKind.Object })
        {
            return PointTable.Read(OfObjects(list), metric, options);
        }

        decimal[][] points = Rows(list, 3, cell => cell.Number());
        return options.FloorHeight is not null && points[0].Length < 3
            ? throw list.Fault("with a floor height, each point is [x, y, floor].")
            : Coordinates.ToChart(list.Name, points, null, metric, options.FloorHeight);
    }

    public static PositionList Positions(JsonInput list) => First(list).Kind == JsonValueKind.Object
        ? PointTable.ReadPositions(OfObjects(list))
        : new PositionList(list.Name, Array.ConvertAll(Rows(list, 3, cell => cell.Number()), PositionList.Of), null);

    /// <summary>Whether a list holds whole tables, not the rows or the edges of one.</summary>
    public static bool AreTables(JsonInput list) =>
        First(list) is { Kind: JsonValueKind.Array } item
        && item.Items(JsonInput.MaxEntries).FirstOrDefault() is { Kind: JsonValueKind.Array or JsonValueKind.Object };

    private static bool AreRatings(JsonInput matrix, ReadOptions options)
    {
        IEnumerable<JsonInput> cells = matrix.Items(Problem.MaxSize).SelectMany(row => row.Items(Problem.MaxSize));
        return cells.Take(2 * Problem.MaxSize).Any(cell => cell.Kind == JsonValueKind.String)
            && Ratings.Fill(cells.Select(Cell), options);
    }

    private static Entry[][] RatedRows(JsonInput matrix, ReadOptions options)
    {
        Ratings.NoteDefaults(matrix.Name, options);
        return [.. Rows(matrix, Problem.MaxSize, cell => cell).Select((row, i) => row
            .Select((cell, k) =>
                i == k && Grid.IsCross(Cell(cell)) ? default : Ratings.Read(Cell(cell), options, cell.Fault))
            .ToArray())];
    }

    private static JsonInput First(JsonInput list) =>
        list.Items(JsonInput.MaxEntries).FirstOrDefault() ?? throw list.Fault("the list is empty.");

    /// <summary>Two names and perhaps an amount, as in ["Saw", "Mill", 25].</summary>
    private static bool IsEdge(JsonInput row, Role role)
    {
        bool IsName(JsonInput cell) => cell.Kind == JsonValueKind.String
            && (role == Role.Linear ? NumberReader.IsWord(cell.Text()) : NumberReader.IsText(cell.Text()));
        if (row.Items(Problem.MaxSize).ToList() is not { Count: 2 or 3 } cells || !cells[..2].TrueForAll(IsName))
        {
            return false;
        }

        // A row of a closeness chart has nothing but ratings.
        bool IsRating(JsonInput cell) => role == Role.Flow && Ratings.IsLetter(cell.Text());
        return cells is not [_, _, { Kind: JsonValueKind.String } amount]
            || (IsRating(amount) && !cells.TrueForAll(IsRating));
    }

    private static Entry ToEntry(JsonInput cell, Role role) => (role, cell.Kind) switch
    {
        (Role.Distance, JsonValueKind.Null) => default,
        (Role.Linear, JsonValueKind.String) when Grid.IsCross(cell.Text()) => Entry.Forbidden,
        _ => new Entry(cell.Number()),
    };

    private static T[][] Rows<T>(JsonInput list, int mostColumns, Func<JsonInput, T> read)
    {
        var rows = new List<T[]>();
        foreach (JsonInput item in list.Items(Problem.MaxSize))
        {
            rows.Add([.. item.Items(mostColumns).Select(read)]);
            if (rows[^1].Length != rows[0].Length)
            {
                throw item.Fault(
                    $"row {rows.Count} has {rows[^1].Length} numbers, but the first has {rows[0].Length}.");
            }
        }

        return rows is [] or [[], ..] ? throw list.Fault("the list is empty.") : [.. rows];
    }

    private static Table OfObjects(JsonInput list)
    {
        var keys = new OrderedDictionary<string, int>(StringComparer.OrdinalIgnoreCase);
        var rows = new List<string[]>();
        foreach (JsonInput item in list.Items(JsonInput.MaxEntries))
        {
            Dictionary<string, JsonInput> members = item.Members();
            foreach (string key in members.Keys)
            {
                keys.TryAdd(key, keys.Count);
            }

            if (keys.Count > MostKeys || (long)keys.Count * rows.Count > Grid.MaxCells)
            {
                throw item.Fault("the entries have too many keys.");
            }

            rows.Add([.. keys.Keys.Select(key => members.GetValueOrDefault(key) is { } value ? Cell(value) : "")]);
        }

        string[] headings = [.. keys.Keys];
        return ToTable(list, headings, rows, column => "." + Names.Printable(headings[column]));
    }

    private static Table OfTuples(JsonInput list)
    {
        List<string[]> rows =
            [.. list.Items(JsonInput.MaxEntries).Select(item => item.Items(3).Select(Cell).ToArray())];
        string[] headings = rows.Exists(row => row.Length == 3) ? ["from", "to", "amount"] : ["from", "to"];
        return ToTable(list, headings, rows, column => $"[{column}]");
    }

    private static string Cell(JsonInput value) => value.Kind == JsonValueKind.Null ? "" : value.Written();

    /// <summary>The headings become row -1, so that each other row's number is its index in the list.</summary>
    private static Table ToTable(JsonInput list, string[] headings, List<string[]> cells, Func<int, string> step)
    {
        List<GridRow> rows = [.. cells.Prepend(headings).Select((row, index) => new GridRow(index - 1, row))];
        if (rows.Find(row => row.IsEmpty) is { } empty)
        {
            throw list.Fault($"entry {Math.Max(empty.Number, 0) + 1} is empty.");
        }

        string Place(int row, int column) => row < 0 ? list.Name : $"{list.Name}[{row}]{step(column)}";
        return Table.Whole(new Grid(list.Name, rows, JsonInput.Numbers, Place));
    }
}

using QapBnB.Model;

namespace QapBnB.Formats;

/// <summary>Reads a table of points: which columns are names, axes and floors, and that no other one matters.</summary>
internal sealed class PointTable
{
    private const int None = -1;

    private static readonly string[] NameWords = ["NAME", "LOCATION", "ID", "LABEL", "ROOM"];
    private static readonly string[] FloorWords = ["FLOOR", "LEVEL", "STOREY", "STORY"];

    private readonly Table table;
    private readonly Grid grid;
    private readonly List<GridRow> rows;
    private readonly List<int> axes;
    private readonly int names;
    private readonly int floors;

    private PointTable(Table table)
    {
        this.table = table;
        grid = table.Grid;
        axes = [.. table.Headed("X").Take(1), .. table.Headed("Y").Take(1), .. table.Headed("Z").Take(1)];
        bool isHeaded = axes.Count > 0 || NumberReader.IsText(table.Head[table.Right - 1]);
        rows = isHeaded ? [.. table.Body] : table.Rows;
        floors = isHeaded ? table.Find(FloorWords) : None;
        names = isHeaded ? table.Headed(NameWords).FirstOrDefault(None) : None;
        if (axes.Count > 0)
        {
            if (table.Headed("X").Count != 1 || table.Headed("Y").Count != 1)
            {
                throw HeadingFault("points need one column x and a column y; on a line, let y be 0.");
            }

            // Numbers after the axes are more likely a height or an area than names.
            bool CanName(int column) => !table.IsNotes(column) && (column < axes.Min() || HasText(column));
            names = names != None ? names : table.Columns.Except([.. axes, floors]).FirstOrDefault(CanName, None);
            return;
        }

        if (table.Find("LAT", "LATITUDE") != None)
        {
            throw HeadingFault("degrees of latitude and longitude differ in length; project them to x and y first.");
        }

        names = names == None && HasText(table.Left) && floors != table.Left ? table.Left : names;
        axes = [.. table.Columns.Except([names, floors])];

        // A third column is a height only where it has no heading that could say otherwise, and is not the names.
        if (axes.Count == 0 || axes.Count > (isHeaded || names == None ? 2 : 3))
        {
            throw HeadingFault("the table must list points; head its columns name, x, y and perhaps z.");
        }
    }

    /// <summary>Whether the headings are x and y, and not just two of the labels of a matrix.</summary>
    public static bool IsIn(Table table) =>
        table.Headed("X") is [var x, ..]
        && table.Headed("Y") is [var y, ..]
        && !(table.LabelsRow(x) && table.LabelsRow(y))
        && (table.Width <= 6 || table.Rows.Count != table.Width + 1);

    public static Chart Read(Table table, Metric metric, ReadOptions options) =>
        new PointTable(table).Read(metric, options);

    /// <summary>Points that are only drawn, so that other columns do not matter.</summary>
    public static PositionList ReadPositions(Table table)
    {
        var points = new PointTable(table);
        Coordinates.CheckCount(table.Grid.Name, points.rows.Count);
        return new PositionList(table.Grid.Name, points.Positions(), points.Labels());
    }

    private List<Label>? Labels() => names == None ? null : rows.ConvertAll(row => grid.Label(row, names));

    /// <summary>Floors that have names, such as Ground, are numbered as they come.</summary>
    private List<Position> Positions()
    {
        List<string> storeys = floors != None && rows.Exists(row => !NumberReader.LooksNumeric(row[floors]))
            ? [.. rows.Select(row => Names.Key(row[floors])).Distinct()]
            : [];
        return rows.ConvertAll(row =>
        {
            Position position = PositionList.Of([.. axes.Select(column => Coordinate(row, column))]);
            return floors == None ? position : position with
            {
                Floor = storeys.Count > 0 ? storeys.IndexOf(Names.Key(row[floors])) : Coordinate(row, floors),
                FloorName = storeys.Count > 0 && row[floors] != "" ? Names.Tidy(row[floors]) : null,
            };
        });
    }

    private Chart Read(Metric metric, ReadOptions options)
    {
        Coordinates.CheckCount(grid.Name, rows.Count);
        List<Label>? labels = Labels();
        if (labels is [_, .., var last] && Totals.IsWord(last.Text))
        {
            throw last.Fault("a total is no point; remove the row, or give it another name.");
        }

        CheckFloors(options.FloorHeight);
        List<int> used = options.FloorHeight is null ? axes : [.. axes, floors];
        decimal[][] points = [.. rows.Select(row => used.Select(column => Coordinate(row, column)).ToArray())];
        List<int> unused = [.. table.Columns.Except([.. used, names, .. table.Headed(NameWords)])];
        unused.RemoveAll(column => column == table.Left && table.Head[column] == "");
        RefuseHiddenDifference(points, unused);
        foreach (int column in unused.Where(column => !HasText(column) && Varies(column)))
        {
            options.Note?.Invoke(
                $"{grid.Name}: the column {Names.Quote(table.Head[column])} plays no part in the distances.");
        }

        return Coordinates.ToChart(grid.Name, points, labels, metric, options.FloorHeight) with
        {
            Positions = Positions(),
        };
    }

    private bool HasText(int column) => rows.Exists(row => NumberReader.IsText(row[column]));

    private bool Varies(int column) => rows.Exists(row => Names.Key(row[column]) != Names.Key(rows[0][column]));

    private InputException HeadingFault(string cause) => grid.Fault(table.Head, table.Left, cause);

    private decimal Coordinate(GridRow row, int column) =>
        row[column] == "" ? throw grid.Fault(row, column, "the coordinate is missing.") : grid.Number(row, column) ?? 0;

    private void CheckFloors(decimal? floorHeight)
    {
        bool hasHeights = axes.Count == 3;
        if (floorHeight is not null && (floors == None || hasHeights))
        {
            throw HeadingFault(
                "ReadOptions.FloorHeight needs a column headed floor, level or storey, and none headed z.");
        }

        if (floorHeight is null && floors != None && Varies(floors) && !(hasHeights && Varies(axes[2])))
        {
            throw grid.Fault(table.Head, floors, $"the column {Names.Quote(table.Head[floors])} puts the points on "
                + "several floors; give ReadOptions.FloorHeight, the distance from one floor to the next.");
        }
    }

    /// <summary>Two locations at one point that another column tells apart: that column is a missed axis.</summary>
    private void RefuseHiddenDifference(decimal[][] points, List<int> unused)
    {
        var firstAt = new Dictionary<string, GridRow>();
        foreach ((int index, GridRow row) in rows.Index())
        {
            string place = string.Join(' ', points[index].Select(Decimals.Text));
            GridRow first = firstAt.TryAdd(place, row) ? row : firstAt[place];
            int column = unused.FirstOrDefault(column => Names.Key(row[column]) != Names.Key(first[column]), None);
            if (column != None)
            {
                string pair = names == None
                    ? "this location and an earlier one"
                    : $"{Names.Quote(first[names])} and {Names.Quote(row[names])}";
                throw grid.Fault(row, column, $"{pair} lie at one point, but the column "
                    + $"{Names.Quote(table.Head[column])} tells them apart. "
                    + "Head it z, or floor with ReadOptions.FloorHeight; or remove it.");
            }
        }
    }
}

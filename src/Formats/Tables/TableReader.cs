namespace QapBnB.Formats;

/// <summary>Reads one of a problem's tables from a file or a sheet of its own, in whichever form it has.</summary>
/// <param name="File">Delimited text, JSON or a workbook.</param>
/// <param name="Selector">What follows the # after a workbook's name; otherwise empty.</param>
internal sealed record TableReader(InputFile File, string Selector = "")
{
    /// <summary>The bytes from which a table's text and cells add noticeably to the peak of memory.</summary>
    private const int LargeFile = 2 << 20;

    /// <summary>Loads a file, or a part of a workbook as in book.xlsx#Sheet!B4:J12.</summary>
    public static TableReader At(string table)
    {
        string path = ProblemFile.PathOf(table);
        return new TableReader(InputFile.Load(path), path == table ? "" : table[(path.Length + 1)..]);
    }

    public static ProblemParts Parts(
        string name, List<TableReader> flows, TableReader distance, TableReader? linear, ReadOptions options)
    {
        List<Chart> charts = flows.ConvertAll(flow => flow.Read(Role.Flow, null, options).Squared() with
        {
            Title = flow.Selector == "" ? flow.File.Name : $"{flow.File.Name}#{flow.Selector}",
        });
        Chart distances = distance.Read(Role.Distance, null, options).Squared();
        return new ProblemParts(
            name, FlowCharts.Aligned(charts, options), distances, axes => linear?.Read(Role.Linear, axes, options));
    }

    /// <summary>Distances are measured if a metric is given, and it must be if they are coordinates.</summary>
    public static Metric? MetricFor(string name, bool areCoordinates, ReadOptions options)
    {
        if (options.Metric is not null || (!areCoordinates && options.FloorHeight is null))
        {
            return options.Metric;
        }

        string cause = areCoordinates ? "these are coordinates" : "ReadOptions.FloorHeight is for coordinates";
        throw new InputException($"{name}: {cause}; give Metric.Manhattan or Metric.Euclidean.");
    }

    public bool IsJson(ReadOptions options)
    {
        if (!File.IsWorkbook && Selector != "")
        {
            throw File.Fault("only a workbook has sheets and ranges.");
        }

        return !File.IsWorkbook && JsonInput.Starts(File.Opening(options));
    }

    /// <summary>The cells of delimited text, or of a sheet: by default the one with this title.</summary>
    public Grid ReadGrid(string title, ReadOptions options)
    {
        if (IsJson(options))
        {
            throw File.Fault("a table in CSV or in a workbook is expected, not JSON.");
        }

        return File.IsWorkbook
            ? Workbook.Open(File).Read(Selector, title, options)
            : DelimitedReader.Read(File, options);
    }

    public PositionList ReadPositions(ReadOptions options) => IsJson(options)
        ? JsonCharts.Positions(JsonInput.Parse(File, options))
        : PointTable.ReadPositions(Table.In(ReadGrid("Positions", options)));

    private Chart Read(Role role, Axes? axes, ReadOptions options)
    {
        Chart chart = Parse(role, axes, options);
        if (File.Bytes.Length >= LargeFile)
        {
            // The text and the cells take up to ten times the file's size, and would pile up from table to table.
            GC.Collect();
        }

        return chart;
    }

    private Chart Parse(Role role, Axes? axes, ReadOptions options)
    {
        if (IsJson(options))
        {
            JsonInput list = JsonInput.Parse(File, options);
            return role == Role.Distance && MetricFor(File.Name, JsonCharts.ArePoints(list), options) is { } given
                ? JsonCharts.Points(list, given, options)
                : JsonCharts.Read(list, role, (axes?.Facilities, axes?.Points), options);
        }

        var table = Table.In(ReadGrid(role.ToString(), options));
        if (role == Role.Flow && ClosenessTable.Read(table, options) is { } rated)
        {
            return rated;
        }

        if (role == Role.Distance && MetricFor(table.Grid.Name, PointTable.IsIn(table), options) is { } metric)
        {
            return PointTable.Read(table, metric, options);
        }

        return new EdgeTable(table, role, options).Read() is { } edges
            ? EdgeList.ToChart(table.Grid.Name, edges, role, (axes?.Facilities, axes?.Points), options)
            : MatrixTable.Read(table, role, axes, options);
    }
}

namespace QapBnB.Formats;

/// <summary>Reads one of a problem's matrices from a file or a sheet of its own, in whichever form it has.</summary>
/// <param name="File">Delimited text, JSON or a workbook.</param>
/// <param name="Selector">What follows the # after a workbook's name; otherwise empty.</param>
internal sealed record TableReader(InputFile File, string Selector = "")
{
    /// <summary>The bytes from which a table's text and cells add noticeably to the peak of memory.</summary>
    private const int LargeFile = 2 << 20;

    public static Problem Join(
        string name, TableReader flow, TableReader distance, TableReader? linear, ReadOptions options)
    {
        Chart flows = flow.Read(Role.Flow, null, options).Squared();
        Chart distances = distance.Read(Role.Distance, null, options).Squared();
        return new ProblemParts(name, flows, distances, axes => linear?.Read(Role.Linear, axes, options)).Join(options);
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
        if (!File.IsWorkbook && Selector != "")
        {
            throw File.Fault("only a workbook has sheets and ranges.");
        }

        if (!File.IsWorkbook && JsonInput.Starts(File.Opening(options)))
        {
            JsonInput list = JsonInput.Parse(File, options);
            return role == Role.Distance && MetricFor(File.Name, JsonCharts.ArePoints(list), options) is { } given
                ? JsonCharts.Points(list, given, options)
                : JsonCharts.Read(list, role, (axes?.Facilities, axes?.Points), options);
        }

        var table = Table.In(
            File.IsWorkbook ? Workbook.Open(File).Read(Selector, role, options) : DelimitedReader.Read(File, options));
        if (role == Role.Distance && MetricFor(table.Grid.Name, PointTable.IsIn(table), options) is { } metric)
        {
            return PointTable.Read(table, metric, options);
        }

        return new EdgeTable(table, role, options).Read() is { } edges
            ? EdgeList.ToChart(table.Grid.Name, edges, role, (axes?.Facilities, axes?.Points), options)
            : MatrixTable.Read(table, role, axes, options);
    }
}

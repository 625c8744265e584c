using QapBnB.Formats;
using QapBnB.Model;

namespace QapBnB;

/// <summary>Reads problems from files. A path of "-" is standard input; docs/input.md describes every form.</summary>
public static class ProblemFile
{
    /// <summary>Reads a whole problem: QAPLIB's .dat or .qap, JSON, or a workbook with sheets named Flow, Distance and perhaps Linear.</summary>
    /// <exception cref="InputException">The file cannot be read or used; the message names the place and the cause.</exception>
    public static Problem Read(string path, ReadOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(path);
        return Read(InputFile.Load(path), Checked(options));
    }

    /// <summary>
    /// Reads a problem from separate tables: matrices, edge lists or coordinates, in CSV, TSV or a workbook.
    /// Name a sheet and a range as in book.xlsx#Sheet!B4:J12.
    /// </summary>
    /// <exception cref="InputException">A file cannot be read or used; the message names the place and the cause.</exception>
    public static Problem ReadTables(string flowPath, string distancePath, string? linearPath = null, ReadOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(flowPath);
        ArgumentNullException.ThrowIfNull(distancePath);
        if (((string?[])[flowPath, distancePath, linearPath]).Count(path => path == "-") > 1)
        {
            throw new InputException("Only one table can come from standard input.");
        }

        ReadOptions chosen = Checked(options);
        Grid Load(string path, string role)
        {
            (string file, string selector) = SplitSelector(path);
            return GridOf(InputFile.Load(file), selector, role, chosen);
        }

        return Join(Load(flowPath, "flow"), Load(distancePath, "distance"), linearPath is null ? null : Load(linearPath, "linear"), chosen);
    }

    internal static Problem Read(InputFile file, ReadOptions options)
    {
        if (file.IsWorkbook)
        {
            IReadOnlyList<string> sheets = WorkbookReader.SheetNames(file);
            Grid? Sheet(string role) => WorkbookReader.SheetFor(sheets, role) < 0 ? null : GridOf(file, "", role, options);
            return Sheet("flow") is { } flow && Sheet("distance") is { } distance ? Join(flow, distance, Sheet("linear"), options)
                : throw file.Fault($"a workbook needs sheets named Flow and Distance, and this has {string.Join(", ", sheets.Select(Names.Quote))}. "
                    + "Or name each table, as in --flow FILE.xlsx#Sheet!B4:J12.");
        }

        string text = file.Text(options);
        return JsonInput.Starts(text) ? JsonProblemReader.Read(file, text, options)
            : Path.GetExtension(file.Name).ToUpperInvariant() is ".CSV" or ".TSV" ? throw file.Fault("one table is not a whole problem; give --flow FILE and --distance FILE.")
            : options.Metric is not null ? throw file.Fault("a metric needs coordinates, and this file holds matrices.")
            : QaplibReader.Read(file, text, options);
    }

    /// <summary>The file's own path, and what follows a # in the argument.</summary>
    internal static (string File, string Selector) SplitSelector(string path)
    {
        for (int mark = File.Exists(path) ? -1 : path.IndexOf('#'); mark >= 0; mark = path.IndexOf('#', mark + 1))
        {
            if (File.Exists(path[..mark]) || path[..mark] == "-")
            {
                return (path[..mark], path[(mark + 1)..]);
            }
        }

        return (path, "");
    }

    internal static Grid GridOf(InputFile file, string selector, string role, ReadOptions options) =>
        file.IsWorkbook ? WorkbookReader.Read(file, selector, role, options)
        : selector.Length > 0 ? throw file.Fault("only a workbook has sheets and ranges.")
        : DelimitedReader.Read(file, file.Text(options), options);

    internal static Problem Join(Grid flow, Grid distance, Grid? linear, ReadOptions options) => ProblemParts.Join(
        $"{flow.Name} with {distance.Name}",
        ChartOf(new Table(flow), "flow", null, options).Squared(),
        DistancesOf(new Table(distance), options).Squared(),
        (facilities, locations) => linear is null ? null : ChartOf(new Table(linear), "linear", (facilities.Count, locations.Count), options),
        options);

    private static ReadOptions Checked(ReadOptions? options) =>
        options?.DecimalMark is null or '.' or ',' ? options ?? new ReadOptions() : throw new InputException("The decimal mark must be '.' or ','.");

    private static Chart DistancesOf(Table table, ReadOptions options) =>
        options.Metric is { } metric ? Coordinates.Read(table, metric)
        : Coordinates.AreIn(table) ? throw table.Grid.Fault("these are coordinates; give --metric manhattan or --metric euclidean.")
        : ChartOf(table, "distance", null, options);

    private static Chart ChartOf(Table table, string role, (int, int)? shape, ReadOptions options) =>
        EdgeList.In(table) is { } edges ? EdgeList.ToChart(table.Grid.Name, edges, role, options) : MatrixTable.Read(table, shape, options);
}

using QapBnB.Formats;
using QapBnB.Model;

namespace QapBnB;

/// <summary>
/// Reads problems from files and streams. A path of "-" is standard input; docs/input.md has every form.
/// </summary>
public static class ProblemFile
{
    /// <summary>
    /// Reads a whole problem: QAPLIB's .dat or .qap, JSON, or a workbook with sheets named Flow, Distance and perhaps
    /// Linear, Rules, Current and Positions.
    /// </summary>
    /// <exception cref="InputException">The file cannot be read or used; the message says where and why.</exception>
    public static Problem Read(string path, ReadOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(path);
        return Draft.Complete(options, all => Read(InputFile.Load(path), all));
    }

    /// <summary>
    /// Reads a whole problem, in any form that a file may have, from the rest of a stream. It stays open.
    /// </summary>
    /// <exception cref="InputException">The contents cannot be used; the message says where and why.</exception>
    public static Problem ReadFrom(Stream stream, ReadOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(stream);
        return Draft.Complete(options, all => Read(InputFile.Load(stream, "problem"), all));
    }

    /// <summary>
    /// Reads a problem from separate tables: matrices, edge lists or coordinates, in CSV, TSV, JSON or a workbook.
    /// Name a sheet and a range as in book.xlsx#Sheet!B4:J12. If the flows and the distances are in one workbook, its
    /// sheets Rules, Current and Positions are read too.
    /// </summary>
    /// <exception cref="InputException">A file cannot be read or used; the message says where and why.</exception>
    public static Problem ReadTables(
        string flowPath, string distancePath, string? linearPath = null, ReadOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(flowPath);
        return ReadWeightedTables([flowPath], distancePath, linearPath, options);
    }

    /// <summary>
    /// The same as <see cref="ReadTables"/>, with several tables of flows. They are matched by label, and added up with
    /// the <see cref="ReadOptions.Weights"/>.
    /// </summary>
    /// <exception cref="InputException">A file cannot be read or used; the message says where and why.</exception>
    public static Problem ReadWeightedTables(
        IReadOnlyList<string> flowPaths, string distancePath, string? linearPath = null, ReadOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(flowPaths);
        ArgumentNullException.ThrowIfNull(distancePath);
        if (flowPaths.Count == 0)
        {
            throw new InputException("At least one table of flows is needed.");
        }

        string?[] paths = [.. flowPaths, distancePath, linearPath];
        if (paths.Count(path => path is not null && PathOf(path) == "-") > 1)
        {
            throw new InputException("Only one table can come from standard input.");
        }

        List<TableReader> flows = [.. flowPaths.Select(TableReader.At)];
        TableReader distance = TableReader.At(distancePath);
        return Join(flows, distance, linearPath is null ? null : TableReader.At(linearPath), options);
    }

    /// <summary>Reads a problem from separate tables, each the rest of a stream. The streams stay open.</summary>
    /// <exception cref="InputException">The contents cannot be used; the message says where and why.</exception>
    public static Problem ReadTablesFrom(
        Stream flow, Stream distance, Stream? linear = null, ReadOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(flow);
        ArgumentNullException.ThrowIfNull(distance);
        static TableReader Load(Stream stream, string name) => new(InputFile.Load(stream, name));
        return Join(
            [Load(flow, "flow")], Load(distance, "distance"), linear is null ? null : Load(linear, "linear"), options);
    }

    /// <summary>The file that a table is read from: book.xlsx for book.xlsx#Sheet!B4:J12.</summary>
    public static string PathOf(string table)
    {
        ArgumentNullException.ThrowIfNull(table);
        for (int mark = File.Exists(table) ? -1 : table.IndexOf('#'); mark >= 0; mark = table.IndexOf('#', mark + 1))
        {
            if (File.Exists(table[..mark]) || table[..mark] == "-")
            {
                return table[..mark];
            }
        }

        return table;
    }

    private static Problem Join(
        List<TableReader> flows, TableReader distance, TableReader? linear, ReadOptions? given) =>
        Draft.Complete(given, options =>
        {
            bool isOneFile = flows.TrueForAll(flow => flow.File.Bytes.SequenceEqual(distance.File.Bytes));
            if (isOneFile && distance.File.IsWorkbook)
            {
                return new WorkbookProblem(distance.File).Read(flows, distance, linear, options);
            }

            IEnumerable<InputFile> files = flows.Append(distance).Select(table => table.File);
            foreach (InputFile file in files.Where(file => file.IsWorkbook).DistinctBy(file => file.Name))
            {
                if (options.Rules is null && Workbook.Open(file).SheetNames.Find(Workbook.MayHoldRules) is { } sheet)
                {
                    options.Note?.Invoke($"{file.Name}: the sheet {Names.Quote(sheet)} is not read, since the tables "
                        + "come from several files. To apply it, name it with ReadOptions.Rules.");
                }
            }

            string name = $"{flows[0].File.Name} with {distance.File.Name}";
            return new Draft(TableReader.Parts(name, flows, distance, linear, options).Join(options));
        });

    private static Draft Read(InputFile file, ReadOptions options)
    {
        if (file.IsWorkbook)
        {
            return new WorkbookProblem(file).Read(options);
        }

        if (JsonInput.Starts(file.Opening(options)))
        {
            return JsonProblemReader.Read(file, options);
        }

        if (Path.GetExtension(file.Name).ToUpperInvariant() is ".CSV" or ".TSV")
        {
            throw file.Fault("one table is not a whole problem; give its tables with ProblemFile.ReadTables.");
        }

        if (options.Weights is not null)
        {
            throw file.Fault("ReadOptions.Weights is for tables of flows, and this file holds a whole problem.");
        }

        return options.Metric is not null || options.FloorHeight is not null
            ? throw file.Fault("a metric or a floor height needs coordinates, and this file holds matrices.")
            : new Draft(QaplibReader.Read(file, options));
    }
}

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
    /// Linear.
    /// </summary>
    /// <exception cref="InputException">The file cannot be read or used; the message says where and why.</exception>
    public static Problem Read(string path, ReadOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(path);
        return Read(InputFile.Load(path), ReadOptions.Checked(options));
    }

    /// <summary>
    /// Reads a whole problem, in any form that a file may have, from the rest of a stream. It stays open.
    /// </summary>
    /// <exception cref="InputException">The contents cannot be used; the message says where and why.</exception>
    public static Problem ReadFrom(Stream stream, ReadOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(stream);
        return Read(InputFile.Load(stream, "problem"), ReadOptions.Checked(options));
    }

    /// <summary>
    /// Reads a problem from separate tables: matrices, edge lists or coordinates, in CSV, TSV, JSON or a workbook.
    /// Name a sheet and a range as in book.xlsx#Sheet!B4:J12.
    /// </summary>
    /// <exception cref="InputException">A file cannot be read or used; the message says where and why.</exception>
    public static Problem ReadTables(
        string flowPath, string distancePath, string? linearPath = null, ReadOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(flowPath);
        ArgumentNullException.ThrowIfNull(distancePath);
        string?[] paths = [flowPath, distancePath, linearPath];
        if (paths.Count(path => path is not null && PathOf(path) == "-") > 1)
        {
            throw new InputException("Only one table can come from standard input.");
        }

        static TableReader Load(string table)
        {
            string path = PathOf(table);
            return new TableReader(InputFile.Load(path), path == table ? "" : table[(path.Length + 1)..]);
        }

        return Join(Load(flowPath), Load(distancePath), linearPath is null ? null : Load(linearPath), options);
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
            Load(flow, "flow"), Load(distance, "distance"), linear is null ? null : Load(linear, "linear"), options);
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

    private static Problem Join(TableReader flow, TableReader distance, TableReader? linear, ReadOptions? options) =>
        TableReader.Join(
            $"{flow.File.Name} with {distance.File.Name}", flow, distance, linear, ReadOptions.Checked(options));

    private static Problem Read(InputFile file, ReadOptions options)
    {
        if (file.IsWorkbook)
        {
            return ReadWorkbook(file, options);
        }

        if (JsonInput.Starts(file.Opening(options)))
        {
            return JsonProblemReader.Read(file, options);
        }

        if (Path.GetExtension(file.Name).ToUpperInvariant() is ".CSV" or ".TSV")
        {
            throw file.Fault("one table is not a whole problem; give its tables with ProblemFile.ReadTables.");
        }

        return options.Metric is not null || options.FloorHeight is not null
            ? throw file.Fault("a metric or a floor height needs coordinates, and this file holds matrices.")
            : QaplibReader.Read(file, options);
    }

    private static Problem ReadWorkbook(InputFile file, ReadOptions options)
    {
        var book = Workbook.Open(file);
        if (book.SheetFor(Role.Flow) < 0 || book.SheetFor(Role.Distance) < 0)
        {
            throw file.Fault($"a workbook needs sheets named Flow and Distance, and this has {book.SheetList}. "
                + "Or name each table, as in FILE.xlsx#Sheet!B4:J12, with ProblemFile.ReadTables.");
        }

        int[] read = [book.SheetFor(Role.Flow), book.SheetFor(Role.Distance), book.SheetFor(Role.Linear)];
        if (book.SheetNames.Where((_, index) => !read.Contains(index)).Select(Names.Quote).ToList() is [_, ..] others)
        {
            options.Note?.Invoke(
                $"{file.Name}: only sheets named Flow, Distance and Linear are read, not {string.Join(", ", others)}.");
        }

        var sheets = new TableReader(file);
        return TableReader.Join(file.Name, sheets, sheets, book.SheetFor(Role.Linear) < 0 ? null : sheets, options);
    }
}

using System.Globalization;
using System.Text;
using CsvHelper;
using QapBnB.Model;

namespace QapBnB.Formats;

/// <summary>An assignment as a table with a row per facility.</summary>
internal static class PlacementTable
{
    /// <summary>
    /// A cell that starts with one of these is a formula to a spreadsheet; an apostrophe keeps it text.
    /// </summary>
    private const string FormulaStarts = "=+-@\t\r'";

    private static readonly string[] LocationWords = ["LOCATION", "ROOM", "SITE", "BAY", "POSITION", "SLOT", "PLACE"];

    public static void Write(Stream stream, IReadOnlyList<(string Facility, string Location)> placements)
    {
        // Excel needs the byte-order mark to read names that are not ASCII.
        bool isAscii = placements.All(pair => Ascii.IsValid(pair.Facility + pair.Location));
        using var writer = new StreamWriter(stream, new UTF8Encoding(!isAscii), leaveOpen: true);
        using var csv = new CsvWriter(writer, CultureInfo.InvariantCulture);
        foreach ((string facility, string location) in placements.Prepend(("facility", "location")))
        {
            foreach (string name in (string[])[facility, location])
            {
                // Quotes also keep a name whole in a spreadsheet that splits at semicolons.
                bool needsQuotes = name == Names.Space || name.AsSpan().ContainsAny(",;|\"");
                csv.WriteField(FormulaStarts.Contains(name[0]) ? "'" + name : name, needsQuotes);
            }

            csv.NextRecord();
        }
    }

    /// <summary>
    /// Reads the columns headed facility and location, or else two columns under any headings or none.
    /// </summary>
    public static int[] Read(Table table, Problem problem)
    {
        (int facilities, int locations) = FindColumns(table, problem);
        bool isHeaded = table.Headed("FACILITY").Count > 0 && table.Headed("LOCATION").Count > 0;
        bool startsWithPair = problem.Facilities.Find(Text(table.Head, facilities)) >= 0
            && problem.Locations.Find(Text(table.Head, locations)) >= 0;
        int[] assignment = [.. Enumerable.Repeat(-1, problem.FacilityCount)];
        foreach (GridRow row in startsWithPair && !isHeaded ? table.Rows : table.Body)
        {
            // A row without a facility is a location that stays empty.
            if (row.Name(facilities) == "")
            {
                continue;
            }

            int facility = Resolve(table.Grid, row, facilities, problem.FacilityIndex);
            assignment[facility] = assignment[facility] < 0
                ? Resolve(table.Grid, row, locations, problem.LocationIndex)
                : throw table.Grid.Fault(row, facilities, $"{problem.Facility(facility)} appears twice.");
        }

        int missing = Array.IndexOf(assignment, -1);
        return missing < 0 ? assignment : throw table.Grid.Fault($"there is no row for {problem.Facility(missing)}.");
    }

    private static (int Facilities, int Locations) FindColumns(Table table, Problem problem)
    {
        if (table.Headed("FACILITY") is [var facilities] && table.Headed("LOCATION") is [var locations])
        {
            return (facilities, locations);
        }

        if (table.Columns.Where(column => !table.IsNotes(column)).ToList() is not [var first, var second])
        {
            throw table.Grid.Fault(
                table.Head, table.Left, "a solution needs two columns, or the headings \"facility\" and \"location\".");
        }

        // The names say which column is which; where they do not, the headings may; else the facilities come first.
        int Named(int column, NameIndex names) => table.Rows.Count(row => names.FindName(Text(row, column)) >= 0);
        int direct = Named(first, problem.Facilities) + Named(second, problem.Locations);
        int reversed = Named(second, problem.Facilities) + Named(first, problem.Locations);
        bool isReversed = direct == reversed
            ? table.Find(LocationWords) == first || table.Find("FACILITY") == second
            : reversed > direct;
        return isReversed ? (second, first) : (first, second);
    }

    private static string Text(GridRow row, int column) =>
        row[column] is ['\'', var next, ..] && FormulaStarts.Contains(next) ? row[column][1..] : row.Name(column);

    private static int Resolve(Grid grid, GridRow row, int column, Func<string, int> index) =>
        row.Name(column) == ""
            ? throw grid.Fault(row, column, "the name is missing.")
            : ProblemParts.Attributed(grid.Place(row.Number, column), () => index(Text(row, column)));
}

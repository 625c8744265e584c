using QapBnB.Model;

namespace QapBnB.Formats;

/// <summary>Reads an assignment from a table with a row per facility.</summary>
internal static class PlacementTable
{
    private static readonly string[] FacilityWords = ["FACILITY", "DEPARTMENT", "MACHINE"];
    private static readonly string[] LocationWords = ["LOCATION", "ROOM", "SITE", "BAY", "POSITION", "SLOT", "PLACE"];

    /// <summary>
    /// Reads the columns headed facility and location, or else two columns under any headings or none.
    /// </summary>
    public static int[] Read(Table table, Problem problem)
    {
        int[] assignment = ReadSome(table, problem);
        int missing = Array.IndexOf(assignment, -1);
        return missing < 0
            ? assignment
            : throw table.Grid.Fault($"there is no row with a location for {problem.Facility(missing)}.");
    }

    /// <summary>The same, with -1 for each facility that has no row or no location.</summary>
    public static int[] ReadSome(Table table, Problem problem)
    {
        (int facilities, int locations) = FindColumns(table, problem);
        bool isHeaded = table.Headed(FacilityWords).Count > 0 && table.Headed(LocationWords).Count > 0;

        // A first row with one known name is a pair with a slip in it, and no heading.
        bool startsWithPair = problem.Facilities.FindName(Text(table.Head, facilities)) >= 0
            || problem.Locations.FindName(Text(table.Head, locations)) >= 0
            || (problem.Facilities.Find(Text(table.Head, facilities)) >= 0
                && problem.Locations.Find(Text(table.Head, locations)) >= 0);
        var names = new RuleNames(problem);
        var seen = new HashSet<int>();
        int[] layout = [.. Enumerable.Repeat(-1, problem.FacilityCount)];
        foreach (GridRow row in startsWithPair && !isHeaded ? table.Rows : table.Body)
        {
            // A row without a facility is a location that stays empty.
            if (row.Name(facilities) == "" || (IsDash(row, facilities, names.Facilities) && row[locations] != ""))
            {
                continue;
            }

            int facility = Resolve(table.Grid, row, facilities, names.Facilities);
            if (!seen.Add(facility))
            {
                throw table.Grid.Fault(row, facilities, $"{problem.Facility(facility)} appears twice.");
            }

            if (row.Name(locations) != "" && !IsDash(row, locations, names.Locations))
            {
                int location = Resolve(table.Grid, row, locations, names.Locations);
                layout[facility] = Array.IndexOf(layout, location) is >= 0 and var holder
                    ? throw table.Grid.Fault(
                        row, locations, $"{problem.Location(location)} already holds {problem.Facility(holder)}.")
                    : location;
            }
        }

        return layout;
    }

    private static bool IsDash(GridRow row, int column, NameList names) =>
        NumberReader.IsDash(row[column]) && !names.IsName(row[column]);

    private static (int Facilities, int Locations) FindColumns(Table table, Problem problem)
    {
        if (table.Headed("FACILITY") is [var facilities] && table.Headed("LOCATION") is [var locations])
        {
            return (facilities, locations);
        }

        if (table.Columns.Where(column => !table.IsNotes(column)).ToList() is not [var first, var second])
        {
            if (table.Headed(FacilityWords) is [var departments] && table.Headed(LocationWords) is [var rooms])
            {
                return (departments, rooms);
            }

            throw table.Grid.Fault(
                table.Head, table.Left, "a solution needs two columns, or the headings \"facility\" and \"location\".");
        }

        // The names say which column is which; where they do not, the headings may; else the facilities come first.
        int Named(int column, NameIndex names) => table.Rows.Count(row => names.FindName(Text(row, column)) >= 0);
        int direct = Named(first, problem.Facilities) + Named(second, problem.Locations);
        int reversed = Named(second, problem.Facilities) + Named(first, problem.Locations);
        bool isReversed = direct == reversed
            ? table.Find(LocationWords) == first || table.Find(FacilityWords) == second
            : reversed > direct;
        return isReversed ? (second, first) : (first, second);
    }

    private static string Text(GridRow row, int column) =>
        row[column] is ['\'', var next, ..] && Spreadsheet.FormulaStarts.Contains(next)
            ? row[column][1..]
            : row.Name(column);

    private static int Resolve(Grid grid, GridRow row, int column, NameList names) =>
        grid.Defect?.Invoke(row.Number, column) is { } defect
            ? throw grid.Fault(row, column, defect)
            : ProblemParts.Attributed(grid.Place(row.Number, column), () => names.One(Text(row, column)));
}

using System.Globalization;
using System.Text;
using System.Text.Json;
using CsvHelper;
using QapBnB.Model;

namespace QapBnB.Formats;

/// <summary>How a file's stated cost agrees with its assignment.</summary>
internal enum StatedCost
{
    Absent,
    Fits,

    /// <summary>The file lists each location's facility, so the assignment was turned round.</summary>
    FitsInverse,

    FitsNeither,
}

/// <summary>An assignment from a file: each facility's location, from 0.</summary>
internal sealed record GivenSolution(int[] Assignment, decimal? Stated, StatedCost Agreement);

/// <summary>Reads assignments from .sln, CSV and JSON, and writes the first two.</summary>
internal static class SolutionFile
{
    /// <summary>A cell that starts with one of these is a formula to a spreadsheet; an apostrophe before it keeps it text.</summary>
    private const string FormulaStarts = "=+-@\t\r'";

    public static GivenSolution Read(InputFile file, Problem problem, ReadOptions options)
    {
        string text = file.Text(options);
        (int[] assignment, decimal? stated) = JsonInput.Starts(text) ? FromJson(file, text)
            : text.Contains("facility", StringComparison.OrdinalIgnoreCase) && text.Contains("location", StringComparison.OrdinalIgnoreCase)
                ? (FromTable(new Table(DelimitedReader.Read(file, text, options)), problem), null)
            : FromList(file, text, problem.FacilityCount);
        decimal cost = ProblemParts.Attributed(file.Name, () => problem.Evaluate(assignment));
        if (stated is not { } claimed || Agrees(cost, claimed))
        {
            return new GivenSolution(assignment, stated, stated is null ? StatedCost.Absent : StatedCost.Fits);
        }

        int[] inverse = [.. Enumerable.Range(0, assignment.Length).OrderBy(facility => assignment[facility])];
        return problem.FacilityCount == problem.LocationCount && Agrees(problem.Evaluate(inverse), claimed)
            ? new GivenSolution(inverse, stated, StatedCost.FitsInverse)
            : new GivenSolution(assignment, stated, StatedCost.FitsNeither);
    }

    /// <summary>QAPLIB's form: the size and the cost, then each facility's location from 1.</summary>
    public static void WriteList(Stream stream, IReadOnlyList<int> assignment, decimal cost) =>
        stream.Write(Encoding.UTF8.GetBytes($"{assignment.Count} {Decimals.Text(cost)}\n{string.Join(' ', assignment.Select(location => location + 1))}\n"));

    public static void WriteTable(Stream stream, IReadOnlyList<(string Facility, string Location)> placements)
    {
        // Excel needs the byte-order mark to read names that are not ASCII.
        bool ascii = placements.All(pair => Ascii.IsValid(pair.Facility + pair.Location));
        using var writer = new StreamWriter(stream, new UTF8Encoding(!ascii), leaveOpen: true);
        using var csv = new CsvWriter(writer, CultureInfo.InvariantCulture);
        IEnumerable<string[]> rows = placements.Select(pair => new[] { pair.Facility, pair.Location });
        foreach (string[] row in rows.Prepend(["facility", "location"]))
        {
            foreach (string name in row)
            {
                // Quotes also keep a name whole in a spreadsheet that splits at semicolons.
                csv.WriteField(FormulaStarts.Contains(name[0]) ? "'" + name : name, name.AsSpan().ContainsAny(",;|\""));
            }

            csv.NextRecord();
        }
    }

    /// <summary>A stated cost with decimals agrees if it is the cost rounded to as many, or to the 15 digits that doubles keep.</summary>
    private static bool Agrees(decimal cost, decimal stated) =>
        cost == stated || (stated.Scale > 0 && (Math.Round(cost, stated.Scale) == stated || Math.Abs((double)cost - (double)stated) <= 1e-14 * Math.Abs((double)cost)));

    private static (int[], decimal?) FromList(InputFile file, string text, int size)
    {
        List<decimal> numbers = new NumberStream(file, text.Replace(',', ' ').Replace(';', ' '), new ReadOptions(), _ => Problem.MaxSize + 2).Values;
        int leading = numbers.Count - size;
        if (leading is < 0 or > 2 || (leading == 2 && numbers[0] != size))
        {
            throw file.Fault($"there are {numbers.Count} numbers; a solution lists {size} locations, perhaps after the size ({size}) and the cost.");
        }

        decimal? stated = leading == 2 || (leading == 1 && numbers[0] != size) ? numbers[leading - 1] : null;
        List<decimal> places = numbers[leading..];
        int first = places.Contains(0) ? 0 : 1;
        return ([.. places.Select((place, i) => Index(place, first) ?? throw file.Fault($"entry {i + 1}", $"{Decimals.Text(place)} is not the number of a location."))], stated);
    }

    private static (int[], decimal?) FromJson(InputFile file, string text)
    {
        var root = JsonInput.Parse(file, text);
        Dictionary<string, JsonInput> members = root.Kind == JsonValueKind.Array ? new() { ["assignment"] = root } : root.Members();
        return (
            [.. root.Required(members, "assignment").Items(Problem.MaxSize).Select(item => Index(item.Number(), 1) ?? throw item.Fault("locations are whole numbers from 1."))],
            members.GetValueOrDefault("objective")?.Number());
    }

    private static int[] FromTable(Table table, Problem problem)
    {
        Grid grid = table.Grid;
        (int facilities, int locations) = (table.Heading("facility"), table.Heading("location"));
        if (facilities < 0 || locations < 0)
        {
            throw grid.Fault(table.Rows[0], table.Left, "the headings must be \"facility\" and \"location\".");
        }

        Label LabelAt(GridRow row, int column) =>
            new(grid.Label(row, column) is ['\'', var next, ..] text && FormulaStarts.Contains(next) ? text[1..] : row[column], cause => grid.Fault(row, column, cause));
        int[] assignment = [.. Enumerable.Repeat(-1, problem.FacilityCount)];
        foreach (GridRow row in table.Rows.Skip(1))
        {
            (int facility, int location) = ProblemParts.Resolve(problem, LabelAt(row, facilities), LabelAt(row, locations));
            assignment[facility] = assignment[facility] < 0 ? location : throw grid.Fault(row, facilities, $"{problem.Facility(facility)} appears twice.");
        }

        return Array.IndexOf(assignment, -1) is >= 0 and var missing ? throw grid.Fault($"there is no row for {problem.Facility(missing)}.") : assignment;
    }

    private static int? Index(decimal number, int first) =>
        number == Math.Floor(number) && number >= first && number <= int.MaxValue ? (int)number - first : null;
}

using System.Text;
using System.Text.Json;
using QapBnB.Formats;
using QapBnB.Model;

namespace QapBnB;

/// <summary>
/// Reads assignments from .sln, CSV, JSON and workbooks, and writes the first two. docs/input.md has the forms.
/// </summary>
public static class SolutionFile
{
    /// <summary>16 kB for each facility of the largest problem.</summary>
    private const int MaxBytes = 16 << 20;

    /// <summary>Reads an assignment of the problem, and checks any cost that the file states.</summary>
    /// <param name="path">The file, a sheet as in book.xlsx#Sheet, or "-" for standard input.</param>
    /// <param name="problem">Gives the names and the costs.</param>
    /// <param name="options">Gives the encoding.</param>
    /// <exception cref="InputException">The file cannot be read, or holds no assignment of the problem.</exception>
    public static GivenSolution Read(string path, Problem problem, ReadOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(path);
        ArgumentNullException.ThrowIfNull(problem);
        return Read(TableReader.At(path), problem, ReadOptions.Checked(options));
    }

    /// <summary>Writes QAPLIB's .sln form: the size and the cost, then each facility's location from 1.</summary>
    /// <param name="stream">It stays open.</param>
    /// <param name="assignment">Each facility's location, from 0.</param>
    /// <param name="cost">The cost to state.</param>
    public static void WriteList(Stream stream, IReadOnlyList<int> assignment, decimal cost)
    {
        ArgumentNullException.ThrowIfNull(stream);
        ArgumentNullException.ThrowIfNull(assignment);
        string locations = string.Join(' ', assignment.Select(location => location + 1));
        stream.Write(Encoding.UTF8.GetBytes($"{assignment.Count} {Decimals.Text(cost)}\n{locations}\n"));
    }

    /// <summary>
    /// Writes CSV with the headings facility and location, and the problem's names or numbers from 1.
    /// </summary>
    /// <param name="stream">It stays open.</param>
    /// <param name="problem">Gives the names.</param>
    /// <param name="assignment">Each facility's location, from 0.</param>
    /// <exception cref="InputException">The list has the wrong length, or an unknown or repeated location.</exception>
    public static void WriteTable(Stream stream, Problem problem, IReadOnlyList<int> assignment)
    {
        ArgumentNullException.ThrowIfNull(stream);
        ArgumentNullException.ThrowIfNull(problem);
        ArgumentNullException.ThrowIfNull(assignment);
        if (Feasibility.WhyMalformed(problem, assignment) is { } fault)
        {
            throw new InputException(fault);
        }

        IEnumerable<string[]> rows = assignment.Select((location, facility) =>
            new[] { Names.Of(problem.FacilityNames, facility), Names.Of(problem.LocationNames, location) });
        Spreadsheet.Write(stream, [["facility", "location"], .. rows]);
    }

    internal static GivenSolution Read(TableReader source, Problem problem, ReadOptions options)
    {
        (int[] assignment, decimal? stated) = Parse(source, problem, options);
        decimal cost = ProblemParts.Attributed(source.File.Name, () => problem.Evaluate(assignment));
        if (stated is not { } claimed || Agrees(cost, claimed))
        {
            return new GivenSolution(assignment, stated, stated is null ? StatedCost.Absent : StatedCost.Fits);
        }

        int[] inverse = [.. Enumerable.Range(0, assignment.Length).OrderBy(facility => assignment[facility])];
        return problem.FacilityCount == problem.LocationCount && Agrees(problem.Evaluate(inverse), claimed)
            ? new GivenSolution(inverse, stated, StatedCost.FitsInverse)
            : new GivenSolution(assignment, stated, StatedCost.FitsNeither);
    }

    /// <summary>Whether a file that is not JSON has a row per facility, rather than a list of numbers.</summary>
    internal static bool IsTable(TableReader source, Problem problem, ReadOptions options) =>
        source.File.IsWorkbook || IsTable(source.File.SpreadsheetText(options), problem.FacilityCount);

    internal static int? Index(decimal number, int first) =>
        number == Math.Floor(number) && number >= first && number <= int.MaxValue ? (int)number - first : null;

    private static (int[] Assignment, decimal? Stated) Parse(TableReader source, Problem problem, ReadOptions options)
    {
        InputFile file = source.File;
        if (file.Bytes.Length > MaxBytes && !file.IsWorkbook)
        {
            throw file.Fault($"a solution may take at most {MaxBytes >> 20} MB.");
        }

        if (source.IsJson(options))
        {
            return FromJson(JsonInput.Parse(file, options));
        }

        return IsTable(source, problem, options)
            ? (PlacementTable.Read(Table.In(source.ReadGrid("Current", options)), problem), null)
            : FromList(file, problem.FacilityCount, options);
    }

    /// <summary>
    /// A stated cost with decimals agrees if it is the cost rounded to as many, or to a double's 15 digits.
    /// </summary>
    private static bool Agrees(decimal cost, decimal stated)
    {
        bool isClose = Math.Abs((double)cost - (double)stated) <= 1e-14 * Math.Abs((double)cost);
        return cost == stated || (stated.Scale > 0 && (isClose || Math.Round(cost, stated.Scale) == stated));
    }

    /// <summary>
    /// A table ends in names, or has two numbers for each facility. A list has words only in its title.
    /// </summary>
    private static bool IsTable(string text, int size)
    {
        List<string[]> lines = [.. text.Split('\n')
            .Where(line => line.TrimStart() is not (['%', ..] or ['/', '/', ..]))
            .Select(line => line.Split([',', ';', '|', '\t', ' '], StringSplitOptions.RemoveEmptyEntries))
            .Select(words => words.TakeWhile(word => word[0] != '#').ToArray())
            .Where(words => words.Length > 0)];
        bool isHeaded = text.Contains("facility", StringComparison.OrdinalIgnoreCase)
            && text.Contains("location", StringComparison.OrdinalIgnoreCase);
        if (isHeaded || (lines is [.., var last] && last.Any(NumberReader.IsText)))
        {
            return true;
        }

        // For two facilities, "2 42" above "2 1" is a list, and only a heading makes it a table.
        int pairs = lines.Count(words => words.Length == 2);
        bool isShortTable = size > 2 && pairs > 1 && lines.TrueForAll(words => words.Length == 2)
            && text.AsSpan().ContainsAny(",;|");
        return isShortTable || pairs >= (size > 2 ? size : size + 1);
    }

    private static (int[], decimal?) FromList(InputFile file, int size, ReadOptions options)
    {
        var plain = new ReadOptions { Encoding = options.Encoding };
        List<decimal> numbers = new NumberStream(file, plain, separators: ",;", _ => Problem.MaxSize + 2).Values;
        int leading = numbers.Count - size;
        if (leading is < 0 or > 2 || (leading == 2 && numbers[0] != size))
        {
            throw file.Fault($"there are {numbers.Count} numbers; "
                + $"a solution lists {size} locations, perhaps after the size ({size}) and the cost.");
        }

        decimal? stated = leading == 2 || (leading == 1 && numbers[0] != size) ? numbers[leading - 1] : null;
        List<decimal> places = numbers[leading..];
        int first = places.Contains(0) ? 0 : 1;
        int[] assignment = [.. places.Select((place, facility) => Index(place, first)
            ?? throw file.Fault($"entry {facility + 1}", $"{Decimals.Text(place)} is not the number of a location."))];
        return (assignment, stated);
    }

    private static (int[], decimal?) FromJson(JsonInput root)
    {
        Dictionary<string, JsonInput> members = root.Kind == JsonValueKind.Array
            ? new() { ["assignment"] = root }
            : root.Members();
        int[] assignment = [.. root.Required(members, "assignment").Items(Problem.MaxSize)
            .Select(item => Index(item.Number(), 1) ?? throw item.Fault("locations are whole numbers from 1."))];
        return (assignment, members.GetValueOrDefault("objective")?.Number());
    }
}

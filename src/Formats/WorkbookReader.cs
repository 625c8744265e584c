using System.Globalization;
using System.IO.Compression;
using System.Text;
using System.Text.RegularExpressions;
using ExcelDataReader;
using QapBnB.Model;

namespace QapBnB.Formats;

/// <summary>Reads a sheet, or a range of one, from an Excel workbook.</summary>
internal static partial class WorkbookReader
{
    /// <summary>Three sheets of the largest size unpack to about a third of this.</summary>
    private const long MaxUnpackedBytes = 512L << 20;

    public static IReadOnlyList<string> SheetNames(InputFile file) => WithReader(file, reader =>
    {
        var names = new List<string>();
        do
        {
            names.Add(reader.Name ?? "");
        }
        while (reader.NextResult());
        return names;
    });

    /// <param name="file">The workbook.</param>
    /// <param name="selector">Sheet, Sheet!A1:B2 or A1:B2; empty for the sheet named after the role, or else the only one in use.</param>
    /// <param name="role">"flow", "distance" or "linear".</param>
    /// <param name="options">Gives the decimal mark of numbers stored as text.</param>
    public static Grid Read(InputFile file, string selector, string role, ReadOptions options)
    {
        IReadOnlyList<string> names = SheetNames(file);
        Match match = Selector().Match(selector);
        string wanted = (match.Success ? match.Groups["sheet"].Value : selector).Trim('\'');
        Area? area = match.Success ? new Area(Row(match, 0), Column(match, 0), Row(match, 1), Column(match, 1)) : null;
        if (area is { } range && (range.Top < 1 || range.Bottom < range.Top || range.Right < range.Left || range.Right - range.Left >= Grid.MaxColumns))
        {
            throw file.Fault($"the range {Names.Quote(selector)} must run from its top left to its bottom right, over at most {Grid.MaxColumns} columns.");
        }

        int index = wanted.Length > 0 ? names.ToList().FindIndex(name => Names.Key(name) == Names.Key(wanted)) : SheetFor(names, role);
        string list = string.Join(", ", names.Select(Names.Quote));
        if (index < 0 && wanted.Length > 0)
        {
            throw file.Fault($"there is no sheet {Names.Quote(wanted)}; the sheets are {list}.");
        }

        Grid[] grids = [.. Enumerable.Range(0, names.Count).Where(t => index < 0 || t == index)
            .Select(t => ReadSheet(file, t, area, options)).Where(grid => grid.Rows.Any(row => !row.IsEmpty)).Take(2)];
        return grids.Length == 1 ? grids[0]
            : throw file.Fault(grids.Length == 0 ? "the sheet or range is empty." : $"name the sheet with the {role} table, as in FILE.xlsx#Sheet or FILE.xlsx#Sheet!B4:J12; the sheets are {list}.");
    }

    /// <summary>The sheet called Flow or Flows, say; -1 if there is none.</summary>
    public static int SheetFor(IReadOnlyList<string> names, string role) =>
        names.ToList().FindIndex(name => Names.Key(name).TrimEnd('S') == Names.Key(role));

    private static Grid ReadSheet(InputFile file, int index, Area? area, ReadOptions options) => WithReader(file, reader =>
    {
        for (int skipped = 0; skipped < index; skipped++)
        {
            reader.NextResult();
        }

        var rows = new List<GridRow>();
        Dictionary<string, string> faults = file.Bytes[0] == 'P' ? WorkbookFaults.In(file.Bytes, index) : [];
        var typed = new List<string>();
        var numeric = new List<(string[] Cells, int Column)>();
        int left = area?.Left ?? 0, width = area is null ? reader.FieldCount : area.Right - left + 1;
        long cellCount = 0;
        for (int number = 1; area is null ? reader.Read() : number <= area.Bottom; number++)
        {
            bool present = area is null || reader.Read();
            if (number < area?.Top)
            {
                continue;
            }

            if ((cellCount += width) > Grid.MaxCells)
            {
                throw file.Fault($"the sheet {Names.Quote(reader.Name)} is larger than a problem of size {Problem.MaxSize}, which is the limit; name a range.");
            }

            var cells = new string[width];
            for (int t = 0; t < width; t++)
            {
                object? value = present && left + t < reader.FieldCount ? reader.GetValue(left + t) : null;
                cells[t] = value switch
                {
                    null => faults.Count == 0 ? "" : faults.GetValueOrDefault($"{Grid.ColumnLetters(left + t)}{number}", ""),

                    // Excel itself keeps and shows 15 digits.
                    double real => real.ToString("G15", CultureInfo.InvariantCulture),
                    DateTime date => date.ToString("yyyy-MM-dd", CultureInfo.InvariantCulture),
                    _ => Names.Tidy(Convert.ToString(value, CultureInfo.InvariantCulture) ?? ""),
                };
                if (value is string)
                {
                    typed.Add(cells[t]);
                }
                else if (value is double && cells[t].Contains('.'))
                {
                    numeric.Add((cells, t));
                }
            }

            rows.Add(new GridRow(number, cells));
        }

        var numbers = NumberReader.For(typed, options, pointIsUsual: true);
        numeric.ForEach(cell => cell.Cells[cell.Column] = numbers.Spell(cell.Cells[cell.Column]));
        return new Grid($"{file.Name}, sheet {Names.Quote(reader.Name)}", rows, numbers) { SheetColumn = left, IsExactRange = area is not null };
    });

    private static T WithReader<T>(InputFile file, Func<IExcelDataReader, T> read)
    {
        try
        {
            Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
            if (file.Bytes[0] == 'P')
            {
                using var archive = new ZipArchive(new MemoryStream(file.Bytes));
                if (archive.Entries.Sum(entry => entry.Length) > MaxUnpackedBytes)
                {
                    throw file.Fault($"the workbook unpacks to more than the limit of {MaxUnpackedBytes >> 20} MB.");
                }
            }

            using IExcelDataReader reader = ExcelReaderFactory.CreateReader(new MemoryStream(file.Bytes));
            return read(reader);
        }
        catch (Exception error) when (error is not InputException)
        {
            // The library lets damage surface as whatever exception it happens to cause.
            throw new InputException($"{file.Name}: this is not an Excel workbook that can be read; is it damaged or encrypted? ({Names.Printable(error.Message)})", error);
        }
    }

    private static int Row(Match match, int corner) => int.Parse(match.Groups["row"].Captures[corner].Value, CultureInfo.InvariantCulture);

    private static int Column(Match match, int corner) =>
        match.Groups["column"].Captures[corner].Value.Aggregate(0, (index, letter) => (26 * index) + char.ToUpperInvariant(letter) - 'A' + 1) - 1;

    [GeneratedRegex(@"^((?<sheet>.*)!)?\$?(?<column>[A-Za-z]{1,3})\$?(?<row>[0-9]{1,7}):\$?(?<column>[A-Za-z]{1,3})\$?(?<row>[0-9]{1,7})$")]
    private static partial Regex Selector();

    private sealed record Area(int Top, int Left, int Bottom, int Right);
}

using System.IO.Compression;
using System.Text;
using System.Text.RegularExpressions;
using ExcelDataReader;
using QapBnB.Model;

namespace QapBnB.Formats;

/// <summary>An Excel workbook, .xlsx or .xls, and the choice of a sheet or a range in it.</summary>
internal sealed partial class Workbook
{
    /// <summary>Three sheets of the largest size unpack to about a third of this.</summary>
    private const long MaxUnpackedBytes = 512L << 20;

    /// <summary>The workbook's texts are held in memory whole, unlike its sheets.</summary>
    private const long MaxTextBytes = 64L << 20;

    private readonly InputFile file;

    private Workbook(InputFile file, List<string> sheetNames)
    {
        this.file = file;
        SheetNames = sheetNames;
    }

    public List<string> SheetNames { get; }

    public string SheetList => string.Join(", ", SheetNames.Select(Names.Quote));

    public static Workbook Open(InputFile file) => Guarded(file, () =>
    {
        if (file.IsZip)
        {
            CheckArchive(file);
        }

        using IExcelDataReader reader = CreateReader(file, measuresSheets: false);
        var names = new List<string>();
        do
        {
            names.Add(reader.Name ?? "");
        }
        while (reader.NextResult());
        return new Workbook(file, names);
    });

    /// <summary>Whether a sheet's name has a word such as "rules" in it.</summary>
    public static bool MayHoldRules(string sheet) => RuleWord().IsMatch(Names.Key(sheet));

    /// <summary>The sheet called Flow or Flows, say, in any case and spacing; -1 if there is none.</summary>
    public int SheetFor(string title)
    {
        static string Singular(string name) => Names.Key(name).TrimEnd('S');
        List<string> found = SheetNames.FindAll(name => Singular(name) == Singular(title));
        return found.Count > 1
            ? throw file.Fault($"the sheets {Names.Quote(found[0])} and {Names.Quote(found[1])} could both be the "
                + $"{title} sheet; rename one.")
            : SheetNames.FindIndex(found.Contains);
    }

    /// <param name="selector">
    /// Sheet, Sheet!A1:B2 or A1:B2. Without a sheet: the one with the title, or else the only one in use.
    /// </param>
    /// <param name="title">The usual name of such a sheet.</param>
    /// <param name="options">Gives the decimal mark of numbers stored as text, and takes the notes.</param>
    public Grid Read(string selector, string title, ReadOptions options)
    {
        (string sheet, CellArea? range) = CellArea.Split(selector);
        if (range is not null && (range.Top < 1 || range.Bottom < range.Top || range.Width is < 1 or > Grid.MaxColumns))
        {
            throw file.Fault($"the range {Names.Quote(selector)} must run from its top left to its bottom right, "
                + $"over at most {Grid.MaxColumns} columns.");
        }

        int chosen = sheet == "" ? SheetFor(title) : SheetNames.FindIndex(name => Names.Key(name) == Names.Key(sheet));
        if (chosen < 0 && sheet != "")
        {
            throw file.Fault($"there is no sheet {Names.Quote(sheet)}; the sheets are {SheetList}.");
        }

        IEnumerable<int> candidates = chosen < 0 ? Enumerable.Range(0, SheetNames.Count) : [chosen];
        IEnumerable<Grid> grids = candidates.Select(index => ReadSheet(index, range, options));
        return grids.Where(grid => grid.Rows.Any(row => !row.IsEmpty)).Take(2).ToList() switch
        {
            [var only] => only,
            [] => throw file.Fault("the sheet or range is empty."),
            _ => throw file.Fault($"name the sheet with the {title.ToLowerInvariant()} table, as in "
                + $"FILE.xlsx#Sheet or FILE.xlsx#Sheet!B4:J12; the sheets are {SheetList}."),
        };
    }

    public Grid ReadSheet(int index, CellArea? range, ReadOptions options) => Guarded(file, () =>
    {
        using IExcelDataReader reader = CreateReader(file, measuresSheets: true);
        for (int skipped = 0; skipped < index; skipped++)
        {
            reader.NextResult();
        }

        SheetSurvey? survey = file.IsZip ? new SheetSurvey(file.Bytes, index, range) : null;
        return new SheetReader(file, reader, range, survey).Read(options);
    });

    private static void CheckArchive(InputFile file)
    {
        using var archive = new ZipArchive(new MemoryStream(file.Bytes));
        static bool IsCalled(ZipArchiveEntry entry, string end) =>
            entry.FullName.EndsWith(end, StringComparison.OrdinalIgnoreCase);
        bool Has(string end) => archive.Entries.Any(entry => IsCalled(entry, end));
        string? kind = Has("workbook.xml") ? null : "a zip archive without a workbook";
        if (kind is not null && Has("workbook.bin"))
        {
            kind = "an Excel binary workbook (.xlsb)";
        }
        else if (kind is not null && Has("content.xml"))
        {
            kind = "an OpenDocument file (.ods)";
        }

        if (kind is not null)
        {
            throw file.Fault($"this is {kind}, which is not read; save the tables as .xlsx or CSV.");
        }

        long texts = archive.Entries.Where(entry => IsCalled(entry, "sharedStrings.xml")).Sum(entry => entry.Length);
        if (archive.Entries.Sum(entry => entry.Length) > MaxUnpackedBytes || texts > MaxTextBytes)
        {
            throw file.Fault($"the workbook unpacks to more than the limit of {MaxUnpackedBytes >> 20} MB, "
                + $"or holds more than {MaxTextBytes >> 20} MB of text.");
        }
    }

    private static IExcelDataReader CreateReader(InputFile file, bool measuresSheets)
    {
        Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
        var configuration = new ExcelReaderConfiguration { SinglePassMode = !measuresSheets };
        return ExcelReaderFactory.CreateReader(new MemoryStream(file.Bytes), configuration);
    }

    /// <summary>The library lets damage surface as whatever exception it happens to cause.</summary>
    private static T Guarded<T>(InputFile file, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception error) when (error is not InputException)
        {
            throw new InputException(
                $"{file.Name}: this is not an Excel workbook that can be read; is it damaged or encrypted? "
                + $"({Names.Printable(error.Message)})",
                error);
        }
    }

    [GeneratedRegex(@"(?<!\p{L})(RULE|CONSTRAINT|RESTRICTION)|RULES")]
    private static partial Regex RuleWord();
}

using System.Globalization;
using System.Text.RegularExpressions;
using CsvHelper;
using CsvHelper.Configuration;

namespace QapBnB.Formats;

/// <summary>Splits text into a grid at tabs, semicolons, bars, commas or spaces, whichever most lines use.</summary>
internal static partial class DelimitedReader
{
    private const int LinesSampled = 200;

    /// <summary>Some 250 bytes for each cell of the widest table.</summary>
    private const int LongestLine = 256 * Grid.MaxColumns;

    public static Grid Read(InputFile file, ReadOptions options)
    {
        RefuseOversized(file);
        string text = file.SpreadsheetText(options);
        if (text.AsSpan().TrimStart().StartsWith("```"))
        {
            throw file.Fault("the table stands in a Markdown fence; remove the lines of backticks.");
        }

        // Excel's own way to name the delimiter. Its line is kept, empty, so that the row numbers stay true.
        Match declared = Declaration().Match(text);
        char delimiter = declared.Success ? declared.Value[^1] : Detect(text);
        var rows = new List<GridRow>();
        var configuration = new CsvConfiguration(CultureInfo.InvariantCulture)
        {
            Delimiter = delimiter.ToString(),
            HasHeaderRecord = false,
            IgnoreBlankLines = false,
            TrimOptions = delimiter == ' ' ? TrimOptions.None : TrimOptions.Trim,
            WhiteSpaceChars = delimiter == ' ' ? [] : [' '],
            BadDataFound = bad =>
            {
                // A quote inside a field, as in 19" rack, is plain text.
                if (bad.Field.TrimStart().StartsWith('"'))
                {
                    throw file.Fault($"row {rows.Count + 1}", "a quotation mark is not closed, or text follows it.");
                }
            },
        };
        using var parser = new CsvParser(new StringReader(text[declared.Length..]), configuration);
        var texts = new SharedTexts();
        for (long cellCount = 0; parser.Read();)
        {
            string[] cells = delimiter == ' '
                ? [.. parser.Record!.Where(cell => cell.Trim('\t') != "")]
                : parser.Record!;
            cellCount += cells.Length;
            if (cellCount > Grid.MaxCells || cells.Length > 2 * Grid.MaxColumns)
            {
                throw TooLarge(file, rows.Count + 1);
            }

            texts.ShareAll(cells);
            rows.Add(new GridRow(rows.Count + 1, cells));
        }

        var numbers = NumberReader.For(rows.SelectMany(row => row.Cells), options, pointIsUsual: delimiter != ';');
        return new Grid(file.Name, rows, numbers, (row, column) => $"{file.Name}, row {row}, column {column + 1}");
    }

    private static InputException TooLarge(InputFile file, int row) =>
        file.Fault($"row {row}", $"the table is larger than a problem of size {Problem.MaxSize}, which is the limit.");

    /// <summary>
    /// Goes by the bytes, before they take several times their size as text.
    /// The limits are doubled for decimal commas, and for empty lines between the rows.
    /// </summary>
    private static void RefuseOversized(InputFile file)
    {
        ReadOnlySpan<byte> bytes = file.Bytes;
        int number = 0;
        int filledLines = 0;
        long delimiters = 0;
        foreach (Range range in bytes.Split(bytes.Contains((byte)'\n') ? (byte)'\n' : (byte)'\r'))
        {
            ReadOnlySpan<byte> line = bytes[range];
            int onLine = CountDelimiters(line);
            number++;
            filledLines += onLine > 0 ? 1 : 0;
            delimiters += onLine;
            bool isWide = line.Length > LongestLine || onLine > 2 * Grid.MaxColumns;
            bool isLong = filledLines > Grid.MaxRows || number > 2 * Grid.MaxRows;
            if (isWide || isLong || delimiters > Grid.MaxCells)
            {
                throw TooLarge(file, number);
            }
        }
    }

    /// <summary>Of the commonest delimiter; or if there is none, the runs of spaces.</summary>
    private static int CountDelimiters(ReadOnlySpan<byte> line)
    {
        int most = 0;
        foreach (byte delimiter in ",;|\t"u8)
        {
            most = Math.Max(most, line.Count(delimiter));
        }

        if (most > 0)
        {
            return most;
        }

        // In UTF-16 a zero byte stands between two spaces.
        int runs = 0;
        while (line.IndexOf((byte)' ') is >= 0 and var at)
        {
            line = line[at..].TrimStart(" \0"u8);
            runs++;
        }

        return runs;
    }

    private static char Detect(string text)
    {
        string sample = QuotedField().Replace(text[..Math.Min(text.Length, 4 * LongestLine)], "q");
        string[] lines = [.. sample.Split('\n').Where(line => !string.IsNullOrWhiteSpace(line)).Take(LinesSampled)];

        // Tabs at the ends of lines, or beside other delimiters, are stray spaces.
        string[] trimmed =
            Array.ConvertAll(lines, line => string.Concat(line.Split(',', ';', '|').Select(part => part.Trim())));
        return Uses(trimmed, '\t') ? '\t' : ";|,\t".FirstOrDefault(delimiter => Uses(lines, delimiter), ' ');
    }

    /// <summary>Most lines hold the delimiter; or a third of them, the last included, since titles do not.</summary>
    private static bool Uses(string[] lines, char delimiter)
    {
        int count = lines.Count(line => line.Contains(delimiter));
        return 2 * count > lines.Length || (count > 0 && 3 * count >= lines.Length && lines[^1].Contains(delimiter));
    }

    [GeneratedRegex(@"^[sS][eE][pP]=[\t;|,](?=\n)")]
    private static partial Regex Declaration();

    /// <summary>It starts a field, and may run over several lines.</summary>
    [GeneratedRegex("""(?<=^|[\n,;|\t ])(?>"[^"]*")+""")]
    private static partial Regex QuotedField();
}

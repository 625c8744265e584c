using System.Globalization;
using CsvHelper;
using CsvHelper.Configuration;
using QapBnB.Model;

namespace QapBnB.Formats;

/// <summary>Splits text into a grid at tabs, semicolons, bars, commas or else spaces, whichever most of its lines use.</summary>
internal static class DelimitedReader
{
    private const int LinesSampled = 200;

    public static Grid Read(InputFile file, string text, ReadOptions options)
    {
        // Excel's own way to name the delimiter; the line is kept empty so that the row numbers stay true.
        bool declared = text.StartsWith("sep=", StringComparison.OrdinalIgnoreCase) && text.Length > 5 && text[5] == '\n' && text[4] is '\t' or ';' or '|' or ',';
        char delimiter = declared ? text[4] : Detect(text);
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
        RefuseWideLines(file, text, delimiter);
        using var parser = new CsvParser(new StringReader(declared ? text[5..] : text), configuration);
        for (long cells = 0; parser.Read();)
        {
            if ((cells += parser.Count) > Grid.MaxCells || rows.Count >= 2 * Grid.MaxRows)
            {
                throw file.Fault($"row {rows.Count + 1}", $"the table is larger than a problem of size {Problem.MaxSize}, which is the limit.");
            }

            rows.Add(new GridRow(rows.Count + 1, [.. parser.Record!.Select(Tidy).Where(cell => delimiter != ' ' || cell.Length > 0)]));
        }

        return new Grid(file.Name, rows, NumberReader.For(rows.SelectMany(row => row.Cells), options, pointIsUsual: delimiter != ';'));
    }

    private static string Tidy(string cell) => cell.AsSpan().ContainsAnyExceptInRange('!', '~') ? Names.Tidy(cell) : cell;

    private static void RefuseWideLines(InputFile file, string text, char delimiter)
    {
        int number = 0;
        foreach (Range line in text.AsSpan().Split('\n'))
        {
            number++;
            if (text.AsSpan(line).Count(delimiter) > Grid.MaxColumns * (delimiter == ' ' ? 32 : 2))
            {
                throw file.Fault($"row {number}", $"the table is wider than a problem of size {Problem.MaxSize}, which is the limit.");
            }
        }
    }

    private static char Detect(string text)
    {
        var lines = new List<string>();
        using var reader = new StringReader(text);
        while (lines.Count < LinesSampled && reader.ReadLine() is { } line)
        {
            if (!string.IsNullOrWhiteSpace(line))
            {
                lines.Add(string.Concat(line.Split('"').Select((part, t) => t % 2 == 0 ? part : "q")));
            }
        }

        // Tabs at the ends of lines, or beside other delimiters, are stray spaces.
        bool Used(char delimiter, Func<string, string> clean) =>
            lines.Count(line => clean(line).Contains(delimiter)) is var count && (2 * count > lines.Count || clean(lines[^1]).Contains(delimiter) && 3 * count >= lines.Count);
        static string WithoutStrayTabs(string line) => string.Concat(line.Split(',', ';', '|').Select(part => part.Trim()));
        return Used('\t', WithoutStrayTabs) ? '\t' : ";|,\t".FirstOrDefault(delimiter => Used(delimiter, line => line), ' ');
    }
}

using System.Buffers;
using System.Globalization;
using System.Text;
using CsvHelper;
using QapBnB.Model;

namespace QapBnB.Formats;

/// <summary>Writes CSV that a spreadsheet opens as it was meant: numbers as numbers, and text as text.</summary>
public static class Spreadsheet
{
    /// <summary>A cell that starts with one of these is a formula; an apostrophe keeps it text.</summary>
    internal const string FormulaStarts = "=+-@\t\r'";

    private static readonly SearchValues<char> Separators = SearchValues.Create(",;|\"\t\r\n");

    /// <summary>Writes rows of texts, numbers and nulls, which are empty cells. The stream stays open.</summary>
    public static void Write(Stream stream, IReadOnlyList<IReadOnlyList<object?>> rows)
    {
        ArgumentNullException.ThrowIfNull(rows);

        // Excel needs the byte-order mark to read text that is not ASCII.
        bool isAscii = rows.SelectMany(row => row.OfType<string>()).All(text => Ascii.IsValid(text));
        using var writer = new StreamWriter(stream, new UTF8Encoding(!isAscii), leaveOpen: true);
        using var csv = new CsvWriter(writer, CultureInfo.InvariantCulture);
        foreach (IReadOnlyList<object?> row in rows)
        {
            foreach (object? cell in row)
            {
                if (cell is string { Length: > 0 } text)
                {
                    // Quotes also keep a text whole in a spreadsheet that splits at semicolons or tabs.
                    bool needsQuotes = text == Names.Space || text.AsSpan().ContainsAny(Separators);
                    csv.WriteField(FormulaStarts.Contains(text[0]) ? "'" + text : text, needsQuotes);
                }
                else
                {
                    csv.WriteField(Convert.ToString(cell, CultureInfo.InvariantCulture), shouldQuote: false);
                }
            }

            csv.NextRecord();
        }
    }
}

using System.IO.Compression;
using System.Xml;
using System.Xml.Linq;

namespace QapBnB.Formats;

/// <summary>What the library does not tell of an .xlsx sheet: its values' reach, its formulas and its errors.</summary>
internal sealed class SheetSurvey
{
    /// <summary>
    /// The writer asks for all formulas to be calculated on opening, so it does not vouch for the results.
    /// </summary>
    private readonly bool asksForCalculation;

    private (int Row, int Column)? firstFormula;
    private (int Row, int Column)? firstWithoutResult;
    private bool hasRealResult;

    /// <param name="workbook">The file.</param>
    /// <param name="sheet">The sheet's index.</param>
    /// <param name="area">The cells that matter; null for all.</param>
    public SheetSurvey(byte[] workbook, int sheet, CellArea? area)
    {
        using var archive = new ZipArchive(new MemoryStream(workbook));
        List<XElement> book = Elements(archive, "xl/workbook.xml");
        asksForCalculation = book.Exists(element => element.Attribute("fullCalcOnLoad")?.Value is "1" or "true");
        string id = book.Where(element => element.Name.LocalName == "sheet").ElementAt(sheet)
            .Attributes().First(attribute => attribute.Name.LocalName == "id").Value;
        string target = Elements(archive, "xl/_rels/workbook.xml.rels")
            .First(link => link.Attribute("Id")?.Value == id).Attribute("Target")!.Value;
        using XmlReader reader = Open(archive, target.StartsWith('/') ? target[1..] : "xl/" + target);
        Scan(reader, area);
    }

    /// <summary>The last row that holds a value.</summary>
    public int Bottom { get; private set; }

    /// <summary>The number of columns up to the last that holds a value.</summary>
    public int Width { get; private set; }

    /// <summary>
    /// A formula that no spreadsheet has worked out. Programs that write them save no result, or 0 for all.
    /// </summary>
    public (int Row, int Column)? Uncalculated =>
        firstWithoutResult ?? (asksForCalculation && !hasRealResult ? firstFormula : null);

    /// <summary>The cells that hold an error. The library shows the newer kinds, such as #SPILL!, as blank.</summary>
    public Dictionary<(int Row, int Column), string> Errors { get; } = [];

    public bool HasDoubtfulResults => asksForCalculation && hasRealResult;

    private static XmlReader Open(ZipArchive archive, string path)
    {
        ZipArchiveEntry entry = archive.Entries.First(
            entry => entry.FullName.Replace('\\', '/').Equals(path, StringComparison.OrdinalIgnoreCase));
        return XmlReader.Create(entry.Open(), new XmlReaderSettings { CloseInput = true });
    }

    private static List<XElement> Elements(ZipArchive archive, string path)
    {
        using XmlReader part = Open(archive, path);
        return [.. XDocument.Load(part).Descendants()];
    }

    private void Scan(XmlReader reader, CellArea? area)
    {
        // A row or a cell without an address follows the one before it.
        (int Row, int Column) at = (0, -1);
        long values = 0;
        while (values <= Grid.MaxCells && reader.Read())
        {
            while (reader is { NodeType: XmlNodeType.Element, LocalName: "c" })
            {
                var cell = (XElement)XNode.ReadFrom(reader);
                at = cell.Attribute("r") is { } address ? CellArea.Position(address.Value) : (at.Row, at.Column + 1);
                if (cell.HasElements && area?.Contains(at.Row, at.Column) != false)
                {
                    values++;
                    Bottom = Math.Max(Bottom, at.Row);
                    Width = Math.Max(Width, at.Column + 1);
                    Inspect(cell, at);
                }
            }

            if (reader is { NodeType: XmlNodeType.Element, LocalName: "row" })
            {
                at = (reader.GetAttribute("r") is { } number ? XmlConvert.ToInt32(number) : at.Row + 1, -1);
            }
        }
    }

    private void Inspect(XElement cell, (int Row, int Column) at)
    {
        XNamespace space = cell.Name.Namespace;
        string? result = (cell.Element(space + "v") ?? cell.Element(space + "is"))?.Value;
        string? type = cell.Attribute("t")?.Value;
        if (type == "e")
        {
            Errors[at] = string.IsNullOrEmpty(result) ? "#VALUE!" : result;
        }

        if (cell.Element(space + "f") is null)
        {
            return;
        }

        firstFormula ??= at;
        if (string.IsNullOrEmpty(result) && type is not ("str" or "inlineStr"))
        {
            firstWithoutResult ??= at;
        }

        hasRealResult |= result is not (null or "" or "0");
    }
}

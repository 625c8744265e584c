using System.IO.Compression;
using System.Xml;
using System.Xml.Linq;

namespace QapBnB.Formats;

/// <summary>Finds the cells of an .xlsx sheet that hold an error or a formula without a result. The reading library shows them as blank, which would mean 0.</summary>
internal static class WorkbookFaults
{
    /// <summary>What to show in each such cell, by its name, as in B4.</summary>
    public static Dictionary<string, string> In(byte[] workbook, int sheet)
    {
        using var archive = new ZipArchive(new MemoryStream(workbook));
        XmlReader Open(string path) => XmlReader.Create(
            archive.Entries.First(entry => entry.FullName.Replace('\\', '/').Equals(path, StringComparison.OrdinalIgnoreCase)).Open(), new XmlReaderSettings { CloseInput = true });
        IEnumerable<XElement> Elements(string path, string name)
        {
            using XmlReader part = Open(path);
            return XDocument.Load(part).Descendants().Where(element => element.Name.LocalName == name);
        }

        string id = Elements("xl/workbook.xml", "sheet").ElementAt(sheet).Attributes().First(attribute => attribute.Name.LocalName == "id").Value;
        string target = Elements("xl/_rels/workbook.xml.rels", "Relationship").First(link => link.Attribute("Id")?.Value == id).Attribute("Target")!.Value;
        var faults = new Dictionary<string, string>();
        using XmlReader reader = Open(target.StartsWith('/') ? target[1..] : "xl/" + target);
        while (reader.Read())
        {
            while (reader is { NodeType: XmlNodeType.Element, LocalName: "c" })
            {
                var cell = (XElement)XNode.ReadFrom(reader);
                string? Part(string name) => cell.Elements().FirstOrDefault(element => element.Name.LocalName == name)?.Value;
                string? type = cell.Attribute("t")?.Value;
                if (type == "e" || (Part("f") is not null && type is not ("str" or "inlineStr") && string.IsNullOrEmpty(Part("v"))))
                {
                    faults[cell.Attribute("r")?.Value ?? throw new InvalidDataException("A cell holds an error.")] = type == "e" ? Part("v") ?? "#ERROR" : $"={Part("f")} (never calculated)";
                }
            }
        }

        return faults;
    }
}

using System.IO.Compression;
using System.Text;

namespace QapBnB.Tests;

/// <summary>Copies of the example workbook, with changes to its parts.</summary>
internal static class Workshop
{
    public const string FlowSheet = "xl/worksheets/sheet1.xml";

    public static byte[] Bytes => File.ReadAllBytes(Places.Data("workshop.xlsx"));

    public static byte[] Replace(this byte[] book, string part, string old, string replacement) =>
        book.Change(part, bytes =>
        {
            string xml = Encoding.UTF8.GetString(bytes);
            Assert.Contains(old, xml);
            return Encoding.UTF8.GetBytes(xml.Replace(old, replacement));
        });

    public static byte[] Change(this byte[] book, string part, Func<byte[], byte[]> change)
    {
        using var copy = new MemoryStream();
        copy.Write(book);
        using (var archive = new ZipArchive(copy, ZipArchiveMode.Update, leaveOpen: true))
        {
            using Stream stream = (archive.GetEntry(part) ?? archive.CreateEntry(part)).Open();
            var bytes = new byte[stream.Length];
            stream.ReadExactly(bytes);
            stream.SetLength(0);
            stream.Write(change(bytes));
        }

        return copy.ToArray();
    }
}

using System.Text;
using ExcelDataReader;
using QapBnB.Model;

namespace QapBnB.Formats;

/// <summary>A file's bytes, and the one place where they become text.</summary>
internal sealed class InputFile(string name, byte[] bytes)
{
    /// <summary>Three matrices of the largest size take half of this, at 20 characters a number.</summary>
    public const int MaxBytes = 128 << 20;

    /// <summary>Enough to get past the comments at the top of a file.</summary>
    private const int OpeningLength = 1 << 14;

    /// <summary>The name to show in messages.</summary>
    public string Name => name;

    public byte[] Bytes => bytes;

    public bool IsZip => bytes is [0x50, 0x4B, 3, 4, ..];

    /// <summary>A zip archive, as .xlsx is, or a compound file, as .xls is.</summary>
    public bool IsWorkbook => IsZip || bytes is [0xD0, 0xCF, 0x11, 0xE0, ..];

    /// <summary>Reads a file, or standard input for "-".</summary>
    public static InputFile Load(string path) => FileFaults.Reading(path, () =>
    {
        using Stream stream = path == "-" ? Console.OpenStandardInput() : FileFaults.OpenShared(path);
        return Load(stream, path == "-" ? "standard input" : Names.Printable(path));
    });

    /// <summary>Reads the rest of a stream, and leaves it open.</summary>
    public static InputFile Load(Stream stream, string name)
    {
        long expected = stream.CanSeek ? Math.Max(0, stream.Length - stream.Position) : 0;
        using var copy = new MemoryStream(expected <= MaxBytes ? (int)expected : throw TooLarge());
        var buffer = new byte[1 << 16];
        while (stream.Read(buffer) is > 0 and var count)
        {
            copy.Write(buffer, 0, copy.Length + count <= MaxBytes ? count : throw TooLarge());
        }

        return new InputFile(name, copy.Length == copy.Capacity ? copy.GetBuffer() : copy.ToArray());

        InputException TooLarge() => new($"{name}: the file is larger than the limit of {MaxBytes >> 20} MB.");
    }

    public InputException Fault(string cause) => new($"{name}: {cause}");

    public InputException Fault(string place, string cause) => new($"{name}, {place}: {cause}");

    public InputException NotText(long line) => Fault(
        $"line {line}",
        "the bytes are not text in the expected encoding. Save the file as UTF-8, or give ReadOptions.Encoding.");

    /// <summary>The text by its byte-order mark; without one, in the given encoding or UTF-8.</summary>
    public StreamReader OpenText(ReadOptions options) => IsWorkbook || bytes is [0x1F, 0x8B, ..]
        ? throw Fault("this is a workbook or a compressed file, where text is expected.")
        : new StreamReader(new MemoryStream(bytes), options.Encoding ?? Encoding.UTF8);

    /// <summary>The start of the text, from which to tell its form.</summary>
    public string Opening(ReadOptions options)
    {
        using StreamReader reader = OpenText(options);
        var buffer = new char[Math.Min(bytes.Length, OpeningLength)];
        string opening = new string(buffer, 0, reader.ReadBlock(buffer)).TrimStart('\uFEFF');
        return string.IsNullOrWhiteSpace(opening) && reader.EndOfStream ? throw Fault("the file is empty.") : opening;
    }

    /// <summary>The text as a spreadsheet may have saved it, with line feeds for all line ends.</summary>
    public string SpreadsheetText(ReadOptions options)
    {
        string text;
        try
        {
            // Lines in an array are joined in one piece, without buffers that grow.
            string[] lines = [.. options.Encoding is null ? SpreadsheetLines() : Lines(options)];
            text = string.Join('\n', lines);
        }
        catch (ArgumentException)
        {
            throw Fault("the bytes are not text in the encoding that the byte-order mark names; is the file damaged?");
        }

        // DOS programs end a file with Ctrl-Z.
        text = text.TrimStart('\uFEFF').TrimEnd('\u001A');
        int bad = text.AsSpan().IndexOfAny('\0', '\uFFFD');
        return bad < 0 ? text : throw NotText(text.AsSpan(0, bad).Count('\n') + 1);
    }

    private IEnumerable<string> Lines(ReadOptions options)
    {
        using StreamReader reader = OpenText(options);
        while (reader.ReadLine() is { } line)
        {
            yield return line;
        }
    }

    /// <summary>
    /// The library goes by the byte-order mark, then by UTF-8, then by Windows-1252.
    /// With no quotes, and a separator that is no character, each of its rows is one whole line.
    /// </summary>
    private IEnumerable<string> SpreadsheetLines()
    {
        Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
        var wholeLines = new ExcelReaderConfiguration
        {
            AutodetectSeparators = ['\uFFFF'],
            QuoteChar = null,
            TrimWhiteSpace = false,
        };
        using IExcelDataReader reader = ExcelReaderFactory.CreateCsvReader(new MemoryStream(bytes), wholeLines);
        while (reader.Read())
        {
            yield return reader.GetString(0);
        }
    }
}

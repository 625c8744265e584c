using System.Text;
using System.Text.Unicode;
using QapBnB.Model;

namespace QapBnB.Formats;

/// <summary>A file's bytes, and the one place where they become text.</summary>
internal sealed class InputFile(string name, byte[] bytes)
{
    /// <summary>Three matrices of the largest size take half of this, at 20 characters a number.</summary>
    public const int MaxBytes = 128 << 20;

    /// <summary>The name to show in messages.</summary>
    public string Name => name;

    public byte[] Bytes => bytes;

    /// <summary>A zip archive, as .xlsx is, or a compound file, as .xls is.</summary>
    public bool IsWorkbook => bytes is [0x50, 0x4B, 3, 4, ..] or [0xD0, 0xCF, 0x11, 0xE0, ..];

    /// <summary>Reads a file, or standard input for "-".</summary>
    public static InputFile Load(string path)
    {
        string name = path == "-" ? "standard input" : Names.Printable(path);
        return FileFaults.Reading(path, () =>
        {
            using Stream stream = path == "-" ? Console.OpenStandardInput() : FileFaults.OpenShared(path);
            using var copy = new MemoryStream();
            var buffer = new byte[1 << 16];
            for (int count; !(stream.CanSeek && stream.Length > MaxBytes) && copy.Length <= MaxBytes; copy.Write(buffer, 0, count))
            {
                if ((count = stream.Read(buffer)) == 0)
                {
                    return new InputFile(name, copy.ToArray());
                }
            }

            throw new InputException($"{name}: the file is larger than the limit of {MaxBytes >> 20} MB.");
        });
    }

    public InputException Fault(string cause) => new($"{name}: {cause}");

    public InputException Fault(string place, string cause) => new($"{name}, {place}: {cause}");

    /// <summary>The text, with line feeds for all line ends.</summary>
    public string Text(ReadOptions options)
    {
        if (IsWorkbook || bytes is [0x1F, 0x8B, ..])
        {
            throw Fault("this is a workbook or a compressed file, where text is expected.");
        }

        (Encoding? marked, int skip) = bytes switch
        {
            [0xEF, 0xBB, 0xBF, ..] => (Encoding.UTF8, 3),
            [0xFF, 0xFE, 0, 0, ..] => (Encoding.UTF32, 4),
            [0, 0, 0xFE, 0xFF, ..] => (new UTF32Encoding(bigEndian: true, byteOrderMark: false), 4),
            [0xFF, 0xFE, ..] => (Encoding.Unicode, 2),
            [0xFE, 0xFF, ..] => (Encoding.BigEndianUnicode, 2),
            _ => (options.Encoding, 0),
        };
        string text = (marked ?? Guess(options)).GetString(bytes.AsSpan(skip)).Replace("\r\n", "\n").Replace('\r', '\n').TrimStart('\uFEFF').TrimEnd('\u001A');
        int bad = text.AsSpan().IndexOfAny('\0', '\uFFFD');
        return bad >= 0 ? throw Fault($"line {text.AsSpan(0, bad).Count('\n') + 1}", "the bytes are not text in the file's encoding; is the file damaged, or binary?")
            : string.IsNullOrWhiteSpace(text) ? throw Fault("the file is empty.")
            : text;
    }

    private Encoding Guess(ReadOptions options)
    {
        if (bytes is [0, not 0, ..] or [not 0, 0, ..])
        {
            return bytes[0] == 0 ? Encoding.BigEndianUnicode : Encoding.Unicode;
        }

        if (Utf8.IsValid(bytes))
        {
            return Encoding.UTF8;
        }

        options.Note?.Invoke($"{name} is not UTF-8, so it was read as Windows-1252. If names look wrong, give --encoding.");
        return CodePagesEncodingProvider.Instance.GetEncoding(1252)!;
    }
}

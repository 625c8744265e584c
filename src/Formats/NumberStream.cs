using QapBnB.Model;

namespace QapBnB.Formats;

/// <summary>The numbers of a file in QAPLIB's manner, with the lines they stand on. Comment lines, and text above the first number, are passed over.</summary>
internal sealed class NumberStream
{
    private readonly List<int> starts = [], lineNumbers = [];

    /// <param name="file">For messages.</param>
    /// <param name="text">The file's text.</param>
    /// <param name="options">Gives the decimal mark.</param>
    /// <param name="limit">From the first number, how many there may be; it may refuse that number.</param>
    public NumberStream(InputFile file, string text, ReadOptions options, Func<decimal, int> limit)
    {
        var reader = NumberReader.For(text.Contains(',') ? Lines(text).SelectMany(line => line.Words) : [], options, pointIsUsual: true);
        int most = 1;
        foreach ((int number, IEnumerable<string> words) in Lines(text))
        {
            int column = 0;
            foreach (string word in words)
            {
                if (Values.Count == 0 && NumberReader.IsText(word) && !char.IsAsciiDigit(word[0]))
                {
                    break;
                }

                if (column++ == 0)
                {
                    starts.Add(Values.Count);
                    lineNumbers.Add(number);
                }

                if (Values.Count == most)
                {
                    throw file.Fault($"line {number}, column {column}", "there are more numbers than the size allows.");
                }

                Values.Add(reader.TryRead(word, out decimal value) is { } fault ? throw file.Fault($"line {number}, column {column}", fault) : value);
                most = Values.Count == 1 ? limit(value) : most;
            }
        }

        if (Values.Count == 0)
        {
            throw file.Fault("the file holds no numbers.");
        }

        starts.Add(Values.Count);
    }

    public List<decimal> Values { get; } = [];

    public int LineCount => lineNumbers.Count;

    /// <summary>The number in the file of the i-th line that holds numbers.</summary>
    public int LineNumber(int line) => lineNumbers[line];

    public int CountOn(int line) => starts[line + 1] - starts[line];

    /// <summary>Whether a line starts at this index, or the file ends there.</summary>
    public bool StartsLine(int index) => starts.BinarySearch(index) >= 0;

    private static IEnumerable<(int Number, IEnumerable<string> Words)> Lines(string text)
    {
        using var lines = new StringReader(text);
        for (int number = 1; lines.ReadLine() is { } line; number++)
        {
            if (line.TrimStart() is not (['#' or '%', ..] or ['/', '/', ..]))
            {
                yield return (number, Words(line));
            }
        }
    }

    private static IEnumerable<string> Words(string line)
    {
        for (int start = 0, end; start < line.Length && line[start] != '#'; start = end + 1)
        {
            for (end = start; end < line.Length && !char.IsWhiteSpace(line[end]) && line[end] is not ('\uFEFF' or '\u200B');)
            {
                end++;
            }

            if (end > start)
            {
                yield return line[start..end];
            }
        }
    }
}

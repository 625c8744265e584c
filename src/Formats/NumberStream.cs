using System.Text;

namespace QapBnB.Formats;

/// <summary>
/// The numbers of a file in QAPLIB's manner, with the lines they stand on.
/// Comments, and text above the first number, are passed over.
/// </summary>
internal sealed class NumberStream
{
    /// <summary>No number is this long, so the rest of a longer word need not be kept.</summary>
    private const int LongestWord = 1000;

    private readonly InputFile file;
    private readonly ReadOptions options;
    private readonly string separators;
    private readonly List<int> starts = [];
    private readonly List<int> lineNumbers = [];

    /// <param name="file">The text.</param>
    /// <param name="options">Gives the encoding and the decimal mark.</param>
    /// <param name="separators">What stands between numbers, besides white space.</param>
    /// <param name="limit">From the first number, how many there may be; it may refuse that number.</param>
    public NumberStream(InputFile file, ReadOptions options, string separators, Func<decimal, int> limit)
    {
        this.file = file;
        this.options = options;
        this.separators = separators;
        IEnumerable<string> samples = file.Bytes.Contains((byte)',') ? Words().Select(word => word.Text) : [];
        var reader = NumberReader.For(samples, options, pointIsUsual: true);
        int most = 1;
        int titleLine = 0;
        foreach ((string text, int line, int column) in Words())
        {
            if (line == titleLine || (Values.Count == 0 && NumberReader.IsText(text) && !char.IsAsciiDigit(text[0])))
            {
                titleLine = line;
                continue;
            }

            if (column == 1)
            {
                starts.Add(Values.Count);
                lineNumbers.Add(line);
            }

            decimal value = 0;
            string? fault = Values.Count == most
                ? "there are more numbers than the size allows."
                : reader.TryRead(text, out value);
            Values.Add(fault is null ? value : throw file.Fault($"line {line}, column {column}", fault));
            if (Values.Count == 1)
            {
                most = limit(value);

                // A number and its separator take two bytes at least.
                Values.Capacity = Math.Min(most, (file.Bytes.Length / 2) + 1);
            }
        }

        starts.Add(Values.Count > 0 ? Values.Count : throw file.Fault("the file holds no numbers."));
    }

    public List<decimal> Values { get; } = [];

    public int LineCount => lineNumbers.Count;

    /// <summary>The number in the file of the i-th line that holds numbers.</summary>
    public int LineNumber(int line) => lineNumbers[line];

    public int CountOn(int line) => starts[line + 1] - starts[line];

    /// <summary>Whether a line starts at this index, or the file ends there.</summary>
    public bool StartsLine(int index) => starts.BinarySearch(index) >= 0;

    private static bool StartsComment(string word, int column) =>
        word[0] == '#' || (column == 1 && word is ['%', ..] or ['/', '/', ..]);

    /// <summary>Read a character at a time, so that a file of one huge line takes no memory.</summary>
    private IEnumerable<Word> Words()
    {
        using StreamReader reader = file.OpenText(options);
        var word = new StringBuilder();
        int line = 1;
        int column = 0;
        bool inComment = false;
        for (int next = 0; next >= 0;)
        {
            next = reader.Read();
            if (next > 0 && !IsSeparator((char)next))
            {
                word.Append((char)next, word.Length < LongestWord ? 1 : 0);
                continue;
            }

            if (next == 0)
            {
                throw file.NotText(line);
            }

            if (word.Length > 0)
            {
                string text = word.Length < LongestWord ? word.ToString() : word + "...";
                word.Clear();
                inComment |= StartsComment(text, ++column);
                if (!inComment)
                {
                    yield return new Word(text, line, column);
                }
            }

            if (next == '\n' || (next == '\r' && reader.Peek() != '\n'))
            {
                line++;
                column = 0;
                inComment = false;
            }
        }
    }

    /// <summary>Invisible spaces count too, and the Ctrl-Z with which DOS programs end a file.</summary>
    private bool IsSeparator(char c) =>
        char.IsWhiteSpace(c) || c is '\uFEFF' or '\u200B' or '\u001A' || separators.Contains(c);

    private readonly record struct Word(string Text, int Line, int Column);
}

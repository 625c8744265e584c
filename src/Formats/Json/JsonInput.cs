using System.Text;
using System.Text.Json;
using System.Text.RegularExpressions;
using QapBnB.Model;

namespace QapBnB.Formats;

/// <summary>A value in a JSON file, with its path for messages. Keys match in any letter case.</summary>
internal sealed partial class JsonInput(InputFile file, JsonElement element, string path)
{
    /// <summary>One for each pair of the largest problem.</summary>
    public const int MaxEntries = Problem.MaxSize * Problem.MaxSize;

    /// <summary>Three full lists, whose entries have two braces, three keys and three values; and some more.</summary>
    private const int MaxTokens = 25 * MaxEntries;

    /// <summary>The parser refuses anything deeper.</summary>
    private const int MaxDepth = 64;

    public static NumberReader Numbers { get; } = new(null, pointIsUsual: true);

    public JsonValueKind Kind => element.ValueKind;

    public string Name => path == "" ? file.Name : $"{file.Name}, {path}";

    /// <summary>Whether text that opens so is meant as JSON. A table may open with a title in brackets.</summary>
    public static bool Starts(string opening) => opening.AsSpan().TrimStart() switch
    {
        ['{', ..] => true,
        ['[', .. var rest] => rest.TrimStart() is not [var first, ..] || !char.IsLetter(first),
        ['/', '/' or '*', ..] => opening.Contains('{') || opening.Contains("\n[", StringComparison.Ordinal),
        ['`', ..] => Fence().IsMatch(opening),
        _ => false,
    };

    public static JsonInput Parse(InputFile file, ReadOptions options)
    {
        if (Fence().Match(file.Opening(options)) is { Success: true } fence)
        {
            throw file.Fault(
                $"line {fence.Groups["above"].ValueSpan.Count('\n') + 1}",
                "the JSON stands in a Markdown fence; remove the lines of backticks.");
        }

        try
        {
            ReadOnlyMemory<byte> utf8 = ToUtf8(file, options);
            RefuseOversized(file, utf8.Span);
            var lenient =
                new JsonDocumentOptions { AllowTrailingCommas = true, CommentHandling = JsonCommentHandling.Skip };
            return new JsonInput(file, JsonElement.Parse(utf8.Span, lenient), "");
        }
        catch (JsonException error)
        {
            throw file.Fault(
                $"line {error.LineNumber + 1}, column {error.BytePositionInLine + 1}",
                $"this is not valid JSON: {Names.Printable(error.Message.Split(" LineNumber")[0])}");
        }
    }

    public InputException Fault(string cause) => new($"{Name}: {cause}");

    public IEnumerable<JsonInput> Items(int most)
    {
        int count = Kind == JsonValueKind.Array ? element.GetArrayLength() : throw Fault("a list in [ ] is expected.");
        return count > most
            ? throw Fault($"the list has {count} entries; the limit is {most}.")
            : element.EnumerateArray().Select((item, index) => new JsonInput(file, item, $"{path}[{index}]"));
    }

    /// <summary>
    /// An object's members that are not null. With <paramref name="known"/> keys, any other is refused.
    /// </summary>
    public Dictionary<string, JsonInput> Members(params string[] known)
    {
        if (Kind != JsonValueKind.Object)
        {
            throw Fault("an object in { } is expected.");
        }

        var members = new Dictionary<string, JsonInput>(StringComparer.OrdinalIgnoreCase);
        foreach (JsonProperty member in element.EnumerateObject())
        {
            string key = Names.Tidy(Decoded(() => member.Name));
            if (known.Length > 0 && !known.Contains(key, StringComparer.OrdinalIgnoreCase))
            {
                throw Fault($"the key {Names.Quote(key)} is unknown; the keys are {string.Join(", ", known)}.");
            }

            var value = new JsonInput(file, member.Value, (path == "" ? "" : path + ".") + Names.Printable(key));
            if (value.Kind != JsonValueKind.Null && !members.TryAdd(key, value))
            {
                throw Fault($"the key {Names.Quote(key)} appears twice.");
            }
        }

        return members;
    }

    public JsonInput Required(Dictionary<string, JsonInput> members, string key) =>
        members.GetValueOrDefault(key) ?? throw Fault($"the key \"{key}\" is missing.");

    /// <summary>A string with its spaces, or any other value as it is written.</summary>
    public string Written() =>
        Kind == JsonValueKind.String ? Decoded(() => element.GetString()!) : element.GetRawText();

    /// <summary>A string, or a number as it is written.</summary>
    public string Text() => Kind is JsonValueKind.String or JsonValueKind.Number
        ? Names.Tidy(Written())
        : throw Fault($"a number or a string is expected, not {Kind.ToString().ToLowerInvariant()}.");

    public decimal Number() => Numbers.TryRead(Text(), out decimal value) is { } fault ? throw Fault(fault) : value;

    public Label Label() => Text() switch
    {
        "" when Written() == Names.Space => new Label(Names.Space, Fault),
        "" => throw Fault("the name is empty."),
        var text => new Label(text, Fault),
    };

    /// <summary>One of an enum's names, in any letter case.</summary>
    public T Choice<T>()
        where T : struct, Enum
    {
        string[] words = Array.ConvertAll(Enum.GetNames<T>(), word => word.ToLowerInvariant());
        return words.Contains(Text(), StringComparer.OrdinalIgnoreCase)
            ? Enum.Parse<T>(Text(), ignoreCase: true)
            : throw Fault($"it must be {string.Join(" or ", words.Select(Names.Quote))}.");
    }

    /// <summary>In pieces, so that the text is never held in UTF-16, at twice the size.</summary>
    private static ReadOnlyMemory<byte> ToUtf8(InputFile file, ReadOptions options)
    {
        var utf8 = new MemoryStream(file.Bytes.Length);
        using StreamReader reader = file.OpenText(options);
        using var writer = new StreamWriter(utf8, new UTF8Encoding(encoderShouldEmitUTF8Identifier: false));
        var buffer = new char[1 << 12];
        int line = 1;
        while (reader.Read(buffer) is > 0 and var count)
        {
            ReadOnlySpan<char> piece = buffer.AsSpan(0, count);
            int bad = piece.IndexOfAny('\0', '\uFFFD');
            line += (bad < 0 ? piece : piece[..bad]).Count('\n');
            writer.Write(bad < 0 ? piece : throw file.NotText(line));
        }

        writer.Flush();

        // A file that was converted twice has a second byte-order mark. DOS programs end a file with Ctrl-Z.
        ReadOnlyMemory<byte> bytes = utf8.GetBuffer().AsMemory(0, (int)utf8.Length);
        return bytes.TrimStart("\uFEFF"u8).TrimEnd((byte)0x1A);
    }

    /// <summary>One pass that keeps nothing, since a parsed document takes 12 bytes for each token.</summary>
    private static void RefuseOversized(InputFile file, ReadOnlySpan<byte> utf8)
    {
        var lenient = new JsonReaderOptions { AllowTrailingCommas = true, CommentHandling = JsonCommentHandling.Skip };
        var reader = new Utf8JsonReader(utf8, lenient);

        // How many more values the list or object that is open at each depth may take.
        var room = new int[MaxDepth + 2];
        var isList = new bool[MaxDepth + 2];
        var isRow = new bool[MaxDepth + 2];
        room[0] = 1;
        for (int tokens = 1; reader.Read(); tokens++)
        {
            int depth = reader.CurrentDepth;
            bool isValue = reader.TokenType
                is not (JsonTokenType.EndArray or JsonTokenType.EndObject or JsonTokenType.PropertyName);
            if (tokens > MaxTokens || (isValue && --room[depth] < 0))
            {
                throw file.Fault(
                    $"line {utf8[..(int)reader.TokenStartIndex].Count((byte)'\n') + 1}",
                    $"there are more entries than a problem of size {Problem.MaxSize} has, which is the limit.");
            }

            if (reader.TokenType is JsonTokenType.StartArray or JsonTokenType.StartObject)
            {
                // A list in a list is a row of a matrix, unless it holds lists or objects, as a table of flows does.
                if (isRow[depth])
                {
                    isRow[depth] = false;
                    room[depth] += MaxEntries - Problem.MaxSize;
                }

                isList[depth + 1] = reader.TokenType == JsonTokenType.StartArray;
                isRow[depth + 1] = isList[depth + 1] && isList[depth];
                room[depth + 1] = isList[depth + 1] && !isList[depth] ? MaxEntries : Problem.MaxSize;
            }
        }
    }

    [GeneratedRegex(@"^(?<above>\s*)```[^\n]*\n\s*[{\[]")]
    private static partial Regex Fence();

    private string Decoded(Func<string> read)
    {
        try
        {
            return read();
        }
        catch (InvalidOperationException)
        {
            throw Fault("a string holds an escape that is not a character.");
        }
    }
}

using System.Text.Json;
using QapBnB.Model;

namespace QapBnB.Formats;

/// <summary>A value in a JSON file, with its path for messages. Keys match in any letter case.</summary>
internal sealed class JsonInput(InputFile file, JsonElement element, string path)
{
    private static readonly NumberReader Numbers = new(null, pointIsUsual: true);

    public JsonValueKind Kind => element.ValueKind;

    public string Name => $"{file.Name}, {path}";

    public static bool Starts(string text) =>
        text.AsSpan().TrimStart() is ['{' or '[', ..] || (text.AsSpan().TrimStart() is ['/', '/' or '*', ..] && text.Contains('{')) || IsFenced(text);

    public static JsonInput Parse(InputFile file, string text)
    {
        if (IsFenced(text))
        {
            throw file.Fault($"line {text.AsSpan(0, text.IndexOf('`')).Count('\n') + 1}", "the JSON stands in a Markdown fence; remove the lines of backticks.");
        }

        try
        {
            var options = new JsonDocumentOptions { AllowTrailingCommas = true, CommentHandling = JsonCommentHandling.Skip };
            return new JsonInput(file, JsonElement.Parse(text, options), "top level");
        }
        catch (JsonException error)
        {
            throw file.Fault($"line {error.LineNumber + 1}, column {error.BytePositionInLine + 1}", $"this is not valid JSON: {Names.Printable(error.Message.Split(" LineNumber")[0])}");
        }
    }

    public InputException Fault(string cause) => file.Fault(path, cause);

    public IReadOnlyList<JsonInput> Items(int most)
    {
        int count = Kind == JsonValueKind.Array ? element.GetArrayLength() : throw Fault("a list in [ ] is expected.");
        return count > most ? throw Fault($"the list has {count} entries; the limit is {most}.")
            : [.. element.EnumerateArray().Select((item, index) => new JsonInput(file, item, $"{path}[{index}]"))];
    }

    /// <summary>An object's members that are not null. With <paramref name="known"/> keys, any other is refused.</summary>
    public Dictionary<string, JsonInput> Members(params string[] known)
    {
        var members = new Dictionary<string, JsonInput>(StringComparer.OrdinalIgnoreCase);
        foreach (JsonProperty member in Kind == JsonValueKind.Object ? element.EnumerateObject() : throw Fault("an object in { } is expected."))
        {
            string key = Names.Tidy(Decoded(() => member.Name));
            if (known.Length > 0 && !known.Contains(key, StringComparer.OrdinalIgnoreCase))
            {
                throw Fault($"the key {Names.Quote(key)} is unknown; the keys are {string.Join(", ", known)}.");
            }

            if (member.Value.ValueKind != JsonValueKind.Null && !members.TryAdd(key, new JsonInput(file, member.Value, (path == "top level" ? "" : path + ".") + Names.Printable(key))))
            {
                throw Fault($"the key {Names.Quote(key)} appears twice.");
            }
        }

        return members;
    }

    public JsonInput Required(Dictionary<string, JsonInput> members, string key) => members.GetValueOrDefault(key) ?? throw Fault($"the key \"{key}\" is missing.");

    /// <summary>A string, or a number as it is written.</summary>
    public string Text() => Kind switch
    {
        JsonValueKind.String => Names.Tidy(Decoded(() => element.GetString()!)),
        JsonValueKind.Number => element.GetRawText(),
        _ => throw Fault($"a number or a string is expected, not {Kind.ToString().ToLowerInvariant()}."),
    };

    public decimal Number() => Numbers.TryRead(Text(), out decimal value) is { } fault ? throw Fault(fault) : value;

    public Label Label() => new(Text() is { Length: > 0 } text ? text : throw Fault("the name is empty."), Fault);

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

    private static bool IsFenced(string text) =>
        text.AsSpan().TrimStart() is ['`', '`', '`', .. var rest] && rest[(rest.IndexOf('\n') + 1)..].TrimStart() is ['{' or '[', ..];
}

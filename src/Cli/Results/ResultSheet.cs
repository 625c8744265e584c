using System.Globalization;
using System.Text;
using System.Text.Json;
using QapBnB.Formats;

namespace QapBnB.Cli;

/// <summary>A command's result as named values, printed as a report for people or as one JSON object.</summary>
internal sealed class ResultSheet
{
    private readonly List<(string Key, object? Value, string? Text)> fields = [];
    private readonly List<(string Title, IReadOnlyList<string> Lines)> sections = [];
    private string[]? notes;

    public decimal? Objective { get; private set; }

    public IReadOnlyList<int> Assignment { get; private set; } = [];

    /// <summary>Empty unless the problem has names.</summary>
    public IReadOnlyList<Placement> Placements { get; private set; } = [];

    /// <summary>What a report shows: the single values, and the lists that were given a text.</summary>
    public IEnumerable<(string Key, string Text)> Lines =>
        fields.Where(entry => IsShown(entry.Value, entry.Text))
            .Select(entry => (entry.Key, entry.Text ?? TextOf(entry.Value)));

    /// <summary>The lists that a report shows under titles of their own.</summary>
    public IReadOnlyList<(string Title, IReadOnlyList<string> Lines)> Sections => sections;

    public object? this[string key] => fields.Find(entry => entry.Key == key).Value;

    /// <summary>A report leaves out a null value, and shows <paramref name="text"/> where that is given.</summary>
    public ResultSheet Add(string key, object? value, string? text = null)
    {
        fields.Add((key, value is Enum word ? Show.Word(word) : value, text));
        return this;
    }

    /// <summary>Adds a value only if there is one.</summary>
    public ResultSheet AddIfAny(string key, object? value, string? text = null) =>
        value is null ? this : Add(key, value, text);

    /// <summary>Adds a list to the report alone, if it has any lines.</summary>
    public ResultSheet AddSection(string title, IReadOnlyList<string> lines)
    {
        if (lines.Count > 0)
        {
            sections.Add((title, lines));
        }

        return this;
    }

    /// <summary>The objective, the bound, the gap, the assignment, and what it is compared with.</summary>
    public ResultSheet AddBounded(Problem problem, AssignmentResult result) =>
        AddObjective(result.Objective)
            .Add("bound", result.Bound)
            .AddGap(result.Gap)
            .AddAssignment(result.Assignment, problem.FacilityNames, problem.LocationNames)
            .AddComparison(problem, result);

    public ResultSheet AddObjective(decimal? objective)
    {
        Objective = objective;
        return Add("objective", objective);
    }

    public ResultSheet AddGap(double? gap) => Add("gap", gap, Show.Percent(gap));

    public ResultSheet AddSeconds(double seconds) => Add("seconds", Math.Round(seconds, 3));

    /// <summary>How far rounded data may move the optimum, if they were rounded.</summary>
    public ResultSheet AddTolerance(decimal tolerance) => tolerance == 0
        ? this
        : Add("tolerance", tolerance, $"{tolerance} (the data were rounded to fit 64 bits; the bound allows for it)");

    public ResultSheet AddAssignment(
        IReadOnlyList<int> assignment, IReadOnlyList<string>? facilityNames, IReadOnlyList<string>? locationNames)
    {
        bool hasNames = (facilityNames ?? locationNames) is not null;
        Assignment = assignment;
        Placements = hasNames ? Placement.Of(assignment, facilityNames, locationNames) : [];
        return Add("assignment", assignment.Count == 0 ? null : assignment);
    }

    /// <summary>Only JSON repeats the notes; a person has seen them on standard error.</summary>
    public ResultSheet WithNotes(string[] all)
    {
        notes = all;
        return this;
    }

    public void Print(bool json)
    {
        using Stream output = Console.OpenStandardOutput();
        if (json)
        {
            WriteJson(output);
        }
        else
        {
            output.Write(Encoding.UTF8.GetBytes(ClosingReport.Of(this)));
        }
    }

    public void WriteJson(Stream stream)
    {
        using (var writer = new Utf8JsonWriter(stream))
        {
            WriteObject(writer);
        }

        stream.WriteByte((byte)'\n');
    }

    private static bool IsShown(object? value, string? text) =>
        value is IReadOnlyList<int> or Array ? text is not null : value is not null;

    private static string TextOf(object? value) => value switch
    {
        true => "yes",
        false => "no",
        _ => Convert.ToString(value, CultureInfo.InvariantCulture)!,
    };

    private static void Write(Utf8JsonWriter writer, object? value)
    {
        switch (value)
        {
            case string text:
                writer.WriteStringValue(text);
                break;
            case bool truth:
                writer.WriteBooleanValue(truth);
                break;
            case IReadOnlyList<int> assignment:
                writer.WriteRawValue($"[{string.Join(',', assignment.Select(location => location + 1))}]");
                break;
            case JsonElement element:
                element.WriteTo(writer);
                break;
            case Placement pair:
                new ResultSheet().Add("facility", pair.Facility).Add("location", pair.Location).WriteObject(writer);
                break;
            case ResultSheet sheet:
                sheet.WriteObject(writer);
                break;
            case Array items:
                writer.WriteStartArray();
                foreach (object? item in items)
                {
                    Write(writer, item);
                }

                writer.WriteEndArray();
                break;
            case IFormattable number when number is not double real || double.IsFinite(real):
                writer.WriteRawValue(number.ToString(null, CultureInfo.InvariantCulture));
                break;
            default:
                writer.WriteNullValue();
                break;
        }
    }

    private void WriteObject(Utf8JsonWriter writer)
    {
        writer.WriteStartObject();
        foreach ((string key, object? value, _) in fields)
        {
            writer.WritePropertyName(key);
            Write(writer, value);
        }

        if (Placements.Count > 0)
        {
            writer.WritePropertyName("placements");
            Write(writer, Placements.ToArray());
        }

        if (notes is not null)
        {
            writer.WritePropertyName("notes");
            Write(writer, notes);
        }

        writer.WriteEndObject();
    }
}

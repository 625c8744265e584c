using System.Globalization;
using System.Text;
using System.Text.Json;
using QapBnB.Formats;
using QapBnB.Model;

namespace QapBnB.Cli;

/// <summary>A command's result as named values, printed as a report for people or as one JSON object.</summary>
internal sealed class ResultSheet
{
    private readonly List<(string Key, object? Value, string? Text)> fields = [];
    private IReadOnlyList<string>? facilityNames, locationNames;

    public IReadOnlyList<int> Assignment { get; private set; } = [];

    public decimal? Objective => fields.Find(entry => entry.Key == "objective").Value as decimal?;

    /// <summary>Adds a value; the report leaves out a null one, and shows <paramref name="text"/> instead where that is given.</summary>
    public ResultSheet Add(string key, object? value, string? text = null)
    {
        fields.Add((key, value is Enum word ? Show.Word(word) : value, text));
        return this;
    }

    /// <summary>Adds a value only if there is one.</summary>
    public ResultSheet AddIfAny(string key, object? value, string? text = null) => value is null ? this : Add(key, value, text);

    public ResultSheet AddGap(double? gap) => Add("gap", gap, Show.Percent(gap));

    public ResultSheet AddSeconds(double seconds) => Add("seconds", Math.Round(seconds, 3));

    /// <summary>How far rounded data may move the optimum, if they were rounded.</summary>
    public ResultSheet AddTolerance(Problem problem) => Decimals.Trim(2 * problem.Data.Scaling.Error) is var tolerance and not 0
        ? Add("tolerance", tolerance, $"{tolerance} (the data were rounded to fit 64 bits; the bound allows for it)")
        : this;

    public ResultSheet AddAssignment(Problem problem, IReadOnlyList<int> assignment) => AddAssignment(problem.FacilityNames, problem.LocationNames, assignment);

    public ResultSheet AddAssignment(IReadOnlyList<string>? facilities, IReadOnlyList<string>? locations, IReadOnlyList<int> assignment)
    {
        (facilityNames, locationNames, Assignment) = (facilities, locations, assignment);
        return Add("assignment", assignment.Count == 0 ? null : assignment);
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
            output.Write(Encoding.UTF8.GetBytes(Report()));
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

    private bool HasNames => Assignment.Count > 0 && (facilityNames ?? locationNames) is not null;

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
            case ResultSheet sheet:
                sheet.WriteObject(writer);
                break;
            case Array items:
                writer.WriteStartArray();
                items.Cast<object>().ToList().ForEach(item => Write(writer, item));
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

    public IEnumerable<(string Facility, string Location)> Placements() =>
        Assignment.Select((location, i) => (Names.Of(facilityNames, i), Names.Of(locationNames, location)));

    private void WriteObject(Utf8JsonWriter writer)
    {
        writer.WriteStartObject();
        foreach ((string key, object? value, _) in fields)
        {
            writer.WritePropertyName(key);
            Write(writer, value);
        }

        if (HasNames)
        {
            writer.WritePropertyName("placements");
            Write(writer, Placements().Select(pair => new ResultSheet().Add("facility", pair.Facility).Add("location", pair.Location)).ToArray());
        }

        writer.WriteEndObject();
    }

    private string Report()
    {
        var report = new StringBuilder();
        int width = fields.Max(field => field.Key.Length) + 2;
        foreach ((string key, object? value, string? text) in fields.Where(field => field.Value is not (null or IReadOnlyList<int> or Array)))
        {
            string shown = text ?? (value is bool truth ? (truth ? "yes" : "no") : Convert.ToString(value, CultureInfo.InvariantCulture)!);
            report.Append((char.ToUpperInvariant(key[0]) + key[1..].Replace('_', ' ')).PadRight(width)).AppendLine(Names.Printable(shown));
        }

        if (HasNames)
        {
            int column = Placements().Max(pair => Names.Printable(pair.Facility).Length);
            report.AppendLine("Assignment (facility -> location)");
            foreach ((string facility, string location) in Placements())
            {
                report.Append("  ").Append(Names.Printable(facility).PadRight(column)).Append(" -> ").AppendLine(Names.Printable(location));
            }
        }
        else if (Assignment.Count > 0)
        {
            report.Append("Assignment".PadRight(width)).AppendJoin(' ', Assignment.Select(location => location + 1)).AppendLine();
            report.Append(' ', width).AppendLine(CultureInfo.InvariantCulture, $"(the location of each facility in turn, from 1: facility 1 is at location {Assignment[0] + 1})");
        }

        return report.ToString();
    }
}

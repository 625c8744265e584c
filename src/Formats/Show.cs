using System.Globalization;
using System.Text.Json;
using QapBnB.Model;

namespace QapBnB.Formats;

/// <summary>Values as the tool and the reports show them, the same on every machine.</summary>
public static class Show
{
    /// <summary>At most 10 significant digits of a number with decimals, to fit a column.</summary>
    public static string Brief(decimal? value) =>
        value is { } number ? number.ToString(number.Scale == 0 ? "G" : "G10", CultureInfo.InvariantCulture) : "-";

    /// <summary>A fraction in percent. One that is not zero never shows as zero.</summary>
    public static string Percent(double? fraction) => fraction switch
    {
        null => "-",
        > 0 and < 0.00005 => "<0.01%",
        >= 100 => "large",
        _ => string.Create(CultureInfo.InvariantCulture, $"{100 * fraction:0.00}%"),
    };

    /// <summary>Seconds in the unit that suits them.</summary>
    public static string Duration(double seconds) => seconds switch
    {
        < 0.1 => string.Create(CultureInfo.InvariantCulture, $"{1000 * seconds:0.#} ms"),
        < 100 => string.Create(CultureInfo.InvariantCulture, $"{seconds:0.0#} s"),
        < 6000 => string.Create(CultureInfo.InvariantCulture, $"{seconds / 60:0.0} min"),
        < 200_000 => string.Create(CultureInfo.InvariantCulture, $"{seconds / 3600:0.0} h"),
        _ => string.Create(CultureInfo.InvariantCulture, $"{seconds / 86400:0} days"),
    };

    /// <summary>An enum's name in snake case, as JSON has it: TimeLimit is time_limit.</summary>
    public static string Word(Enum value) => JsonNamingPolicy.SnakeCaseLower.ConvertName(value.ToString());

    /// <summary>Spells out the characters that a terminal would obey rather than show.</summary>
    public static string Printable(string text) => Names.Printable(text);

    /// <summary>Printable text in quotation marks, cut short if it is long.</summary>
    public static string Quote(string text) => Names.Quote(text);
}

using System.Globalization;
using System.Text;

namespace QapBnB.Formats;

/// <summary>Values as people read them, the same on every machine.</summary>
internal static class Show
{
    /// <summary>At most 10 significant digits of a number with decimals, to fit a column.</summary>
    public static string Short(decimal? value) => value is not { } number ? "-" : number.ToString(number.Scale == 0 ? "G" : "G10", CultureInfo.InvariantCulture);

    /// <summary>A share that is not zero never shows as zero.</summary>
    public static string Percent(double? share) => share is not { } value ? "-"
        : value is > 0 and < 0.00005 ? "<0.01%"
        : value >= 100 ? "large"
        : (100 * value).ToString("0.00", CultureInfo.InvariantCulture) + "%";

    public static string Duration(double seconds) => seconds switch
    {
        < 0.1 => string.Create(CultureInfo.InvariantCulture, $"{1000 * seconds:0.#} ms"),
        < 100 => string.Create(CultureInfo.InvariantCulture, $"{seconds:0.0#} s"),
        < 6000 => string.Create(CultureInfo.InvariantCulture, $"{seconds / 60:0.0} min"),
        < 200_000 => string.Create(CultureInfo.InvariantCulture, $"{seconds / 3600:0.0} h"),
        _ => string.Create(CultureInfo.InvariantCulture, $"{seconds / 86400:0} days"),
    };

    /// <summary>An enum's name in snake case, as JSON has it: TimeLimit is time_limit.</summary>
    public static string Word(Enum value)
    {
        var word = new StringBuilder();
        foreach (char letter in value.ToString())
        {
            word.Append(char.IsUpper(letter) && word.Length > 0 ? "_" : "").Append(char.ToLowerInvariant(letter));
        }

        return word.ToString();
    }
}

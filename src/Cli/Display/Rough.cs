using System.Globalization;

namespace QapBnB.Cli;

/// <summary>Estimates as text, to two significant digits.</summary>
internal static class Rough
{
    private const double Minute = 60, Hour = 60 * Minute, Day = 24 * Hour, Year = 365.25 * Day;

    /// <summary>From here on, a number is written with an exponent.</summary>
    private const double LeastExponential = 1e9;

    public static string Number(double value)
    {
        double rounded = double.Parse(value.ToString("E1", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture);
        return rounded.ToString(rounded < LeastExponential ? "0.##" : "0.#e0", CultureInfo.InvariantCulture);
    }

    public static string Time(double seconds) => seconds switch
    {
        < 100 => $"{Number(seconds)} s",
        < 100 * Minute => $"{Number(seconds / Minute)} min",
        < 100 * Hour => $"{Number(seconds / Hour)} h",
        < 2 * Year => $"{Number(seconds / Day)} days",
        _ => $"{Number(seconds / Year)} years",
    };
}

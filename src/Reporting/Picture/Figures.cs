using System.Globalization;

namespace QapBnB.Reporting;

/// <summary>Numbers for a reader of a picture: with thousands set apart, and no more decimals than matter.</summary>
internal static class Figures
{
    private const int Digits = 6;

    public static string Of(decimal value) =>
        decimal.IsInteger(value) ? value.ToString("#,0", CultureInfo.InvariantCulture) : Of((double)value);

    public static string Of(double value)
    {
        int whole = value == 0 ? 1 : (int)Math.Floor(Math.Log10(Math.Abs(value))) + 1;
        string decimals = new('#', Math.Max(2, Digits - whole));
        return value.ToString("#,0." + decimals, CultureInfo.InvariantCulture);
    }

    public static string Count(int count, string noun) => $"{Of(count)} {noun}{(count == 1 ? "" : "s")}";

    private static string Of(int value) => Of((decimal)value);
}

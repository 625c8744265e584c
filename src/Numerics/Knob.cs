namespace QapBnB.Numerics;
internal static class Knob
{
    public static double Work;
    public static double Get(string n, double d) => Environment.GetEnvironmentVariable("K_" + n) is { } s ? double.Parse(s, System.Globalization.CultureInfo.InvariantCulture) : d;
}

using System.CommandLine;
using System.Globalization;
using QapBnB.Model;

namespace QapBnB.Cli;

/// <summary>An option with a value of type T. It is held boxed, since an option class per value type would be compiled at every start.</summary>
internal sealed class Flag<T>(string name) : Option<object?>(name)
    where T : struct
{
    public T? In(ParseResult parsed) => parsed.GetValue(this) is T value ? value : null;
}

/// <summary>Makes options whose values are read the same on every machine, and refused with the reason.</summary>
internal static class Flags
{
    private static readonly (string Suffix, double Factor)[] TimeUnits = [("us", 1e-6), ("ms", 1e-3), ("s", 1), ("min", 60), ("m", 60), ("h", 3600), ("d", 86400), ("", 1)];

    private static readonly (string Suffix, double Factor)[] SizeUnits =
        [.. "KMGT".SelectMany((letter, power) => ((string[])["iB", "B", ""]).Select(end => (letter + end, Math.Pow(1024, power + 1)))), ("B", 1), ("", 1 << 20)];

    public static Option<bool> Switch(string name, string description) => new(name) { Description = description, Arity = ArgumentArity.Zero };

    public static Option<string> Text(string name, string placeholder, string description) => new(name) { Description = description, HelpName = placeholder };

    public static Option<string> File(string name, string description) => Text(name, "FILE", description);

    public static Flag<TimeSpan> Time(string name, string description) => Parsed(name, "TIME", description, "a time such as 30, 50ms, 90s, 5m or 2h", text =>
        Scaled(text, TimeUnits) is { } seconds ? TimeSpan.FromSeconds(Math.Min(seconds, 1e10)) : (TimeSpan?)null);

    public static Flag<long> MemoryLimit() => Parsed(
        "--memory-limit",
        "SIZE",
        "Stay near this much memory (500MB, 4GB; a bare number is in MB). Default: 3/4 of the machine's.",
        "a size such as 500MB or 4GB",
        text => Scaled(text, SizeUnits) is >= 1 and var bytes ? (long)Math.Min(bytes, 1L << 60) : (long?)null);

    public static Flag<double> Fraction(string name, string placeholder, string description, string expected) =>
        Parsed(name, placeholder, description, expected, text => Scaled(text, [("%", 0.01), ("", 1)]));

    public static Flag<long> Whole(string name, long least, long most, string description) =>
        Parsed(name, "N", description, most == long.MaxValue ? $"a whole number from {least}" : $"a whole number from {least} to {most}", text =>
            long.TryParse(text, NumberStyles.Integer, CultureInfo.InvariantCulture, out long value) && value >= least && value <= most ? value : (long?)null);

    public static Flag<T> Choice<T>(string name, string description, params (string Word, T Value)[] choices)
        where T : struct
    {
        var words = new string[choices.Length];
        for (int t = 0; t < words.Length; t++)
        {
            words[t] = choices[t].Word;
        }

        return Parsed(name, string.Join('|', words), description, string.Join(" or ", words), text =>
            Array.FindIndex(words, word => word.Equals(text, StringComparison.OrdinalIgnoreCase)) is >= 0 and int at ? choices[at].Value : (T?)null);
    }

    public static Flag<long> Threads() => Whole("--threads", 1, SolveOptions.MaxThreads, "How many threads to use. Default: one per core.");

    public static Flag<long> Seed() => Whole("--seed", int.MinValue, int.MaxValue, "Seeds the random choices. With one thread and no time limits, a run repeats exactly.");

    public static Flag<BoundMethod> Method() => Choice(
        "--method", "The tuned ADMM (default), or the paper's as printed, which is far slower.", ("fast", BoundMethod.Fast), ("reference", BoundMethod.Reference));

    private static Flag<T> Parsed<T>(string name, string placeholder, string description, string expected, Func<string, T?> parse)
        where T : struct => new(name)
        {
            Description = description,
            HelpName = placeholder,
            CustomParser = result =>
            {
                T? value = parse(result.Tokens[0].Value);
                if (value is null)
                {
                    result.AddError($"{name} is {Names.Quote(result.Tokens[0].Value)}; it must be {expected}.");
                }

                return value;
            },
        };

    private static double? Scaled(string text, (string Suffix, double Factor)[] units)
    {
        (string suffix, double factor) = units.First(unit => text.EndsWith(unit.Suffix, StringComparison.OrdinalIgnoreCase));
        return double.TryParse(text.AsSpan(0, text.Length - suffix.Length), NumberStyles.Float, CultureInfo.InvariantCulture, out double number) && double.IsFinite(number) && number >= 0
            ? number * factor
            : null;
    }
}

using System.CommandLine;
using System.Globalization;
using QapBnB.Formats;

namespace QapBnB.Cli;

/// <summary>
/// An option with a value of type T. It is held boxed, since an option class per value type would be compiled at
/// every start.
/// </summary>
internal sealed class Flag<T>(string name) : Option<object?>(name)
    where T : struct
{
    public T? In(ParseResult parsed) => parsed.GetValue(this) is T value ? value : null;
}

/// <summary>Makes options whose values are read the same on every machine, and refused with the reason.</summary>
internal static class Flags
{
    /// <summary>Longer times and larger sizes mean no limit, and would overflow.</summary>
    private const double MostSeconds = 1e10;

    private const long MostBytes = 1L << 60;

    private static readonly (string Suffix, double Factor)[] TimeUnits =
        [("us", 1e-6), ("ms", 1e-3), ("s", 1), ("min", 60), ("m", 60), ("h", 3600), ("d", 86400), ("", 1)];

    private static readonly (string Suffix, double Factor)[] SizeUnits =
    [
        ("KiB", 1L << 10), ("KB", 1L << 10), ("K", 1L << 10),
        ("MiB", 1L << 20), ("MB", 1L << 20), ("M", 1L << 20),
        ("GiB", 1L << 30), ("GB", 1L << 30), ("G", 1L << 30),
        ("TiB", 1L << 40), ("TB", 1L << 40), ("T", 1L << 40),
        ("B", 1), ("", 1L << 20),
    ];

    public static Option<bool> Switch(string name, string description) =>
        new(name) { Description = description, Arity = ArgumentArity.Zero };

    public static Option<string> Text(string name, string placeholder, string description) =>
        NeedingValue(new Option<string>(name) { Description = description, HelpName = placeholder });

    public static Option<string[]> Repeatable(string name, string placeholder, string description) =>
        new(name) { Description = description, HelpName = placeholder, Arity = ArgumentArity.OneOrMore };

    public static Option<string[]> Files(string name, string description) =>
        NeedingValue(Repeatable(name, "FILE", description));

    public static Option<string> File(string name, string description) => Text(name, "FILE", description);

    public static Flag<TimeSpan> Time(string name, string description) => Parsed<TimeSpan>(
        name,
        "TIME",
        description,
        "a time such as 30, 50ms, 90s, 5m or 2h",
        text => Scaled(text, TimeUnits) is { } seconds ? TimeSpan.FromSeconds(Math.Min(seconds, MostSeconds)) : null);

    public static Flag<double> Fraction(string name, string placeholder, string description, string expected) =>
        Parsed(name, placeholder, description, expected, text => Scaled(text, [("%", 0.01), ("", 1)]));

    public static Flag<long> Whole(string name, long least, long most, string description)
    {
        string expected = $"a whole number from {least}{(most == long.MaxValue ? "" : $" to {most}")}";
        return Parsed<long>(name, "N", description, expected, text =>
        {
            bool isWhole = long.TryParse(text, NumberStyles.Integer, CultureInfo.InvariantCulture, out long value);
            return isWhole && value >= least && value <= most ? value : null;
        });
    }

    public static Flag<T> Choice<T>(string name, string description, params (string Word, T Value)[] choices)
        where T : struct
    {
        string[] words = Array.ConvertAll(choices, choice => choice.Word);
        return Parsed<T>(name, string.Join('|', words), description, string.Join(" or ", words), text =>
        {
            int at = Array.FindIndex(words, word => word.Equals(text, StringComparison.OrdinalIgnoreCase));
            return at >= 0 ? choices[at].Value : null;
        });
    }

    public static Flag<decimal> Number(string name, string placeholder, string description) =>
        Parsed(name, placeholder, description, "a number such as 1200 or 7.5", NumberIn);

    /// <summary>A number with a point for decimals, and no thousands separators; or null.</summary>
    public static decimal? NumberIn(string text) =>
        decimal.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out decimal number) ? number : null;

    public static Flag<long> MemoryLimit() => Size(
        "--memory-limit",
        "Stay within this much memory (500MB, 4GB; a bare number is in MB). Default: 3/4 of the machine's.");

    public static Flag<long> Size(string name, string description) => Parsed<long>(
        name,
        "SIZE",
        description,
        "a size such as 500MB or 4GB",
        text => Scaled(text, SizeUnits) is >= 1 and var bytes ? (long)Math.Min(bytes, MostBytes) : null);

    public static Flag<long> Threads() =>
        Whole("--threads", 1, SolveOptions.MaxThreads, "How many threads to use. Default: one per core.");

    public static Flag<long> Seed() => Whole(
        "--seed",
        int.MinValue,
        int.MaxValue,
        "Seeds the random choices. With one thread and no time limits, a run repeats exactly.");

    public static Option<string> Start() => File("--start", "An assignment to start from (.sln, .csv or .json).");

    public static Flag<BoundMethod> Method() => Choice(
        "--method",
        "The tuned ADMM (default), or the paper's as printed, which is far slower.",
        ("fast", BoundMethod.Fast),
        ("reference", BoundMethod.Reference));

    /// <summary>The parser would take a following option for the value, so such a value is refused.</summary>
    private static Option<T> NeedingValue<T>(Option<T> option)
    {
        option.Validators.Add(result =>
        {
            if (result.Tokens.FirstOrDefault(token => token.Value is ['-', '-', ..] or "-h") is { } next)
            {
                string following = Show.Quote(next.Value);
                result.AddError(
                    $"{option.Name} is missing its value: it needs a {option.HelpName} before {following}.");
            }
        });
        return option;
    }

    private static Flag<T> Parsed<T>(
        string name, string placeholder, string description, string expected, Func<string, T?> parse)
        where T : struct => new(name)
        {
            Description = description,
            HelpName = placeholder,
            CustomParser = result =>
            {
                T? value = parse(result.Tokens[0].Value);
                if (value is null)
                {
                    result.AddError($"{name} is {Show.Quote(result.Tokens[0].Value)}; it must be {expected}.");
                }

                return value;
            },
        };

    private static double? Scaled(string text, (string Suffix, double Factor)[] units)
    {
        (string suffix, double factor) =
            units.First(unit => text.EndsWith(unit.Suffix, StringComparison.OrdinalIgnoreCase));
        ReadOnlySpan<char> digits = text.AsSpan(0, text.Length - suffix.Length);
        bool isNumber = double.TryParse(digits, NumberStyles.Float, CultureInfo.InvariantCulture, out double number);
        return isNumber && double.IsFinite(number) && number >= 0 ? number * factor : null;
    }
}

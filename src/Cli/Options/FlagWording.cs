using System.Text.Json;
using System.Text.RegularExpressions;

namespace QapBnB.Cli;

/// <summary>The library's messages name its own options; users of the tool need the flags that set them.</summary>
internal static partial class FlagWording
{
    /// <summary>
    /// ReadOptions.DecimalMark becomes --decimal-mark, and MissingDistances.Paths becomes --missing-distances paths.
    /// </summary>
    public static string Of(string message) => Setting().Replace(message, match =>
    {
        string type = match.Groups["type"].Value;
        string member = Dashed(match.Groups["member"].Value);
        return type switch
        {
            "BoundMethod" or "HeuristicMethod" => $"--method {member}",
            "MissingDistances" or "Metric" => $"--{Dashed(type)} {member}",
            "ProblemFile" => "--flow and --distance",
            _ => $"--{member}",
        };
    });

    private static string Dashed(string name) => JsonNamingPolicy.KebabCaseLower.ConvertName(name);

    /// <summary>A name that is quoted from the user's file starts at a quotation mark, and is left alone.</summary>
    [GeneratedRegex("""
        (?<!["/\w])
        (?<type>(Read|Solve|Bound|Heuristic|Cluster)Options|(Bound|Heuristic)Method|MissingDistances|Metric
            |ProblemFile(?=\.ReadTables))
        \.(?<member>[A-Z]\w+)
        """, RegexOptions.IgnorePatternWhitespace | RegexOptions.ExplicitCapture)]
    private static partial Regex Setting();
}

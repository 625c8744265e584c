using System.Text.Json;
using System.Text.Json.Serialization;
using QapBnB.Storage;

namespace QapBnB;

/// <summary>A line of a search log, as in the file: in the user's units, and counting from 1.</summary>
/// <param name="Type">The kind of line.</param>
public abstract record LogLine([property: JsonPropertyOrder(-1)] string Type);

/// <summary>The work on one node.</summary>
public sealed record LogNode() : LogLine("node")
{
    /// <summary>Unique in the search; the root is 1.</summary>
    public long Id { get; set; }

    /// <summary>The parent's id; null at the root.</summary>
    public long? Parent { get; set; }

    /// <summary>The branchings above it.</summary>
    public int Depth { get; set; }

    /// <summary>The facility that it places; null at the root, in a group, or for an empty location.</summary>
    public int? Facility { get; set; }

    /// <summary>The location that it fills; null at the root and in a group.</summary>
    public int? Location { get; set; }

    /// <summary>Null unless the node is a group: several children of its parent as one node.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public LogGroup? Group { get; set; }

    /// <summary>The proven bound that it inherited.</summary>
    public decimal BoundBefore { get; set; }

    /// <summary>The proven bound when the work ended.</summary>
    public decimal BoundAfter { get; set; }

    /// <summary>The incumbent's cost when the work ended, or the last alternative's; null if none was known.</summary>
    public decimal? Best { get; set; }

    /// <summary>Its ADMM iterations.</summary>
    public int Iterations { get; set; }

    /// <summary>Whether they started from an ancestor's iterate.</summary>
    public bool Warm { get; set; }

    /// <summary>The bounds that the Gilmore-Lawler search computed.</summary>
    [JsonPropertyName("cheap_nodes")]
    public long GilmoreLawlerNodes { get; set; }

    /// <summary>Why the bounding ended, such as "cutoff" or "stalled".</summary>
    public string Stop { get; set; } = "";

    /// <summary>"pruned", "exhausted", "branched" or "unfinished".</summary>
    public string Outcome { get; set; } = "";

    /// <summary>The children made; a group counts as one.</summary>
    public int Children { get; set; }

    /// <summary>The pairs that reduced costs ruled out.</summary>
    public int Discards { get; set; }

    /// <summary>Who worked on it.</summary>
    public int Worker { get; set; }

    /// <summary>When the work began, in seconds.</summary>
    public double Start { get; set; }

    /// <summary>How long it took.</summary>
    public double Seconds { get; set; }

    /// <summary>The part of that in the Gilmore-Lawler bound and search.</summary>
    [JsonPropertyName("cheap_seconds")]
    public double GilmoreLawlerSeconds { get; set; }

    /// <summary>The part in the relaxation.</summary>
    public double RelaxationSeconds { get; set; }

    /// <summary>The part in the heuristics.</summary>
    public double HeuristicSeconds { get; set; }

    /// <summary>[iteration, bound in floating point] at each check; only in a verbose log.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double[][]? Checks { get; set; }

    /// <summary>The line as the log has it.</summary>
    public JsonElement ToJson() => JsonSerializer.SerializeToElement(this, LogJson.Default.LogNode);
}

/// <summary>What a group decides. It fixes no pair, but leaves some facilities or locations fewer choices.</summary>
/// <param name="Confines">
/// "facilities" if each of the facilities must take one of the locations, or "locations" if each of the locations must
/// hold one of the facilities.
/// </param>
/// <param name="Facilities">Null among them stands for an empty location.</param>
/// <param name="Locations">The locations.</param>
public sealed record LogGroup(string Confines, int?[] Facilities, int[] Locations);

/// <summary>A better assignment, when it was found, and by what.</summary>
public sealed record LogIncumbent(double Seconds, decimal Objective, string Source, int[] Assignment)
    : LogLine("incumbent");

/// <summary>The state of the search at one time.</summary>
public sealed record LogProgress(
    double Seconds, decimal? Objective, decimal Bound, long Nodes, long Open, double Explored) : LogLine("progress");

/// <summary>How the search ended. The status is "unfinished" if it is still running, or was killed.</summary>
public sealed record LogResult(
    string Status,
    decimal? Objective,
    decimal? Bound,
    double? Gap,
    int[]? Assignment,
    long Nodes,
    long Iterations,
    double Seconds) : LogLine("result")
{
    /// <summary>Why there is no assignment, or the precision fell short; otherwise null.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? Reason { get; init; }
}

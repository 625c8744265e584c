using System.Text.Json.Serialization;

namespace QapBnB.Storage;

/// <summary>The lines of a search log, in the user's units and counting from 1. docs/logs.md describes each field.</summary>
internal abstract record LogLine([property: JsonPropertyOrder(-1)] string Type);

/// <summary>The fields of any line that say how to read the rest.</summary>
internal sealed record LogKind(string Type, long? Version = null);

internal sealed record LogHeader(int Version, string Program, DateTimeOffset Started, LogProblem Problem, LogOptions Options, LogMachine Machine) : LogLine("header")
{
    public const int CurrentVersion = 1;
}

internal sealed record LogProblem(string Fingerprint, int Facilities, int Locations, bool Maximize)
{
    public IReadOnlyList<string>? FacilityNames { get; init; }

    public IReadOnlyList<string>? LocationNames { get; init; }

    /// <summary>The heaviest flows as [facility, facility, amount in both directions].</summary>
    public decimal[][]? Flows { get; init; }

    public decimal[][]? Coordinates { get; init; }

    /// <summary>Given where there are no coordinates, so that a report can draw the layout.</summary>
    public decimal[][]? Distances { get; init; }
}

internal sealed record LogOptions(int Threads, int Seed, string Method, double Gap, double? TimeLimit, double? NodeTimeLimit, long? NodeLimit, long? MemoryLimit);

internal sealed record LogMachine(string System, string Architecture, int Cores, int VectorBits, string Runtime);

/// <summary>The search went on from a checkpoint.</summary>
internal sealed record LogResume(double Seconds, long Nodes, long Iterations, LogOptions Options) : LogLine("resume");

internal sealed record LogNode() : LogLine("node")
{
    public long Id { get; set; }

    public long? Parent { get; set; }

    public int Depth { get; set; }

    public int? Facility { get; set; }

    public int? Location { get; set; }

    public decimal BoundBefore { get; set; }

    public decimal BoundAfter { get; set; }

    public decimal Best { get; set; }

    public int Iterations { get; set; }

    public bool Warm { get; set; }

    public long CheapNodes { get; set; }

    public string Stop { get; set; } = "";

    public string Outcome { get; set; } = "";

    public int Children { get; set; }

    public int Discards { get; set; }

    public int Worker { get; set; }

    public double Start { get; set; }

    public double Seconds { get; set; }

    public double CheapSeconds { get; set; }

    public double RelaxationSeconds { get; set; }

    public double HeuristicSeconds { get; set; }

    /// <summary>[iteration, bound in floats] at each check; only in a verbose log.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double[][]? Checks { get; set; }
}

internal sealed record LogIncumbent(double Seconds, decimal Objective, string Source, int[] Assignment) : LogLine("incumbent");

internal sealed record LogProgress(double Seconds, decimal? Objective, decimal Bound, long Nodes, long Open, double Explored) : LogLine("progress");

internal sealed record LogResult(string Status, decimal? Objective, decimal? Bound, double? Gap, int[]? Assignment, long Nodes, long Iterations, double Seconds) : LogLine("result");

[JsonSourceGenerationOptions(PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower, RespectNullableAnnotations = true, RespectRequiredConstructorParameters = true)]
[JsonSerializable(typeof(LogKind))]
[JsonSerializable(typeof(LogHeader))]
[JsonSerializable(typeof(LogResume))]
[JsonSerializable(typeof(LogNode))]
[JsonSerializable(typeof(LogIncumbent))]
[JsonSerializable(typeof(LogProgress))]
[JsonSerializable(typeof(LogResult))]
internal sealed partial class LogJson : JsonSerializerContext;

/// <summary>The same lines for writing only. Without the means to read them, a solve starts its log much sooner.</summary>
[JsonSourceGenerationOptions(PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower, GenerationMode = JsonSourceGenerationMode.Serialization)]
[JsonSerializable(typeof(LogHeader))]
[JsonSerializable(typeof(LogResume))]
[JsonSerializable(typeof(LogNode))]
[JsonSerializable(typeof(LogIncumbent))]
[JsonSerializable(typeof(LogProgress))]
[JsonSerializable(typeof(LogResult))]
internal sealed partial class LogOutput : JsonSerializerContext;

namespace QapBnB.Storage;

/// <summary>The fields of any line that say how to read the rest.</summary>
internal sealed record LogKind(string Type, long? Version = null);

internal sealed record LogHeader(
    int Version, string Program, DateTimeOffset Started, LogProblem Problem, LogOptions Options, LogMachine Machine)
    : LogLine("header")
{
    public const int CurrentVersion = 2;
}

internal sealed record LogOptions(
    int Threads,
    int Seed,
    string Method,
    double Gap,
    double? TimeLimit,
    double? NodeTimeLimit,
    long? NodeLimit,
    long? MemoryLimit);

internal sealed record LogMachine(string System, string Architecture, int Cores, int VectorBits, string Runtime);

/// <summary>The search went on from a checkpoint.</summary>
internal sealed record LogResume(double Seconds, long Nodes, long Iterations, LogOptions Options) : LogLine("resume")
{
    /// <summary>The format of the lines that follow. A line of version 1 gives none.</summary>
    public int? Version { get; init; }
}

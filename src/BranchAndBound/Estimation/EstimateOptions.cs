namespace QapBnB;

/// <summary>Limits and settings of an estimate of what a solve will cost.</summary>
public sealed record EstimateOptions
{
    /// <summary>Sample for this long, unless the whole tree takes less; by default one minute.</summary>
    public TimeSpan TimeLimit { get; init; } = TimeSpan.FromMinutes(1);

    /// <summary>Bytes, as <see cref="SolveOptions.MemoryLimit"/>.</summary>
    public long? MemoryLimit { get; init; }

    /// <summary>From 1 to 1024; by default, and at most, one per core is used.</summary>
    public int? Threads { get; init; }

    /// <summary>Seeds the random choices. The size of the sample also depends on the clock.</summary>
    public int Seed { get; init; }

    /// <summary>An assignment to start from: each facility's location, from 0.</summary>
    public IReadOnlyList<int>? Start { get; init; }
}

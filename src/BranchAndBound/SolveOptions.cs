namespace QapBnB;

/// <summary>How a relaxation is solved.</summary>
public enum BoundMethod
{
    /// <summary>The tuned single-precision ADMM.</summary>
    Fast,

    /// <summary>The ADMM as Oliveira, Wolkowicz and Xu print it, in double precision. Far slower.</summary>
    Reference,
}

/// <summary>Limits, settings and files of a solve. The defaults prove an optimum on all cores.</summary>
public sealed record SolveOptions
{
    /// <summary>The most that <see cref="Threads"/> may be.</summary>
    public const int MaxThreads = 1024;

    internal const int MaxAlternatives = 1000;

    /// <summary>Stop after this long, with the best assignment and a proven bound.</summary>
    public TimeSpan? TimeLimit { get; init; }

    /// <summary>
    /// A node that takes this long keeps the bound it has and is branched. The answer is still proven.
    /// </summary>
    public TimeSpan? NodeTimeLimit { get; init; }

    /// <summary>Stop after this many nodes; at least 1.</summary>
    public long? NodeLimit { get; init; }

    /// <summary>Stop once |objective - bound| / |objective| is no more than this; 0.01 is 1%.</summary>
    public double Gap { get; init; }

    /// <summary>
    /// Bytes; by default three quarters of the machine's memory. The search uses as many workers as fit. Near the
    /// limit it drops warm starts, then dives, and stops last.
    /// </summary>
    public long? MemoryLimit { get; init; }

    /// <summary>From 1 to 1024; by default one per core.</summary>
    public int? Threads { get; init; }

    /// <summary>Seeds the random choices. With one thread and no time limits, a seed repeats a run.</summary>
    public int Seed { get; init; }

    /// <summary>An assignment to start from: each facility's location, from 0.</summary>
    public IReadOnlyList<int>? Start { get; init; }

    /// <summary>
    /// Find this many of the least distinct costs, from 1 to 1000, each with an assignment. The status is optimal only
    /// once all of them are proven.
    /// </summary>
    public int? Alternatives { get; init; }

    /// <summary>Whether the checker confirms each step as the search makes it. That needs no proof file.</summary>
    public bool Verify { get; init; }

    /// <summary>How the nodes' relaxations are solved.</summary>
    public BoundMethod Method { get; init; }

    /// <summary>The path of a proof to write, which may be a named pipe.</summary>
    public string? Proof { get; init; }

    /// <summary>The path of a log to write, with every node and incumbent.</summary>
    public string? Log { get; init; }

    /// <summary>Whether the log also has the bound at each check inside a node.</summary>
    public bool VerboseLog { get; init; }

    /// <summary>
    /// The path to save the search to. If the file holds this problem's search, the solve continues that, with its
    /// proof and its log. A file that holds anything else is refused.
    /// </summary>
    public string? Checkpoint { get; init; }

    /// <summary>How often to save it; by default every minute. It is also saved when the solve ends.</summary>
    public TimeSpan? CheckpointEvery { get; init; }

    /// <summary>Whether to throw away what the <see cref="Checkpoint"/> file holds.</summary>
    public bool Restart { get; init; }

    /// <summary>
    /// The path of a checkpoint that must exist, to go on from. It is also where the search is saved, unless
    /// <see cref="Checkpoint"/> names another file.
    /// </summary>
    public string? Resume { get; init; }

    internal static void Require(bool condition, string message)
    {
        if (!condition)
        {
            throw new InputException(message);
        }
    }

    internal static void ValidateShared(TimeSpan? timeLimit, int? threads)
    {
        Require(!(timeLimit < TimeSpan.Zero), "The time limit must not be negative.");
        Require(
            threads is null or (>= 1 and <= MaxThreads), $"The number of threads must be from 1 to {MaxThreads}.");
    }

    internal void Validate()
    {
        ValidateShared(TimeLimit, Threads);
        Require(!(NodeTimeLimit < TimeSpan.Zero), "The node time limit must not be negative.");
        Require(NodeLimit is null or >= 1, "The node limit must be at least 1.");
        Require(
            Alternatives is null or (>= 1 and <= MaxAlternatives),
            $"The number of alternatives must be from 1 to {MaxAlternatives}.");
        Require(double.IsFinite(Gap) && Gap >= 0, "The gap must be a number, and not negative.");
        Require(MemoryLimit is null or >= 1, "The memory limit must be positive.");
        Require(Enum.IsDefined(Method), "The method must be Fast or Reference.");
        Require(!(CheckpointEvery < TimeSpan.Zero), "The time between checkpoints must not be negative.");
        Require(
            CheckpointEvery is null || (Checkpoint ?? Resume) is not null,
            "SolveOptions.CheckpointEvery needs SolveOptions.Checkpoint.");
    }
}

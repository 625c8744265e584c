namespace QapBnB.BranchAndBound;

/// <summary>The user's options, and what only the tests and the benchmarks set.</summary>
internal sealed record SearchSettings(SolveOptions Options)
{
    /// <summary>Tabu search and rounding. Without them a good incumbent cannot hide a bad bound.</summary>
    public bool Heuristics { get; init; } = true;

    /// <summary>The Gilmore-Lawler bound and search.</summary>
    public bool GilmoreLawler { get; init; } = true;

    /// <summary>The semidefinite relaxation.</summary>
    public bool Relaxation { get; init; } = true;

    /// <summary>Whether children start from their parent's iterate.</summary>
    public bool WarmStarts { get; init; } = true;

    /// <summary>Whether reports carry what a proof needs.</summary>
    public bool KeepsEvidence { get; init; }

    /// <summary>Called by a worker before each node.</summary>
    public Action<Node>? BeforeNode { get; init; }

    public Tuning Tuning { get; init; } = new();

    public int Threads => Options.Threads ?? Environment.ProcessorCount;
}

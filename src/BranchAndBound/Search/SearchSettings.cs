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

    /// <summary>Facilities whose rules are known to clash. A search without an incumbent places them first.</summary>
    public int[] Suspects { get; init; } = [];

    /// <summary>Whether a search of the rules alone comes before the tree, to settle if they can hold.</summary>
    public bool SearchesRules { get; init; } = true;

    public Tuning Tuning { get; init; } = new();

    /// <summary>How many distinct costs are looked for.</summary>
    public int Wanted => Options.Alternatives ?? 1;

    public int Threads => Options.Threads ?? Environment.ProcessorCount;

    /// <summary>The work, in about nanoseconds, that one thread can do within the time limit.</summary>
    public double WorkWithinLimit => Options.TimeLimit?.TotalNanoseconds ?? double.PositiveInfinity;
}

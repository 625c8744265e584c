using QapBnB.Relaxation;

namespace QapBnB.BranchAndBound;

/// <summary>The user's options, and the switches that only the product's own commands and tests set.</summary>
internal sealed record SearchSettings(SolveOptions Options)
{
    /// <summary>What the runtime and the libraries take of a memory limit.</summary>
    private const long RuntimeBytes = 90L << 20;

    /// <summary>Tabu search and rounding. Without them a good incumbent cannot hide a bad bound.</summary>
    public bool Heuristics { get; init; } = true;

    /// <summary>The Gilmore-Lawler bound and search.</summary>
    public bool CheapSearch { get; init; } = true;

    /// <summary>The semidefinite relaxation.</summary>
    public bool Relaxation { get; init; } = true;

    /// <summary>Region triangle cuts, where a matrix has regions.</summary>
    public bool Cuts { get; init; } = true;

    /// <summary>Whether children start from their parent's iterate.</summary>
    public bool WarmStarts { get; init; } = true;

    /// <summary>Whether reports carry what a proof needs.</summary>
    public bool KeepsEvidence { get; init; }

    /// <summary>Called by a worker before each node.</summary>
    public Action<Node>? BeforeNode { get; init; }

    public Tuning Tuning { get; init; } = new();

    /// <summary>The threads that take nodes. Any others only help inside the kernels.</summary>
    public int Workers => Threads;

    public int Threads => Options.Threads ?? Environment.ProcessorCount;

    /// <summary>The bytes for matrices and open nodes. A limit that the runtime alone would exhaust still leaves a quarter of itself.</summary>
    public long MemoryBudget
    {
        get
        {
            long limit = Options.MemoryLimit ?? GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / 4 * 3;
            return Math.Max(limit - RuntimeBytes, limit / 4);
        }
    }

    /// <summary>The most free facilities that are relaxed: all workers' matrices may take three quarters of the budget.</summary>
    public int LargestRelaxed(int size)
    {
        (int m, long budget) = (Math.Min(size, Relaxer.LargestSize), MemoryBudget / 4 * 3 / Threads);
        while (m > 0 && Relaxer.Bytes(m * m) > budget)
        {
            m--;
        }

        return m;
    }
}

using QapBnB.Model;
using QapBnB.Numerics;
using QapBnB.Relaxation;

namespace QapBnB.BranchAndBound;

/// <summary>How a search divides its memory limit between the problem, the workers and the open nodes.</summary>
internal sealed class MemoryPlan
{
    /// <summary>What the runtime and the libraries take of a memory limit.</summary>
    public const long RuntimeBytes = 90L << 20;

    /// <summary>
    /// Per entry of an n x n matrix: three matrices as decimals (48) and as integers (24), two more when maximising
    /// (16), and the sets of pairs.
    /// </summary>
    private const long ProblemBytesPerEntry = 96;

    /// <summary>The same for one worker: its tabu search (80), and a node's subproblem, bound and forecast.</summary>
    private const long WorkerBytesPerEntry = 176;

    /// <summary>Per pair, the scratch of one thread inside a worker's kernels.</summary>
    private const long ScratchBytesPerPair = 1024;

    /// <summary>The workers may take this part of what the problem leaves; the rest is for open nodes.</summary>
    private const double WorkersPart = 0.75;

    private readonly long entries;
    private readonly int freeAtRoot;
    private readonly int cores;

    /// <exception cref="InputException">The limit has no room for the problem and one worker.</exception>
    public MemoryPlan(Instance instance, SearchSettings settings, Structure structure)
    {
        int threads = settings.Threads;
        long? memoryLimit = settings.Options.MemoryLimit;
        Limit = LimitFor(memoryLimit, GC.GetGCMemoryInfo());
        IsLimitGiven = memoryLimit is not null;
        entries = (long)instance.Size * instance.Size;
        cores = Math.Min(threads, Environment.ProcessorCount);
        freeAtRoot = instance.Size - instance.Fixed.Length;

        long room = Math.Max(Limit - RuntimeBytes, Limit / 4) - (ProblemBytesPerEntry * entries);
        long forWorkers = (long)(WorkersPart * room);
        if (forWorkers < WorkerBytes(1, 0))
        {
            throw TooLow(instance.Size, Limit);
        }

        bool isReference = settings.Options.Method == BoundMethod.Reference;
        int atAnyLimit = isReference ? RelaxationSize.MostReferencePairs : RelaxationSize.MostPairs;
        PairsAtRoot = structure.PairsAtRoot;

        // A smaller relaxation makes the tree far larger, and fewer workers only slow it in proportion. So the
        // relaxation comes first, unless the root is beyond it at any limit: then tabu search is what counts.
        int sharing = PairsAtRoot > atAnyLimit ? Largest(threads, count => WorkerBytes(count, 0) <= forWorkers) : 1;
        int wanted = Math.Min(PairsAtRoot, atAnyLimit);
        MostPairs = Largest(wanted, pairs => WorkerBytes(sharing, pairs) <= forWorkers);
        Workers = Largest(threads, count => WorkerBytes(count, MostPairs) <= forWorkers);
        FrontierBytes = room - WorkerBytes(Workers, MostPairs);
        if (MostPairs < PairsAtRoot)
        {
            string cause = MostPairs < wanted ? " within the memory limit" : "";
            WhyRootIsTooLarge = $"With {PairsAtRoot} pairs of a facility and a location, the problem is too large "
                + $"for the relaxation, which takes up to {MostPairs}{cause}.";
        }
    }

    /// <summary>In bytes: what was given, or else what the machine allows.</summary>
    public long Limit { get; }

    public bool IsLimitGiven { get; }

    /// <summary>Whether the runtime alone may exceed the limit.</summary>
    public bool IsBelowRuntime => Limit < RuntimeBytes;

    /// <summary>The root's open pairs, with twins merged. No node has more.</summary>
    public int PairsAtRoot { get; }

    /// <summary>The most of those that a node may have to be relaxed.</summary>
    public int MostPairs { get; }

    /// <summary>A sentence for the user; null if the root can be relaxed.</summary>
    public string? WhyRootIsTooLarge { get; }

    /// <summary>The threads that take nodes. Any others only help inside the kernels.</summary>
    public int Workers { get; }

    /// <summary>What the open nodes and their warm starts may take.</summary>
    public long FrontierBytes { get; }

    /// <summary>Whether a node with so many free locations and merged open pairs may be relaxed.</summary>
    public bool CanRelax(int size, int mergedPairs) => size <= freeAtRoot && mergedPairs <= MostPairs;

    /// <summary>
    /// By default three quarters of the machine. In a container the runtime has capped its heap at that part already,
    /// and any plan beyond what the heap can take would end without a result.
    /// </summary>
    private static long LimitFor(long? given, GCMemoryInfo memory)
    {
        long heap = memory.TotalAvailableMemoryBytes;
        bool isCapped = heap < memory.HighMemoryLoadThresholdBytes;
        return Math.Min(given ?? (isCapped ? heap : heap / 4 * 3), heap + RuntimeBytes);
    }

    /// <summary>By bisection, the largest number up to the given one that fits. Zero is taken to.</summary>
    private static int Largest(int most, Func<int, bool> fits)
    {
        int known = 0;
        while (known < most)
        {
            int middle = (known + most + 1) / 2;
            if (fits(middle))
            {
                known = middle;
            }
            else
            {
                most = middle - 1;
            }
        }

        return known;
    }

    private long WorkerBytes(int workers, int pairs)
    {
        // Only the first worker's team differs from the others.
        int members = TeamSet.CapacityOf(0, workers, cores) + ((workers - 1) * TeamSet.CapacityOf(1, workers, cores));
        long each = (WorkerBytesPerEntry * entries) + RelaxationSize.Bytes(pairs, freeAtRoot);
        return (workers * each) + (members * ScratchBytesPerPair * pairs);
    }

    private InputException TooLow(int size, long limit)
    {
        long data = (ProblemBytesPerEntry * entries) + (long)(WorkerBytes(1, 0) / WorkersPart);
        long least = Math.Min(4 * data, data + RuntimeBytes);
        return new InputException(FormattableString.Invariant(
            $"The memory limit is {limit / 1048576.0:0.###} MB, but {size} locations need {(least >> 20) + 1} MB.")
            + " Raise SolveOptions.MemoryLimit.");
    }
}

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

    /// <summary>Between two forced collections the heap grows by this part of the limit at least.</summary>
    private const double GarbagePart = 0.05;

    private readonly long? givenLimit;
    private readonly long entries;
    private readonly int cores;
    private long heapAfterCollection;

    /// <exception cref="InputException">The limit has no room for the problem and one worker.</exception>
    public MemoryPlan(Instance instance, int threads, long? memoryLimit)
    {
        long limit = memoryLimit ?? GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / 4 * 3;
        givenLimit = memoryLimit;
        entries = (long)instance.Size * instance.Size;
        cores = Math.Min(threads, Environment.ProcessorCount);
        FreeAtRoot = instance.Size - instance.Fixed.Length;
        IsBelowRuntime = limit < RuntimeBytes;

        long room = Math.Max(limit - RuntimeBytes, limit / 4) - (ProblemBytesPerEntry * entries);
        long forWorkers = (long)(WorkersPart * room);
        if (forWorkers < WorkerBytes(1, 0))
        {
            throw TooLow(instance.Size, limit);
        }

        // A smaller relaxation makes the tree far larger, and fewer workers only slow it in proportion. So the
        // relaxation comes first, unless the root is beyond it at any limit: then tabu search is what counts.
        int sharing = FreeAtRoot > Relaxer.LargestSize ? Fitting(threads, forWorkers, 0) : 1;
        LargestRelaxed = Math.Min(FreeAtRoot, Relaxer.LargestSize);
        while (WorkerBytes(sharing, LargestRelaxed) > forWorkers)
        {
            LargestRelaxed--;
        }

        Workers = Fitting(threads, forWorkers, LargestRelaxed);
        FrontierBytes = room - WorkerBytes(Workers, LargestRelaxed);
    }

    public int FreeAtRoot { get; }

    /// <summary>The threads that take nodes. Any others only help inside the kernels.</summary>
    public int Workers { get; }

    /// <summary>The most free facilities that a node may have to be relaxed.</summary>
    public int LargestRelaxed { get; }

    /// <summary>What the open nodes and their warm starts may take.</summary>
    public long FrontierBytes { get; }

    /// <summary>Whether the runtime alone may exceed the limit.</summary>
    public bool IsBelowRuntime { get; }

    /// <summary>Whether a node with so many free locations and merged open pairs may be relaxed.</summary>
    public bool CanRelax(int size, int mergedPairs) => size <= LargestRelaxed;

    /// <summary>
    /// To be called before each node. The runtime knows nothing of the limit, and lets the arrays of past nodes pile
    /// up to several times what is in use. So under a given limit they are collected once the heap takes half of it.
    /// </summary>
    public void CollectGarbage()
    {
        if (givenLimit is not { } limit || IsBelowRuntime)
        {
            return;
        }

        long heap = GC.GetTotalMemory(forceFullCollection: false);
        bool hasGrown = heap > Volatile.Read(ref heapAfterCollection) + (GarbagePart * limit);
        if (hasGrown && heap > (limit - RuntimeBytes) / 2)
        {
            GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
            Volatile.Write(ref heapAfterCollection, GC.GetTotalMemory(forceFullCollection: false));
        }
    }

    private long WorkerBytes(int workers, int relaxed)
    {
        int pairs = relaxed * relaxed;
        int members = Enumerable.Range(0, workers).Sum(worker => TeamSet.CapacityOf(worker, workers, cores));
        long each = (WorkerBytesPerEntry * entries) + Relaxer.Bytes(pairs);
        return (workers * each) + (members * ScratchBytesPerPair * pairs);
    }

    /// <summary>The most workers that fit the bytes; at least one must.</summary>
    private int Fitting(int threads, long bytes, int relaxed) =>
        Enumerable.Range(1, threads).Last(workers => WorkerBytes(workers, relaxed) <= bytes);

    private InputException TooLow(int size, long limit)
    {
        long data = (ProblemBytesPerEntry * entries) + (long)(WorkerBytes(1, 0) / WorkersPart);
        long least = Math.Min(4 * data, data + RuntimeBytes);
        return new InputException(FormattableString.Invariant(
            $"The memory limit is {limit / 1048576.0:0.###} MB, but {size} locations need {(least >> 20) + 1} MB.")
            + " Raise SolveOptions.MemoryLimit.");
    }
}

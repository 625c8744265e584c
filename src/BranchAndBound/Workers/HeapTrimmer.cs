namespace QapBnB.BranchAndBound;

/// <summary>
/// Keeps the heap within a memory limit that the user has given. The runtime knows nothing of that limit, and lets the
/// arrays of past nodes pile up to several times what is in use. So they are collected once the heap takes half of it.
/// </summary>
/// <param name="plan">Holds the limit.</param>
/// <param name="measure">Gives the heap's size in bytes.</param>
/// <param name="collect">Collects all garbage.</param>
internal sealed class HeapTrimmer(MemoryPlan plan, Func<long> measure, Action collect)
{
    /// <summary>Between two collections the heap grows by this part of the limit at least.</summary>
    private const double GarbagePart = 0.05;

    private long heapAfterCollection;

    public HeapTrimmer(MemoryPlan plan)
        : this(
            plan,
            () => GC.GetTotalMemory(forceFullCollection: false),
            () => GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true))
    {
    }

    /// <summary>Each worker calls it before each node.</summary>
    public void Trim()
    {
        if (!plan.IsLimitGiven || plan.IsBelowRuntime)
        {
            return;
        }

        long heap = measure();
        bool hasGrown = heap > Volatile.Read(ref heapAfterCollection) + (GarbagePart * plan.Limit);
        if (hasGrown && heap > (plan.Limit - MemoryPlan.RuntimeBytes) / 2)
        {
            collect();
            Volatile.Write(ref heapAfterCollection, measure());
        }
    }
}

using QapBnB.Relaxation;

namespace QapBnB.BranchAndBound;

/// <summary>What a search tells its user about sizes and memory.</summary>
internal static class Notices
{
    public static IEnumerable<string> AtStart(MemoryPlan plan, int threads)
    {
        if (plan.IsBelowRuntime)
        {
            yield return $"The runtime alone may take {MemoryPlan.RuntimeBytes >> 20} MB, more than the memory limit. "
                + "The search's own data get a quarter of the limit.";
        }

        if (plan.Workers < threads)
        {
            yield return $"The memory limit has room for {plan.Workers} of the {threads} threads to take nodes.";
        }

        if (plan.LargestRelaxed < plan.FreeAtRoot)
        {
            bool isForMemory = plan.LargestRelaxed < Math.Min(plan.FreeAtRoot, Relaxer.LargestSize);
            yield return $"With {plan.FreeAtRoot} free locations the problem is too large for the relaxation, "
                + $"which takes up to {plan.LargestRelaxed}{(isForMemory ? " within the memory limit" : "")}. "
                + "Larger nodes get tabu search and Gilmore-Lawler bounds only.";
        }
    }

    public static IEnumerable<string> Of(Frontier frontier)
    {
        if (frontier.HasDroppedWarmStarts)
        {
            yield return "Near the memory limit: some nodes will start cold, which is slower.";
        }

        if (frontier.IsDiving)
        {
            yield return "Near the memory limit: the deepest nodes now go first, so the bound will rise more slowly.";
        }
    }
}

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

        if (plan.WhyRootIsTooLarge is { } why)
        {
            yield return $"{why} Larger nodes get tabu search and Gilmore-Lawler bounds only.";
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

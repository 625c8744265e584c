using QapBnB.Model;

namespace QapBnB.BranchAndBound;

/// <summary>
/// How a node is branched while no assignment is known to keep the conflicts and the limit on moves. No cost can prune
/// it then, so the search goes by the rules alone, to meet either an assignment or a dead end soon.
/// </summary>
internal static class RuleBranching
{
    public static bool Applies(Instance instance, Incumbent incumbent) =>
        instance.HasJointRules && incumbent.Best is null;

    /// <summary>
    /// A facility with at most one open pair, or else the one with the fewest among the first of these kinds that is
    /// left: suspects; those that have conflicts or cannot stay where they are; any. The problem must have a real one.
    /// </summary>
    public static Line Choose(Subproblem problem, int[] suspects)
    {
        int chosen = 0;
        (int Kind, int Open) least = (int.MaxValue, 0);
        for (int facility = 0; facility < problem.RealFacilities; facility++)
        {
            int open = problem.Open.Slice(facility * problem.Size, problem.Size).Count(true);
            (int Kind, int Open) rank = (open <= 1 ? 0 : KindOf(facility), open);
            if (rank.CompareTo(least) < 0)
            {
                chosen = facility;
                least = rank;
            }
        }

        return new Line(IsLocation: false, chosen);

        int KindOf(int facility)
        {
            if (suspects.Contains(problem.Facilities[facility]))
            {
                return 1;
            }

            bool hasNoPlace = problem.MoveLimit?.Current[facility] == MoveLimit.None;
            return hasNoPlace || !problem.Conflicts.Partners(facility).IsEmpty ? 2 : 3;
        }
    }
}

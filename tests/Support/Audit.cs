namespace QapBnB.Tests;

/// <summary>Runs a search, and holds each of its nodes, its result and its proof against enumeration.</summary>
internal static class Audit
{
    public static Recording Check(Problem problem, Enumeration oracle, SearchSettings settings)
    {
        var run = new Recording(problem, settings);
        foreach ((Node node, NodeReport report) in run.Nodes)
        {
            CheckNode(run, oracle, node, report);
        }

        SolveResult result = run.Result;
        if (oracle.IsInfeasible)
        {
            Assert.Equal(SolveStatus.Infeasible, result.Status);
            Assert.Empty(result.Assignment);
            Assert.NotNull(result.Reason);
        }
        else
        {
            Assert.Equal(SolveStatus.Optimal, result.Status);
            Assert.Null(problem.WhyNotAllowed(result.Assignment));
            Assert.Equal(result.Objective, problem.Evaluate(result.Assignment));
            Assert.InRange(Math.Abs(result.Objective.Value - oracle.Optimum), 0, result.Tolerance);
            Assert.True(problem.Maximizes ? result.Bound >= oracle.Optimum : result.Bound <= oracle.Optimum);
            Assert.Equal(oracle.Costs.Distinct().Take(settings.Wanted), run.End.Kept.Select(kept => kept.Cost));
        }

        run.AssertProofHolds();
        return run;
    }

    private static void CheckNode(Recording run, Enumeration oracle, Node node, NodeReport report)
    {
        bool IsOpen(int[] assignment) => !assignment.Where((j, i) => node.Discarded.Contains(i, j)).Any();
        var inside = oracle.Holding(node.Fixed).FindAll(entry => IsOpen(entry.Assignment));
        long Least(Pair pair) => inside
            .Where(entry => entry.Assignment[pair.Facility] == pair.Location)
            .Select(entry => entry.Cost)
            .FirstOrDefault(long.MaxValue);

        // A discarded pair's assignments are no longer the node's, but they cost at least the cutoff.
        IEnumerable<long> costs = inside.Select(entry => entry.Cost);
        if (report.Outcome == NodeOutcome.Exhausted)
        {
            // A search leaves out the alternatives that it found, and those whose twins belong to a group's siblings.
            costs = costs.Except(run.Kept.Select(solution => solution.Cost));
            if (run.Nodes.Exists(visit => visit.Report.Group is not null))
            {
                costs = costs.Except(oracle.Holding(node.Fixed).Except(inside).Select(entry => entry.Cost));
            }
        }

        Assert.True(
            Math.Min(report.Bound, report.Cutoff) <= costs.FirstOrDefault(long.MaxValue),
            $"Node {node.Id}'s bound is above its optimum.");
        Assert.All(report.Discards, pair => Assert.True(Least(pair) >= report.Cutoff));
        Assert.All(report.Children, child => Assert.True(Math.Min(child.Bound, report.Cutoff) <= Least(child.Pair)));
        if (report.Group is { Confinement: var (ofLocations, lines, members) } group)
        {
            long least = members.Min(member => Least(new Line(ofLocations, lines[0]).At(member)));
            Assert.True(Math.Min(group.Bound, report.Cutoff) <= least);
        }
    }
}

using QapBnB.Cluster;
using static QapBnB.Tests.TestSolve;

namespace QapBnB.Tests;

/// <summary>Rules and alternatives reach the workers, and their solutions come back.</summary>
public sealed class ClusterRulesTests
{
    /// <summary>Its locations are four rows of two.</summary>
    private static readonly Problem Grid = Generator.Make("grid", 8, 3);

    [SkippableTheory]
    [InlineData("conflicts", Conclusion.Optimal)]
    [InlineData("move limit", Conclusion.Optimal)]
    [InlineData("infeasible", Conclusion.Infeasible)]
    [InlineData("alternatives", Conclusion.Optimal)]
    public void A_cluster_gives_the_local_result_and_a_proof(string kind, Conclusion expected)
    {
        Problem problem = kind switch
        {
            "conflicts" => Grid.Apart(0, 1, 3).Apart(2, 3, 3).Near(0, 4, 1),
            "move limit" => Grid.WithCurrent([7, 0, 5, 2, 3, 4, 1, 6]).WithMaxMoves(4),

            // A grid has no cycle of odd length.
            "infeasible" => Grid.Near(0, 1, 1).Near(1, 2, 1).Near(2, 3, 1).Near(3, 4, 1).Near(4, 0, 1),
            _ => Grid,
        };
        var options = new SolveOptions { Threads = 1, Alternatives = kind == "alternatives" ? 12 : null };
        SolveResult local = Solver.Solve(problem, options);

        // With no time for a node, even so small a problem is left to the workers.
        using var scratch = new Scratch();
        using var server = new NatsServer("-js");
        ClusterSettings settings = Quick with { TaskBudget = TimeSpan.FromMilliseconds(20) };
        using TestWorker one = new(server.Url, settings), other = new(server.Url, settings);
        using var solve = new TestSolve(
            server.Url, problem, options with { Proof = scratch["proof"], NodeTimeLimit = TimeSpan.FromTicks(1) });
        SolveResult spread = solve.Finish();
        VerifyResult verified = Verifier.Verify(problem, scratch["proof"]);

        Assert.True(spread.Nodes > 1, "The coordinator closed the root.");
        Assert.Equal((local.Status, local.Objective, local.Bound), (spread.Status, spread.Objective, spread.Bound));
        Assert.Equal((expected, local.Objective), (verified.Proves, verified.Objective));
        Assert.Equal(Costs(local.Alternatives), Costs(spread.Alternatives));
        Assert.Equal(Costs(local.Alternatives), Costs(verified.Alternatives));
        Assert.True(kind == "infeasible" || kind == "alternatives" || local.Objective > Solver.Solve(Grid).Objective);
    }

    private static IEnumerable<decimal> Costs(IEnumerable<Alternative> found) => found.Select(each => each.Objective);
}

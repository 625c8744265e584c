using QapBnB.Numerics;
using QapBnB.Relaxation;

namespace QapBnB.Tests;

/// <summary>Every source of pruning against full enumeration, with nothing else to hide a fault. Every proof is verified too.</summary>
[Trait("Path", "Portable")]
[Trait("Path", "Checked")]
public class EnumerationTests
{
    public static TheoryData<string> Kinds => [.. Generator.Kinds];

    [Theory]
    [MemberData(nameof(Kinds))]
    public void No_bound_or_discard_cuts_off_a_better_assignment(string kind)
    {
        foreach ((int seed, int size) in new[] { 1, 2, 3, 4, 5, 6, 6, 7, 7, 8 }.Index())
        {
            Problem problem = Generator.Make(kind, size, seed);
            var oracle = new Enumeration(problem);
            Assert.All(oracle.Costs.Distinct().Take(100), cost => Assert.Equal(0, cost % problem.Instance.CostStep));

            // Starting just above the optimum makes every bound and reduced cost as tempting as it can be.
            var nearlyOptimal = new SolveOptions { Threads = 1, Start = oracle.RunnerUp?[..problem.FacilityCount] };
            Check(problem, oracle, Recording.Unaided);
            Check(problem, oracle, Recording.Unaided with { Options = nearlyOptimal });
            Check(problem, oracle, Recording.Unaided with { CheapSearch = true, Relaxation = false });
            Check(problem, oracle, Recording.Unaided with { CheapSearch = true, Options = nearlyOptimal with { NodeTimeLimit = TimeSpan.Zero } });
            Check(problem, oracle, Recording.Unaided with { CheapSearch = true, Options = nearlyOptimal });
            Check(problem, oracle, new SearchSettings(new SolveOptions { Threads = 3 }));
        }
    }

    [Theory]
    [InlineData("negative")]
    [InlineData("restricted")]
    [InlineData("rectangular")]
    public void The_reference_method_bounds_nodes_soundly(string kind)
    {
        Problem problem = Generator.Make(kind, 5, 2);
        Recording run = Check(problem, new Enumeration(problem), Recording.Unaided with { Options = new SolveOptions { Threads = 1, Method = BoundMethod.Reference } });
        Assert.Contains(run.Nodes, visit => visit.Report.StartedWarm);
    }

    [Theory]
    [InlineData("grid")]
    [InlineData("cube")]
    public void Cuts_on_either_side_enter_the_exact_bound(string kind)
    {
        Problem problem = Generator.Make(kind, 8, 4);
        Recording run = Check(problem, new Enumeration(problem), Recording.Unaided);
        Assert.Contains(run.Nodes.SelectMany(visit => visit.Report.Evidence.Steps), step => step.Witness?.Cuts is { Inequalities.Count: > 0 } cuts && cuts.OfLocations == (kind == "grid"));
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void Any_witness_at_all_gives_a_true_bound(string kind)
    {
        using var team = new Team(1, default);
        var random = new Random(3);
        for (int seed = 0; seed < 20; seed++)
        {
            Problem problem = Generator.Make(kind, 5, seed);
            Subproblem root = Subproblem.Root(problem.Instance);
            var pairs = new PairList(root, twins: seed % 3 == 0 ? null : Twins.Find(root));
            int[] Noise(int count) => [.. Enumerable.Range(0, count).Select(_ => random.Next(-seed, seed + 1))];
            var cuts = new CutSet(seed % 2 == 0, [6], [(new Triangle(0, 0, 1, 3, seed % 4), random.Next(100))]);
            int exponent = Math.Min(random.Next(-2, 9), 44 - (int)long.Log2(problem.Instance.Magnitude));
            DualBound bound = new ExactBound(team).Evaluate(root, pairs, new Witness(exponent, 8, Noise(8 * pairs.Whole.Count), seed % 3, Noise(2 * root.Size * pairs.Whole.Count), cuts));
            Assert.True(bound.Value <= new Enumeration(problem).Costs.First());
        }
    }

    private static Recording Check(Problem problem, Enumeration oracle, SearchSettings settings)
    {
        var run = new Recording(problem, settings);
        foreach ((Node node, NodeReport report) in run.Nodes)
        {
            var inside = oracle.Holding(node.Fixed).FindAll(entry => !entry.Assignment.Where((location, i) => node.Discarded.Contains(i, location)).Any());
            long Least(Pair pair) => inside.Find(entry => entry.Assignment[pair.Facility] == pair.Location) is { Assignment: not null } found ? found.Cost : long.MaxValue;

            // A discarded pair's assignments are no longer the node's, but they cost at least the cutoff.
            Assert.True(inside.Count == 0 || Math.Min(report.Bound, report.Cutoff) <= inside[0].Cost, $"Node {node.Id}'s bound is above its optimum.");
            Assert.All(report.Discards, pair => Assert.True(Least(pair) >= report.Cutoff));
            Assert.All(report.Children, child => Assert.True(Math.Min(child.Bound, report.Cutoff) <= Least(child.Pair)));
        }

        SolveResult result = run.Result;
        Assert.Equal(SolveStatus.Optimal, result.Status);
        Assert.Equal(result.Objective, problem.Evaluate(result.Assignment));
        Assert.InRange(Math.Abs(result.Objective.Value - oracle.Optimum), 0, result.Tolerance);
        Assert.True(problem.Maximizes ? result.Bound >= oracle.Optimum : result.Bound <= oracle.Optimum);
        run.AssertProofHolds();
        return run;
    }
}

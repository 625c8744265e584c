using CsCheck;

namespace QapBnB.Tests;

/// <summary>Scripts, splits and claims that no solver made, on problems with rules.</summary>
public class ForgedRuleTests
{
    private static readonly Problem Grid = Generator.Make("grid", 6, 1);

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void No_script_proves_more_than_the_optimum_or_hides_a_cost(bool byMoves)
    {
        int provenByBounds = 0;
        Gen.Select(RuleCase.Cases(4, 6), Gen.Int[0, 3]).Holds(200, drawn =>
        {
            (RuleCase made, int depth) = drawn;
            Problem problem = (byMoves ? made with { Mix = made.Mix | Mix.MaxMoves } : made).Make();
            Instance instance = problem.Instance;
            var oracle = new Enumeration(problem);
            if (oracle.IsInfeasible || (byMoves && instance.MoveLimit is null))
            {
                return;
            }

            long[] costs = [.. oracle.Costs.Distinct().Take(3)];
            int[][] assignments = [.. costs.Select(cost => oracle.Holding([]).Find(a => a.Cost == cost).Assignment)];
            var best = new Claim(assignments[0], costs[0], costs[0]);
            Claim Ranked(int count) =>
                best with { Ranking = new([.. assignments.Zip(costs).Take(count).Skip(1)], costs[^1] + 1) };
            string Reason(Index target, int levels, long threshold, Claim claim)
            {
                var random = new Random(made.Seed);
                int[] script = [.. Branching(instance, assignments[target], levels, !byMoves, random)];
                var evidence = new Evidence([], new Exhaustion(threshold, script) { ByMoves = byMoves }, null);
                return Forger.Verify(instance, [new(instance.Fixed, true, evidence)], claim).Reason;
            }

            Assert.NotNull(Reason(0, depth, costs[0] + 1, best with { Bound = costs[0] + 1 }));
            provenByBounds += depth < problem.FacilityCount - 2 && Reason(0, depth, costs[0], best) is null ? 1 : 0;
            Assert.Null(Reason(0, made.Size, costs[^1] + 1, Ranked(costs.Length)));
            if (costs.Length > 1)
            {
                Assert.Contains("leave out a cost", Reason(0, made.Size, costs[^1] + 1, Ranked(costs.Length - 1)));
                Assert.NotNull(Reason(^1, depth, costs[^1] + 1, Ranked(costs.Length - 1)));
            }
        });
        Assert.InRange(provenByBounds, 10, 200);
    }

    [Fact]
    public void A_symmetry_must_keep_the_rules()
    {
        int[] mirror = [1, 0, 3, 2, 5, 4];
        Problem twins = Generator.Make("twins", 6, 1);
        Assert.Null(Reason(Grid.Apart(0, 1, 2), new Split(new(false, 0), [0, 2, 4], [mirror])));
        Assert.Null(Reason(twins, new Split(new(true, 0), [0, 1, 2], [])));
        Assert.Contains("do not cover", Reason(twins.Apart(0, 1, 2), new Split(new(true, 0), [0, 1, 2], [])));
        Assert.Contains(
            "symmetry is false",
            Reason(twins.Near(0, 1, 1), new Split(new(true, 0), [0, 1, 2], [[3, 4, 5, 0, 1, 2]])));
        Assert.Contains(
            "symmetry is false",
            Reason(Grid.WithCurrent([0, 1, 2, 3, 4, 5]).WithMaxMoves(3), new(new(false, 0), [0, 2, 4], [mirror])));

        static string Reason(Problem problem, Split split) => Forger.Verify(
            problem.Instance,
            [new([], true, new Evidence([], null, split))],
            new Claim([], 0, -problem.Instance.Magnitude)).Reason;
    }

    [Fact]
    public void The_claims_assignments_must_keep_the_rules_and_rise()
    {
        int[] identity = [0, 1, 2, 3, 4, 5];
        long cost = Grid.Instance.Cost(identity);
        var claim = new Claim(identity, cost, -Grid.Instance.Magnitude);
        Assert.Null(Reason(Grid, claim));
        Assert.Contains("not feasible", Reason(Grid.Apart(0, 1, 2), claim));
        Assert.Contains("not feasible", Reason(Grid.WithCurrent([1, 0, 3, 2, 5, 4]).WithMaxMoves(5), claim));
        Assert.Contains("do not rise", Reason(Grid, claim with { Ranking = new([(identity, cost)], claim.Bound) }));
        Assert.Contains(
            "cost claimed", Reason(Grid, claim with { Ranking = new([(identity, cost + 2)], claim.Bound) }));

        static string Reason(Problem problem, Claim claim) => Forger.Verify(problem.Instance, [], claim).Reason;
    }

    [Fact]
    public void Infeasibility_by_conflicts_needs_a_tree()
    {
        // No three cells of a grid are all neighbours.
        Instance clashing = Grid.Near(0, 1, 1).Near(1, 2, 1).Near(0, 2, 1).Instance;
        var none = new Claim([], 0, long.MaxValue);
        int[] script = [0, .. Enumerable.Range(1, 6).SelectMany(child => (int[])[child, 1, 0]), 0];
        NodeRecord[] root = [new([], true, new Evidence([], new Exhaustion(long.MaxValue, script), null))];
        Assert.Contains("not reached", Forger.Verify(clashing, [], none).Reason);
        Assert.Null(Forger.Verify(clashing, root, none).Reason);
        Assert.Contains(
            "leaves out a child", Forger.Verify(Grid.Near(0, 1, 1).Near(1, 2, 1).Instance, root, none).Reason);
    }

    /// <summary>A script that branches on random lines everywhere, but on the way to a target only so deep.</summary>
    private static List<int> Branching(Instance instance, int[] target, int depth, bool onLocations, Random random)
    {
        int m = instance.Size - instance.Fixed.Length;
        int real = instance.Facilities - instance.Fixed.Length;
        Subproblem root = Subproblem.Root(instance);
        List<int> script = [];
        Write([.. Enumerable.Range(0, m)], [.. Enumerable.Range(0, m)], depth);
        return script;

        bool Branches(int[] facilities, int levels) => levels > 0 && facilities.Count(i => i < real) > 1;
        void Write(int[] facilities, int[] locations, int levels)
        {
            if (!Branches(facilities, levels))
            {
                return;
            }

            bool isLocation = onLocations && random.Next(3) == 0;
            int[] lines = isLocation ? locations : [.. facilities.Where(i => i < real)];
            var line = new Line(isLocation, lines[random.Next(lines.Length)]);
            script.Add(line.Index + (isLocation ? m : 0));
            foreach (int other in isLocation ? facilities : locations)
            {
                int[] left = [.. facilities.Except([line.At(other).Facility])];
                (int facility, int location) = root.Global(line.At(other));
                int below = target[facility] == location ? levels - 1 : m;
                if (Branches(left, below))
                {
                    script.Add(other + 1);
                    Write(left, [.. locations.Except([line.At(other).Location])], below);
                }
            }

            script.Add(0);
        }
    }
}

using CsCheck;
using QapBnB.Numerics;
using QapBnB.Proof;
using QapBnB.Relaxation;

namespace QapBnB.Tests;

/// <summary>
/// Witnesses that keep twins merged, take out constants or meet rules, in the solver and the checker.
/// </summary>
public sealed class MergedWitnessTests : IDisposable
{
    private readonly Team team = new(1, default);

    public void Dispose() => team.Dispose();

    [Fact]
    public void Any_witness_gives_a_true_bound_that_the_checker_confirms()
    {
        int merged = 0, priced = 0;
        Gen.Select(RuleCase.Cases(6, 6), OddCutTests.CutSets(6, Gen.Long[0, 9]), Gen.Bool).Holds(120, drawn =>
        {
            (RuleCase made, CutSet cuts, bool hasConstants) = drawn;
            Problem problem = made.Make();
            var oracle = new Enumeration(problem);
            Subproblem root = Subproblem.Root(problem.Instance);
            if (oracle.IsInfeasible || root.Size < 6)
            {
                return;
            }

            Witness witness = Noise(root, made.Seed, hasConstants) with { Cuts = cuts };
            DualBound bound = new ExactBound(team).Evaluate(root, witness);
            Forger.AssertTrue(root, oracle, bound);
            merged += witness.Twins.Heads.Distinct().Count() < 6 ? 1 : 0;
            priced += bound.Step.MoveMultiplier > 0 ? 1 : 0;
        });
        Assert.True(merged > 15 && priced > 5, $"{merged} merged twins, and {priced} priced moves.");
    }

    [Theory]
    [InlineData("twins", 6)]
    [InlineData("twin rooms", 7)]
    [InlineData("floors", 6)]
    [InlineData("floors", 7)]
    public void Twins_have_the_leaders_that_they_would_get_one_by_one(string kind, int size)
    {
        Subproblem root = Relaxing.Root(kind, size);
        Witness witness = Noise(root, 1, hasConstants: false);
        var pairs = new MergedPairs(root, witness.Twins);
        Assert.InRange(pairs.Count, 1, (size * size) - 1);
        int[] rows = [.. Enumerable.Range(0, size * size).Select(cell => pairs.RowOf(cell / size, cell % size))];
        int[] lines = [.. pairs.Facilities.ClassOf, .. pairs.Locations.ClassOf.Select(l => pairs.Facilities.Count + l)];
        Witness single = witness with
        {
            Twins = null,
            Factor = [.. rows.SelectMany(row => witness.Factor.Skip(row * witness.Rank).Take(witness.Rank))],
            LineMultipliers =
                [.. rows.SelectMany(row => lines.Select(line => witness.LineMultipliers[(row * pairs.Lines) + line]))],
        };
        Assert.Equal(Forger.Checked(root.Instance, single).Table, Forger.Checked(root.Instance, witness).Table);
        Assert.Equal(Duals(single), Duals(witness));

        long[] Duals(Witness either) => new ExactBound(team).Evaluate(root, either).Step.Duals;
    }

    [Fact]
    public void Few_facilities_on_many_locations_are_certified_and_checked()
    {
        const int Size = 150;
        decimal[,] flow = { { 0, 5, 2 }, { 5, 0, 1 }, { 2, 1, 0 } };
        decimal[,] distance =
            Matrices.Build(Size, Size, (j, l) => (decimal)Math.Abs((j / 10) - (l / 10)) + Math.Abs((j - l) % 10));
        Subproblem whole = Subproblem.Root(Problem.Create(flow, distance).Instance);
        Witness witness = Noise(whole, 1, hasConstants: false) with { Exponent = 20 };
        DualBound bound = new ExactBound(team).Evaluate(whole, witness);
        Assert.Equal(4 * Size * witness.Rank, witness.Factor.Length);
        Assert.InRange(bound.Value, 16, 18);
        NodeRecord[] root = [new([], true, new Evidence([bound.Step], null, null))];
        Assert.Null(Forger.Verify(whole.Instance, root, new Claim([], 0, bound.Value)).Reason);
    }

    /// <summary>Half the locations are spare, and nearly flat data call for constants.</summary>
    [Theory]
    [InlineData(0)]
    [InlineData(1_000_000_000)]
    public void The_searchs_own_witnesses_keep_the_dummies_merged(long offset)
    {
        Problem square = Generator.Make("symmetric", 12, 5);
        decimal[,] flow = square.GetFlow(), distance = square.GetDistance();
        Problem problem = Problem.Create(
            Matrices.Build(6, 6, (i, k) => i == k ? 0 : flow[i, k] + (offset / 1000)),
            Matrices.Build(12, 12, (j, l) => j == l ? 0 : distance[j, l] + offset));
        var options = new SolveOptions { Threads = 1, NodeLimit = 30 };
        SearchSettings settings = Recording.Grouping() with { Heuristics = true, Options = options };
        var run = new Recording(problem.Apart(0, 1, offset + 4), settings);
        run.AssertProofHolds();
        Witness[] witnesses =
            [.. run.Nodes.SelectMany(node => node.Report.Evidence.Steps).Select(step => step.Witness)];
        Assert.Contains(
            witnesses, witness => witness is { Twins: not null } && (witness.Constants is null) == (offset == 0));
    }

    [Fact]
    public void A_conflict_is_a_barred_cell_of_the_inner_problem()
    {
        decimal[,] flow = new decimal[5, 5];
        flow[0, 1] = flow[1, 0] = 1;
        Problem plain = Problem.Create(flow, Matrices.Build(5, 5, (j, l) => (decimal)Math.Abs(j - l)));
        Subproblem root = Subproblem.Root(plain.Apart(0, 1, 2).Instance);
        DualBound bound = new ExactBound(team).Evaluate(root, new(0, 8, new int[200], 0, new int[250], CutSet.None));
        Assert.Equal(4, bound.Value);
        NodeRecord[] records = [new([], true, new Evidence([bound.Step], null, null))];
        Assert.Null(Forger.Verify(root.Instance, records, new Claim([], 0, 4)).Reason);
        Assert.Contains("does not support", Forger.Verify(plain.Instance, records, new Claim([], 0, 4)).Reason);
    }

    [Fact]
    public void False_twins_and_false_constants_are_rejected()
    {
        Problem problem = Generator.Make("twins", 6, 1);
        Subproblem root = Subproblem.Root(problem.Instance);
        Witness witness = Noise(root, 1, hasConstants: true);
        BoundStep step = new ExactBound(team).Evaluate(root, witness).Step;
        long[] uneven = [.. witness.Constants.OfFacilities];
        uneven[1]++;
        Assert.Null(Reason(problem, step));
        Assert.Contains("no twins", Reason(problem, With(witness with { Twins = new(false, [1, 1, 3, 3, 5, 5]) })));
        Assert.Contains("no twins", Reason(problem.Apart(0, 1, 2), step));
        Assert.Contains("no twins", Reason(problem.WithCurrent([0, 1, 2, 3, 4, 5]).WithMaxMoves(3), step));
        Assert.Contains("twins apart", Reason(problem, With(witness with { Constants = new(uneven, new long[36]) })));
        Assert.Contains("not m by m", Reason(problem, With(witness with { Constants = new([], []) })));
        Assert.Contains("does not limit them", Reason(problem, step with { MoveMultiplier = 1 }));

        BoundStep With(Witness changed) => step with { Witness = changed };
    }

    private static string Reason(Problem problem, BoundStep step)
    {
        NodeRecord[] root = [new([], true, new Evidence([step], null, null))];
        return Forger.Verify(problem.Instance, root, new Claim([], 0, -problem.Instance.Magnitude)).Reason;
    }

    /// <summary>Small random tables on the root's twins.</summary>
    private static Witness Noise(Subproblem root, int seed, bool hasConstants)
    {
        var random = new Random(seed);
        Twins twins = Twins.Find(root);
        var classes = new TwinClasses(twins.OfLocations, twins.Head);
        var pairs = new MergedPairs(root, classes);
        int[] Draw(int count) => random.GetItems([-2, -1, 0, 1, 2], count);
        long[] Alike(MergedSide side)
        {
            int m = root.Size;
            int[] drawn = Draw((m * m) + m);
            return
            [
                .. from i in Enumerable.Range(0, m)
                   from k in Enumerable.Range(0, m)
                   select 9L * drawn[i == k ? (m * m) + side.ClassOf[i] : (side.ClassOf[i] * m) + side.ClassOf[k]],
            ];
        }

        int exponent = random.Next(-1, 6);
        return new Witness(exponent, 8, Draw(8 * pairs.Count), 1, Draw(pairs.Lines * pairs.Count), CutSet.None)
        {
            Twins = classes,
            Constants = hasConstants ? new PairConstants(Alike(pairs.Facilities), Alike(pairs.Locations)) : null,
        };
    }
}

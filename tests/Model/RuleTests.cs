using CsCheck;

namespace QapBnB.Tests;

/// <summary>The rules in the model: their integer form, what they close, their symmetries and their clashes.</summary>
public class RuleTests
{
    [Fact]
    public void The_instance_allows_exactly_what_the_rules_do() => RuleCase.Cases(2, 5).Holds(150, test =>
    {
        Problem problem = test.Make();
        foreach (int[] assignment in Enumeration.Permutations(problem.LocationCount))
        {
            int[] real = assignment[..problem.FacilityCount];
            Assert.Equal(problem.RulesBrokenBy(real).Count == 0, problem.Instance.IsFeasible(assignment));
            Assert.Equal(problem.Evaluate(real), problem.CostOf(problem.Instance.Cost(assignment)));
            Assert.Equal(problem.Evaluate(real), problem.PartsOf(real).Sum(part => part.Cost));
        }
    });

    [Fact]
    public void A_broken_zone_names_only_the_facilities_outside_it()
    {
        Problem problem = Generator.Make("symmetric", 4, 1).Allow([0, 1, 2], [0, 1, 2]);
        Assert.StartsWith("facility 2 may only take", Assert.Single(problem.RulesBrokenBy([0, 3, 1, 2])));
    }

    [Fact]
    public void A_subproblem_allows_exactly_the_feasible_completions()
    {
        int narrowed = 0;
        RuleCase.Cases(3, 6).Holds(300, test =>
        {
            Subproblem problem = SomeNode(test);
            narrowed += problem.Allowed.Contains(false) && problem.Instance.Forbidden.IsEmpty ? 1 : 0;
            foreach (int[] rest in Enumeration.Permutations(problem.Size))
            {
                bool isAllowed = !problem.IsContradictory
                    && rest.Index().All(pair => problem.Allowed[(pair.Index * problem.Size) + pair.Item])
                    && problem.Conflicts.Allows(rest)
                    && (problem.MoveLimit is not { } limit || limit.MovesOf(rest) <= limit.Most);
                Assert.Equal(problem.Instance.IsFeasible(problem.Complete(rest)), isAllowed);
            }
        });
        Assert.NotEqual(0, narrowed);
    }

    [Fact]
    public void Symmetries_keep_every_cost_and_every_rule()
    {
        int underRules = 0;
        Gen.Select(RuleCase.Cases(3, 6), Gen.Bool).Holds(600, (test) =>
        {
            (RuleCase made, bool ofLocations) = test;
            Subproblem problem = SomeNode(made);
            long? Cost(int[] rest) => problem.Complete(rest) is var whole && problem.Instance.IsFeasible(whole)
                ? problem.Instance.Cost(whole)
                : null;
            int[] Swap(int a, int b) => [.. Enumerable.Range(0, problem.Size).Select(e => e == a ? b : e == b ? a : e)];
            List<int[]> relabellings =
            [
                .. Symmetry.Find(problem, ofLocations, default).Generators,
                .. Symmetry.Twins(problem, ofLocations).Index().Where(twin => twin.Item != twin.Index)
                    .Select(twin => Swap(twin.Index, twin.Item)),
            ];
            underRules += !problem.Conflicts.IsEmpty || problem.MoveLimit is not null ? relabellings.Count : 0;
            foreach (int[] image in relabellings)
            {
                Assert.All(Enumeration.Permutations(problem.Size), rest => Assert.Equal(
                    Cost(rest),
                    Cost(ofLocations ? [.. rest.Select(j => image[j])] : [.. image.Select(i => rest[i])])));
            }
        });
        Assert.NotEqual(0, underRules);
    }

    [Theory]
    [InlineData(new[] { 5, 4, 3, 2, 1, 0 })]
    [InlineData(new[] { 2, 1, 0, 5, 4, 3 })]
    [InlineData(new[] { 3, 4, 5, 0, 1, 2 })]
    public void Of_mirror_images_and_twins_the_nearest_to_a_layout_is_shown(int[] mirror)
    {
        // Facilities 0 and 3 are twins, and so are 1 and 4.
        decimal[,] flow = Matrices.Build<decimal>(5, 5, (i, k) => (1 + (i % 3)) * (2 + (k % 3)));
        Problem problem = Problem.Create(flow, Grid(2, 3));
        int[] layout = [0, 1, 2, 3, 4], swapped = [3, 4, 2, 0, 1, 5];
        var image = new Solution([.. swapped.Select(location => mirror[location])], 0, SolutionSource.Leaf);
        int[] nearest = new Alignment(problem.Instance).Nearest(image, layout).Assignment;
        Assert.Equal(layout, nearest[..5]);

        int[] best = [.. Solver.Solve(problem).Assignment.Select(location => mirror[location])];
        Assert.Empty(Solver.Solve(problem.WithCurrent([-1, .. best[1..]])).Moves);
    }

    [Fact]
    public void Hundreds_of_dummies_are_one_orbit_with_one_generator()
    {
        decimal[,] flow = Generator.Make("asymmetric", 6, 1).GetFlow();
        Subproblem root = Subproblem.Root(Problem.Create(flow, Grid(20, 20)).Instance);
        Symmetry facilities = Symmetry.Find(root, ofLocations: false, default);
        Assert.Equal(7, facilities.Orbit.Distinct().Count());
        Assert.Single(facilities.Generators);
        Assert.Equal(10 * 11 / 2, Symmetry.Find(root, ofLocations: true, default).Orbit.Distinct().Count());
    }

    [Fact]
    public void The_search_of_the_rules_agrees_with_enumeration()
    {
        int clashes = 0;
        RuleCase.Cases(2, 6).Holds(400, test =>
        {
            Problem problem = test.Make();
            bool CanHold(IReadOnlyList<Rule> rules) => Enumeration.Permutations(problem.LocationCount)
                .Any(layout => rules.All(rule => rule.Breach(problem, layout) is null));
            Finding finding = Feasibility.Find(problem);
            Assert.Equal(new Enumeration(problem).IsInfeasible, finding.Assignment is null);
            Assert.True(finding.Assignment is null || problem.Instance.IsFeasible(finding.Assignment));
            if (finding.Clash is not null)
            {
                clashes++;
                IReadOnlyList<Rule> named = finding.Clash.Rules;
                Assert.False(CanHold(named));
                Assert.All(named, left => Assert.True(CanHold([.. named.Where(rule => rule != left)])));
            }
        });
        Assert.NotEqual(0, clashes);
    }

    [Fact]
    public void The_search_of_many_tight_rules_agrees_with_enumeration()
    {
        int feasible = 0;
        const int Count = 300;
        Gen.Select(Gen.Int[3, 6], Gen.Int[0, 999_999]).Holds(Count, test =>
        {
            (int count, int seed) = test;
            var random = new Random(seed);
            Problem problem = Problem.Create(new decimal[count, count], Grid(2, 3));

            // Rules go by kind of facility, so that many facilities are alike.
            int[] kinds = random.GetItems([0, 1, 2], count), rules = random.GetItems([0, 0, 1, 2, 3], 5);
            for (int cell = 0; cell < count * count; cell++)
            {
                (int i, int k) = Math.DivRem(cell, count);
                int rule = i < k ? rules[kinds[i] + kinds[k]] : 0;
                problem = rule == 0 ? problem : rule == 3 ? problem.Apart(i, k, 2) : problem.Near(i, k, rule);
            }

            IEnumerable<int> today = Enumerable.Range(0, count).Select(j => random.Next(3) == 0 ? -1 : j);
            problem = problem.Forbid(0, random.Next(6)).WithCurrent(today).WithMaxMoves(random.Next(6));
            bool canHold = Enumeration.Permutations(6).Any(assignment => problem.Instance.IsFeasible(assignment));
            Assert.Equal(canHold, new RuleSearch(Restrictions.Of(problem.Instance), long.MaxValue).Run());
            feasible += canHold ? 1 : 0;
        });
        Assert.InRange(feasible, Count / 5, Count - (Count / 5));
    }

    [Fact]
    public void A_clash_among_many_rules_is_named_alone_and_its_proof_is_small()
    {
        // No three cells of a grid are next to each other.
        Problem problem = Problem.Create(Generator.Make("symmetric", 30, 1).GetFlow(), Grid(5, 6))
            .Apart(0, 1, 4).Near(27, 28, 1).Allow([2, 3, 4], Enumerable.Range(0, 12)).Near(5, 6, 2)
            .Near(28, 29, 1).Apart(7, 8, 8).Near(29, 27, 1).Forbid(9, 9).Near(10, 11, 1);
        var run = new Recording(problem, Recording.OneThread);
        Assert.Equal(SolveStatus.Infeasible, run.Result.Status);
        Assert.Equal(
            "These 3 rules cannot hold together: facilities 28 and 29 must be at most 1 apart; facilities 29 and 30 "
            + "must be at most 1 apart; facilities 30 and 28 must be at most 1 apart. "
            + "Without any one of them, the others of this list can.",
            run.Result.Reason);
        Assert.InRange(run.Result.Nodes, 1, 200);
        Assert.Equal(Conclusion.Infeasible, Verifier.Verify(problem, new MemoryStream(run.Proof)).Proves);
        Assert.Equal(run.Result.Reason, Solver.Solve(problem).Reason);
    }

    [Theory]
    [InlineData(10, true)]
    [InlineData(11, false)]
    public void Facilities_under_the_same_rules_are_not_tried_in_every_order(int count, bool fits)
    {
        // They need the squares of one colour on a board of 20.
        Problem problem = Problem.Create(new decimal[count, count], Grid(4, 5));
        for (int facility = 0; facility < count; facility++)
        {
            problem = Enumerable.Range(0, facility).Aggregate(problem, (made, other) => made.Apart(facility, other, 2));
        }

        Assert.Equal(fits, new RuleSearch(Restrictions.Of(problem.Instance), workLimit: 10_000_000).Run());
    }

    [Fact]
    public void A_zone_that_is_too_small_is_named()
    {
        Problem problem = Problem.Create(new decimal[3, 3], Grid(2, 2))
            .WithNames(["Press", "Lathe", "Office"], null)
            .Forbid(0, 3)
            .Allow([0, 1, 2], [0, 1], zone: "ground floor");
        Assert.EndsWith(
            "This rule cannot hold: facilities \"Press\", \"Lathe\" and \"Office\" may only take \"ground floor\".",
            Solver.Solve(problem).Reason);
    }

    [Fact]
    public void A_run_that_stops_without_an_assignment_says_so()
    {
        Problem problem = Problem.Create(Grid(2, 3), Grid(2, 3)).Apart(0, 1, 3);
        var options = new SolveOptions { TimeLimit = TimeSpan.Zero };
        SolveResult result = new Recording(problem, new SearchSettings(options) { SearchesRules = false }).Result;
        Assert.Equal(SolveStatus.TimeLimit, result.Status);
        Assert.Null(result.Objective);
        Assert.NotNull(result.Bound);
        Assert.Equal(Feasibility.NoneFound, result.Reason);
    }

    [Fact]
    public void Distances_are_judged_in_both_directions_and_before_rounding()
    {
        const decimal Short = 0.9999999999999999999999999999m;
        Problem problem = Problem.Create(
            new decimal[,] { { 0, 1000 }, { 0, 0 } }, new decimal[,] { { 0, 1, 2 }, { Short, 0, 3 }, { 2, 3, 0 } });
        Assert.NotEqual(0, problem.Tolerance);
        Assert.Equal(2000, Solver.Solve(problem.Apart(0, 1, 1)).Objective);
        Assert.Equal(SolveStatus.Infeasible, Solver.Solve(problem.Near(0, 1, Short)).Status);
    }

    [Fact]
    public void Only_rules_that_bind_change_the_fingerprint()
    {
        Problem plain = Problem.Create(Grid(2, 2), Grid(2, 2)), today = plain.WithCurrent([3, 1, 2, 0]);
        static string Print(Problem problem) => problem.Instance.Fingerprint();
        Problem[] same =
            [today, today.WithMaxMoves(4), plain.Near(0, 1, 2), plain.WithPositions(new Position[4])];
        Assert.All(same, problem => Assert.Equal(Print(plain), Print(problem)));
        Problem[] others =
        [
            plain, today.WithMaxMoves(2), today.WithMaxMoves(3), plain.WithCurrent([0, 1, 2, 3]).WithMaxMoves(2),
            today.WithMoveCost(1), plain.Near(0, 1, 1), plain.Near(0, 2, 1), plain.Apart(0, 1, 2),
        ];
        Assert.Distinct(others.Select(Print));
    }

    [Fact]
    public void A_result_compares_with_the_current_layout()
    {
        int[,] parts = { { 0, 5, 0 }, { 0, 0, 0 }, { 0, 0, 0 } }, people = { { 0, 0, 0 }, { 0, 0, 1 }, { 0, 0, 0 } };
        Problem problem = Problem.Create(new decimal[3, 3], Grid(1, 5))
            .WithNames(["A", "B", "C"], ["v", "w", "x", "y", "z"])
            .WithFlows([FlowTable.Create("parts", parts), FlowTable.Create("people", people, 2)])
            .WithCurrent([0, 3, 4]).WithMoveCost(1.5m).Near(0, 1, 2)
            .WithLocations([0, 2, 3, 4]);
        var sources = new List<SolutionSource?>();
        SolveResult result = Solver.Solve(problem, new() { Alternatives = 2 }, news => sources.Add(news.Source));
        Assert.Equal((8.5m, 17m, 8.5m), (result.Objective, result.CurrentObjective, result.Saving));
        Assert.Equal("A: v -> x", Assert.Single(result.Moves).ToString());
        Assert.Equal(["facilities \"A\" and \"B\" must be at most 2 apart"], result.CurrentBreaks);
        Assert.Equal(["parts", "people", "moves"], result.Parts.Select(part => part.Name));
        Assert.Equal([5, 2, 1.5m], result.Parts.Select(part => part.Cost));
        Assert.Equal(["A: x -> z", "C: z -> x"], result.Alternatives[1].Differences.Select(move => move.ToString()));
        Assert.DoesNotContain(SolutionSource.Start, sources);

        SolveResult withNew = Solver.Solve(problem.WithCurrent([-1, 2, 3]));
        Assert.Equal((7m, 2m, null), (withNew.Objective, withNew.CurrentObjective, withNew.Saving));
        Assert.Empty(withNew.Moves);
    }

    [Fact]
    public void A_feasible_current_layout_is_the_first_incumbent()
    {
        SolveProgress first = null;
        Problem problem = Generator.Make("grid", 5, 1).WithCurrent([4, 2, 0, 1, 3]);
        SolveResult result = Solver.Solve(problem, progress: news => first ??= news);
        Assert.Equal((SolutionSource.Current, result.CurrentObjective), (first.Source, first.Objective));
    }

    [Fact]
    public void Rules_that_make_no_sense_are_refused()
    {
        Problem problem = Problem.Create(new decimal[2, 2], Grid(2, 2));
        Func<object>[] faults =
        [
            () => problem.Apart(1, 1, 2),
            () => problem.Allow([2], [0]),
            () => problem.WithMaxMoves(1),
            () => problem.WithMoveCost(1),
            () => problem.WithCurrent([1, 1]),
            () => problem.WithCurrent([0, -2]),
            () => problem.WithCurrent([0, 1]).WithMaxMoves(-1),
            () => problem.WithCurrent([0, 1]).WithMoveCost(decimal.MaxValue),
            () => problem.WithCurrent([0, 1]).WithLocations([1, 2]),
            () => problem.WithFlows([FlowTable.Create("wide", new int[3, 3])]),
            () => problem.WithFlows([FlowTable.Create("heavy", new[,] { { 0, 9 }, { 9, 0 } }, decimal.MaxValue)]),
            () => problem.WithPositions([new Position(0, 0)]),
            () => Solver.Solve(problem, new() { Alternatives = 0 }),
        ];
        Assert.All(faults, fault => Assert.Throws<InputException>(fault));
    }

    private static decimal[,] Grid(int rows, int columns) => Matrices.Build<decimal>(
        rows * columns,
        rows * columns,
        (j, l) => Math.Abs((j / columns) - (l / columns)) + Math.Abs((j % columns) - (l % columns)));

    /// <summary>The root, or a node that up to three allowed pairs lead to.</summary>
    private static Subproblem SomeNode(RuleCase test)
    {
        // A fixed pair that is forbidden too is refused before any node is made.
        Instance instance = test.Make().Instance;
        if (instance.Fixed.Any(pair => instance.Forbidden.Contains(pair.Facility, pair.Location)))
        {
            return SomeNode(test with { Seed = test.Seed + 1 });
        }

        Subproblem problem = Subproblem.Root(instance);
        var random = new Random(test.Seed);
        for (int depth = random.Next(4); depth > 0 && problem.Size > 0; depth--)
        {
            int cell = random.Next(problem.Allowed.Length);
            if (problem.Allowed[cell])
            {
                Pair[] path = [.. problem.Fixed, problem.Global(problem.PairAt(cell))];
                problem = new Subproblem(instance, path, PairSet.Empty(instance.Size));
            }
        }

        return problem;
    }
}

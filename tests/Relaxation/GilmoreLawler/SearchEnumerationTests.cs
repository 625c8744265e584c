using CsCheck;
using QapBnB.Relaxation;

namespace QapBnB.Tests;

/// <summary>The depth-first searches against enumeration, with nothing else to help. Proofs are verified.</summary>
[Trait("Path", "Portable")]
[Trait("Path", "Checked")]
public class SearchEnumerationTests
{
    /// <summary>The search takes the path that is predicted to be shorter, so these decide it.</summary>
    private static readonly GilmoreLawlerTuning ByMoves = new() { MoveWork = 1e-9, MoveWorkPerPair = 0 };
    private static readonly GilmoreLawlerTuning NotByMoves = new() { MoveWork = 1e30 };

    public static TheoryData<string> Kinds =>
        ["asymmetric", "negative", "sparse", "grid", "twins", "twin rooms", "floors", "maximize", "huge", "offset"];

    [Theory]
    [MemberData(nameof(Kinds))]
    public void Spare_locations_lose_no_assignment(string kind)
    {
        List<Exhaustion> searches = [];
        Gen.Select(SearchCase.Of(kind), Gen.Bool).Holds(
            12, test => searches.AddRange(Check(test.Item1 with { IsPadded = test.Item2 }, NotByMoves)));
        Assert.Contains(searches, search => search.Script.Length > 0);
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void Conflicts_and_moves_close_no_feasible_assignment(string kind)
    {
        List<Exhaustion> searches = [];
        Ruled(kind).Holds(16, test => searches.AddRange(Check(test, NotByMoves)));
        Assert.Contains(searches, search => search.Script.Length > 0);
        Assert.DoesNotContain(searches, search => search.ByMoves);
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void The_move_bound_loses_no_assignment(string kind)
    {
        List<Exhaustion> searches = [];
        Ruled(kind).Where(test => test.MaxMoves is not null).Holds(16, test => searches.AddRange(Check(test, ByMoves)));

        // The move bound needs seven spare bits, which the largest costs do not leave.
        Assert.True(kind == "huge" || searches.Exists(search => search is { ByMoves: true, Script.Length: > 0 }));
    }

    [Theory]
    [InlineData(null)]
    [InlineData(3)]
    public void A_search_too_long_for_one_node_is_split_and_not_relaxed(int? moves)
    {
        var test = new SearchCase("grid", 5, 11, 1) { MaxMoves = moves };
        var budget = new BudgetTuning { SearchWorkLimit = 5000, SplittingWork = 0, RootTrialFraction = 0 };
        SearchSettings settings = Recording.OneThread with { Heuristics = false, Tuning = new() { Budget = budget } };
        Recording run = Check(test, settings);
        Assert.Contains(run.Nodes, visit => visit.Report.Outcome == NodeOutcome.Branched);
        Assert.Contains(run.Nodes, visit => visit.Report.Outcome == NodeOutcome.Exhausted);
        Assert.All(run.Nodes, visit => Assert.False(visit.Report.Evidence.Split is { Line.IsLocation: true }));
        Assert.Equal(0, run.Result.Iterations);
    }

    [Fact]
    public void Two_moves_among_more_facilities_than_Gilmore_Lawler_takes_are_the_best_swap()
    {
        const int Size = 130;
        int[] today = [.. Enumerable.Range(0, Size)];
        Problem problem = Generator.Make("sparse", Size, 1).WithCurrent(today).WithMaxMoves(2);
        var incumbent = new Incumbent(problem.Instance);
        var search = new GilmoreLawlerSearch(incumbent, new GilmoreLawlerTuning(), default);
        SearchAllowance allowance = SearchAllowance.Of(1e12) with { IsOnlyByMoves = true };
        SearchOutcome outcome = search.Run(Subproblem.Root(problem.Instance), allowance, long.MaxValue, new Random(1));

        long Swapped(int i, int k) => problem.Instance.Cost([.. today.Select(t => t == i ? k : t == k ? i : t)]);
        Assert.True(outcome.Exhaustion.ByMoves);
        Assert.Equal(today.Min(i => today[i..].Min(k => Swapped(i, k))), incumbent.Cutoff);
    }

    private static Gen<SearchCase> Ruled(string kind) =>
        from test in SearchCase.Of(kind)
        from separations in Gen.Int[0, 3]
        from moves in Gen.Int[-1, 4]
        let isPadded = test.Seed % 5 == 0
        select test with { Separations = separations, MaxMoves = moves < 0 ? null : moves, IsPadded = isPadded };

    private static IEnumerable<Exhaustion> Check(SearchCase test, GilmoreLawlerTuning tuning)
    {
        // Some searches start below the root, among fixed and discarded pairs.
        int largest = test.Seed % 4 == 0 ? Math.Max(2, test.Facilities - 1) : test.Locations;
        var budget = new BudgetTuning { LargestSearched = largest, LargestSearchedByMoves = largest };
        SearchSettings settings = Recording.OneThread with
        {
            Options = new SolveOptions { Threads = 1, Alternatives = test.Seed % 7 < 2 ? 4 : null },
            Heuristics = false,
            Relaxation = false,
            Tuning = new Tuning { GilmoreLawler = tuning, Budget = budget },
        };
        return Check(test, settings).Nodes.Select(visit => visit.Report.Evidence.Exhaustion).OfType<Exhaustion>();
    }

    private static Recording Check(SearchCase test, SearchSettings settings)
    {
        Problem problem = test.Make();
        var run = new Recording(problem, settings);
        List<long> costs = test.Costs(problem.Instance);
        Assert.Equal(costs.Count == 0 ? SolveStatus.Infeasible : SolveStatus.Optimal, run.Result.Status);
        Assert.Equal(costs.Count == 0 ? null : costs[0], run.End.Best?.Cost);
        if (settings.Options.Alternatives is { } wanted)
        {
            Instance instance = problem.Instance;
            IEnumerable<int[]> found = run.Result.Alternatives.Select(each => instance.WithDummies(each.Assignment));
            Assert.Equal(costs.Take(wanted), found.Select(assignment => instance.Cost(assignment)));
        }

        run.AssertProofHolds();
        return run;
    }
}

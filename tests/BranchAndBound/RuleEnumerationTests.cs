using CsCheck;

namespace QapBnB.Tests;

/// <summary>Rules and alternatives against full enumeration, with each part of the solver on and off.</summary>
[Trait("Path", "Checked")]
public class RuleEnumerationTests
{
    public static TheoryData<string> Settings =>
        ["relaxation", "groups", "cheap bound", "cheap search", "no heuristics", "everything"];

    [Theory]
    [MemberData(nameof(Settings))]
    public void Every_mix_of_rules_gives_the_optimum_or_is_proven_infeasible(string name)
    {
        // The mixes are taken in turn, so that none is left to chance.
        int count = 0, feasible = 0, closedTrees = 0;
        RuleCase.Cases(4, 6).Holds(RuleCase.MixCount, drawn =>
        {
            RuleCase test = drawn with { Mix = (Mix)(count++ % RuleCase.MixCount) };
            Problem problem = test.Make();
            Recording run = null;
            Exception fault = Record.Exception(
                () => run = Audit.Check(problem, new Enumeration(problem), SettingsOf(name)));
            Assert.True(fault is null, $"{test}: {fault}");
            feasible += run.Result.Status == SolveStatus.Optimal ? 1 : 0;
            closedTrees += run.Result is { Status: SolveStatus.Infeasible, Nodes: > 0 } ? 1 : 0;
        });
        Assert.True(feasible > RuleCase.MixCount / 2);
        Assert.NotEqual(0, closedTrees);
    }

    [Theory]
    [MemberData(nameof(Settings))]
    public void Bounds_keep_the_rules_when_they_discard_all_they_can(string name) =>
        RuleCase.Cases(5, 7).Holds(25, test =>
        {
            Problem problem = test.Make();
            var oracle = new Enumeration(problem);
            SearchSettings settings = SettingsOf(name);
            SolveOptions nearlyOptimal = settings.Options with { Start = oracle.RunnerUp?[..problem.FacilityCount] };
            Audit.Check(problem, oracle, settings with { Options = nearlyOptimal });
        });

    [Theory]
    [MemberData(nameof(Settings))]
    public void Alternatives_are_the_least_distinct_costs(string name)
    {
        int shortLists = 0;
        Gen.Select(RuleCase.Cases(2, 6), Gen.Int[1, 5].Select(k => k * k)).Holds(40, test =>
        {
            (RuleCase made, int wanted) = test;
            Problem problem = made.Make();
            SearchSettings settings = SettingsOf(name);
            settings = settings with { Options = settings.Options with { Alternatives = wanted } };
            Recording run = Audit.Check(problem, new Enumeration(problem), settings);
            SolveResult result = run.Result;
            IEnumerable<Alternative> proven = Verifier.Verify(problem, new MemoryStream(run.Proof)).Alternatives;
            Assert.Equal(
                result.Alternatives.Skip(1).Select(each => each.Objective),
                proven.Skip(1).Select(each => each.Objective));
            Assert.Equal(result.Objective, result.Bound);
            Assert.All(result.Alternatives, each => Assert.Equal(each.Objective, problem.Evaluate(each.Assignment)));
            shortLists += result.Alternatives.Count > 0 && result.Alternatives.Count < wanted ? 1 : 0;
        });
        Assert.NotEqual(0, shortLists);
    }

    [Fact]
    public void A_stopped_search_for_alternatives_claims_only_what_it_has_shown() =>
        Gen.Select(RuleCase.Cases(6, 6), Gen.Int[1, 12]).Holds(30, test =>
        {
            Problem problem = test.Item1.Make();
            var options = new SolveOptions { Threads = 1, Alternatives = 4, NodeLimit = test.Item2 };
            var run = new Recording(problem, Recording.Unaided with { Options = options, SearchesRules = false });
            run.AssertProofHolds();
            long shown = run.End?.RankingBound(problem.Instance) ?? long.MaxValue;
            Assert.Equal(
                new Enumeration(problem).Costs.Distinct().TakeWhile(cost => cost < shown),
                (run.End?.Kept ?? []).Select(solution => solution.Cost).TakeWhile(cost => cost < shown));
        });

    private static SearchSettings SettingsOf(string name)
    {
        SearchSettings unaided = Recording.Unaided with { SearchesRules = false };
        var noSearch = new Tuning { Budget = new BudgetTuning { LargestSearched = 0, LargestAlwaysSearched = 0 } };
        return name switch
        {
            "relaxation" => unaided,
            "groups" => Recording.Grouping(),
            "cheap bound" => unaided with { GilmoreLawler = true, Relaxation = false, Tuning = noSearch },
            "cheap search" => unaided with { GilmoreLawler = true, Relaxation = false },
            "no heuristics" => Recording.OneThread with { Heuristics = false },
            _ => new SearchSettings(new SolveOptions { Threads = 2 }),
        };
    }
}

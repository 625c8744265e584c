using QapBnB.Numerics;
using QapBnB.Relaxation;
using static QapBnB.Tests.Audit;

namespace QapBnB.Tests;

/// <summary>Under a time limit, a large root works on its bound after it has been given up.</summary>
public class SharpeningTests
{
    private static readonly TimeSpan Ample = TimeSpan.FromHours(1);

    /// <summary>A node that is counted so fits the time limit, but its children do not.</summary>
    private static readonly double HalfOfAmple = Ample.TotalNanoseconds / 2;

    public static TheoryData<string> Kinds => [.. Generator.Kinds];

    [Theory]
    [MemberData(nameof(Kinds))]
    public void A_sharpened_root_cuts_off_no_better_assignment(string kind)
    {
        int sharpened = 0;
        Generator.Cases(kind, 5, 7).Holds(3, test =>
        {
            Problem problem = test.Make();
            Recording run = Check(problem, new Enumeration(problem), Brief(Ample, HalfOfAmple));
            sharpened += run.Nodes.Count(visit => visit.Report.Iterations > 2);
            Assert.All(run.Nodes.Skip(1), visit => Assert.InRange(visit.Report.Iterations, 0, 4));
        });
        Assert.NotEqual(0, sharpened);
    }

    [Theory]
    [InlineData("symmetric")]
    [InlineData("grid")]
    public void A_root_is_sharpened_only_if_its_tree_outlasts_a_time_limit(string kind)
    {
        Problem problem = Generator.Make(kind, 12, 1);
        NodeReport usual = RootOf(null, HalfOfAmple);
        NodeReport inReach = RootOf(Ample, 2e9);
        NodeReport sharpened = RootOf(Ample, HalfOfAmple);
        Assert.Equal((usual.Bound, usual.Iterations), (inReach.Bound, inReach.Iterations));
        Assert.True(sharpened.Bound > usual.Bound);
        Assert.Equal(usual.Evidence.Steps.Count, sharpened.Evidence.Steps.Count);

        NodeReport RootOf(TimeSpan? limit, double workPerNode)
        {
            SearchSettings settings = Brief(limit, workPerNode, iterations: 20);
            SolveOptions options = settings.Options with { NodeLimit = 1, Start = [.. Enumerable.Range(0, 12)] };
            var run = new Recording(problem, settings with { Options = options });
            run.AssertProofHolds();
            return run.Nodes[0].Report;
        }
    }

    [Fact]
    public void At_its_deadline_it_leaves_an_iterate_to_branch_on_and_no_lower_bound()
    {
        using var team = new Team(1, default);
        (Relaxed givenUp, Relaxed late) = Sharpen(team, deadline: 0, between: () => { });
        Assert.Equal((givenUp.Stop, givenUp.Iterations + 1), (late.Stop, late.Iterations));
        Assert.True(late.Bound.Value >= givenUp.Bound.Value);
        Assert.NotNull(late.Iterate.Save());
    }

    [Fact]
    public void An_interruption_keeps_the_bound()
    {
        using var stop = new CancellationTokenSource();
        using var team = new Team(1, stop.Token);
        (Relaxed givenUp, Relaxed stopped) = Sharpen(team, long.MaxValue, stop.Cancel);
        Assert.Equal(StopReason.Interrupted, stopped.Stop);
        Assert.Same(givenUp.Bound, stopped.Bound);
        Assert.Null(stopped.Iterate);
    }

    [Fact]
    public void A_stage_ends_before_a_cold_restart_would_undo_its_settings()
    {
        var defaults = new RelaxationTuning();
        Assert.True(defaults.Sharpening.StageGrowth < defaults.Fast.RestartGrowth);
    }

    private static (Relaxed GivenUp, Relaxed Sharpened) Sharpen(Team team, long deadline, Action between)
    {
        Subproblem root = Relaxing.Root("symmetric", 10);
        var incumbent = new Incumbent(root.Instance);
        incumbent.Offer([.. Enumerable.Range(0, 10)], SolutionSource.Start);
        FastRelaxer relaxer = Relaxing.Fast(team, root);
        Relaxed givenUp = relaxer.Relax(root, null, 0, incumbent);
        Assert.True(givenUp.WasGivenUp);
        between();
        return (givenUp, relaxer.Sharpen(root, givenUp, incumbent, deadline));
    }

    /// <summary>Every node is given up after so many iterations.</summary>
    private static SearchSettings Brief(TimeSpan? limit, double workPerNode, int iterations = 2) =>
        Recording.Unaided with
        {
            Options = new SolveOptions { Threads = 1, TimeLimit = limit },
            Tuning = new Tuning
            {
                Relaxation = new()
                {
                    Fast = Recording.GivingUpAfter(iterations),
                    Descent = new() { MostSteps = 0 },
                },
                Budget = new() { WorkPerNode = workPerNode },
            },
        };
}

using CsCheck;

namespace QapBnB.Tests;

public class RootBoundTests
{
    private static readonly BoundOptions OneThread = new() { Threads = 1 };

    [Fact]
    public void Progress_begins_before_the_first_iteration_and_the_bound_never_falls()
    {
        var reports = new List<BoundResult>();
        BoundOptions options = OneThread with { MaxIterations = 20 };
        BoundResult last = Solver.Bound(Generator.Make("grid", 12, 1), options, reports.Add);
        Assert.Equal([0, 2, 6, 10, 20], reports.Select(report => report.Iterations));
        Assert.Equal(reports.Select(report => report.Bound).Order(), reports.Select(report => report.Bound));
        Assert.True(reports[0].Bound < last.Bound);
    }

    [Fact]
    public void The_last_iterates_before_a_time_limit_are_certified()
    {
        var schedule = new CheckSchedule(new BoundOptions { TimeLimit = TimeSpan.FromSeconds(17.5) }, new());
        var certified = new List<int>();
        for (int iteration = 1; iteration <= 17; iteration++)
        {
            if (schedule.IsCheckDue(iteration, now: iteration) && schedule.IsCertificateDue)
            {
                schedule.Certified(now: iteration);
                certified.Add(iteration);
            }
        }

        Assert.Equal([2, 6, 10, 16, 17], certified);
    }

    [Fact]
    public void It_takes_the_tuning_that_it_is_given()
    {
        var tuning = new Tuning { RootBound = new() { CheckEvery = 3 } };
        var checkedAt = new List<int>();
        BoundOptions options = OneThread with { MaxIterations = 6 };
        RootBound.Run(Generator.Make("grid", 12, 1), options, now => checkedAt.Add(now.Iterations), default, tuning);
        Assert.Equal([0, 2, 3, 6], checkedAt);
    }

    [Fact]
    public void Few_facilities_on_many_locations_are_relaxed()
    {
        Problem problem = Grids.Make(4, 8, 9, 1);
        BoundResult report = Solver.Bound(problem, OneThread with { MaxIterations = 30, Tolerance = 1e-5 });
        Assert.Equal(30, report.Iterations);
        Assert.Equal((4, 72), (report.Marginals.GetLength(0), report.Marginals.GetLength(1)));
        Assert.InRange(report.Bound.Value, 1, report.Objective.Value);
    }

    [Theory]
    [InlineData(BoundMethod.Fast)]
    [InlineData(BoundMethod.Reference)]
    public void Under_conflicts_and_a_move_limit_the_bound_holds_and_the_assignment_keeps_the_rules(BoundMethod method)
    {
        int withAssignment = 0;
        Gen.Select(Gen.Int[0, 999], Gen.Int[1, 4], Gen.Int[2, 3]).Holds(8, drawn =>
        {
            (int seed, int moves, int apart) = drawn;
            Problem problem = Grids.Make(4, 2, 3, seed)
                .Apart(0, 1, apart).Near(2, 3, 1).WithCurrent([0, 1, 2, 3]).WithMaxMoves(moves);
            var all = new Enumeration(problem);
            BoundResult report = Solver.Bound(problem, OneThread with { Method = method, MaxIterations = 100 });
            Assert.Equal(all.IsInfeasible, report.Objective is null);
            if (!all.IsInfeasible)
            {
                withAssignment++;
                Assert.InRange(all.Optimum, report.Bound.Value, report.Objective.Value);
                Assert.Empty(problem.RulesBrokenBy(report.Assignment));
                Assert.True(report.RoundedObjective is null || report.RoundedObjective >= all.Optimum);
            }
        });
        Assert.True(withAssignment > 0);
    }

    /// <summary>No three cells of a grid are neighbours of each other, which no single rule shows.</summary>
    [Fact]
    public void Rules_that_leave_no_assignment_give_none()
    {
        Problem problem = Grids.Make(3, 2, 3, 1).Near(0, 1, 1).Near(1, 2, 1).Near(0, 2, 1);
        BoundResult report = Solver.Bound(problem, OneThread with { MaxIterations = 2000 });
        Assert.Empty(report.Assignment);
        Assert.Null(report.RoundedObjective);
        Assert.Equal((BoundStatus.Infeasible, null), (report.Status, report.Bound));
    }
}

namespace QapBnB.Tests;

public class ModelTests
{
    private static readonly int[,] A = { { 0, 5, 0, 1 }, { 2, 0, 7, 0 }, { 0, 1, 0, 3 }, { 4, 0, 0, 0 } };
    private static readonly int[,] B = { { 0, 1, 4, 6 }, { 3, 0, 2, 5 }, { 7, 1, 0, 2 }, { 2, 8, 3, 0 } };
    private static readonly int[,] C = { { 9, 0, 4, 20 }, { 0, 15, 3, 1 }, { 12, 2, 0, 30 }, { 5, 25, 1, 0 } };

    private static Problem Full => Problem.Create(A, B, C);

    [Fact]
    public void The_assignment_maps_facilities_to_locations() => Expect(Problem.Create(A, B), 42, "2 3 4 1");

    [Fact]
    public void The_linear_term_has_a_row_per_facility() => Expect(Full, 70, "1 2 3 4");

    [Fact]
    public void Fixed_pairs_may_come_in_any_order()
    {
        Expect(Problem.Create(A, B).Fix(2, 0).Fix(0, 3), 95, "4 2 1 3");
        Expect(Problem.Create(A, B).Fix(0, 3).Fix(2, 0), 95, "4 2 1 3");
        Expect(Problem.Create(A, B).Fix(3, 1).Fix(1, 0).Fix(0, 3).Fix(2, 2), 88, "4 1 3 2");
        Expect(Full.Fix(2, 0), 90, "3 4 1 2");
    }

    [Fact]
    public void Fewer_facilities_show_no_dummies()
    {
        Expect(Problem.Create(Map(A, 3, 3, (_, _, x) => x), B), 26, "1 2 3");
        Expect(Problem.Create(Map(A, 3, 3, (_, _, x) => x), B, Map(C, 3, 4, (_, _, x) => x)), 50, "1 2 3");
    }

    [Fact]
    public void Negative_entries_and_maximizing_mirror_each_other()
    {
        Expect(Problem.Create(Map(A, 4, 4, (_, _, x) => -x), B), -133, "1 4 2 3");
        Expect(Problem.Create(A, B).Maximize(), 133, "1 4 2 3");
    }

    [Fact]
    public void Diagonals_count()
    {
        int[,] flow = Map(A, 4, 4, (i, k, x) => i + k == 0 ? 9 : x);
        int[,] distance = Map(B, 4, 4, (j, l, x) => j == l ? new[] { 5, 6, 7, 1 }[j] : x);
        Expect(Problem.Create(flow, distance), 58, "4 1 2 3");
    }

    [Fact]
    public void A_start_that_repeats_a_location_is_refused() =>
        Assert.Contains(
            "repeats location 1",
            Assert.Throws<InputException>(() => Solver.Solve(Full, new SolveOptions { Start = [0, 0, 1, 2] })).Message);

    [Fact]
    public void Infeasible_problems_say_why_and_have_a_proof()
    {
        Infeasible(Full.Fix(0, 1).Fix(2, 1), "Both facility 1 and facility 3 are fixed at location 2");
        Infeasible(Full.Fix(0, 1).Fix(0, 2), "Both location 2 and location 3 are fixed for facility 1");
        Infeasible(Full.Fix(0, 1).Forbid(0, 1), "both fixed and forbidden");
        Infeasible(
            Full.Forbid(1, 0).Forbid(1, 1).Forbid(1, 2).Forbid(0, 0).Forbid(0, 1).Forbid(0, 2),
            "2 facilities (facility 1, facility 2) have only 1 to share: location 4");
        Infeasible(
            Full.WithNames(["a", "b", "c", "d"], null).Forbid(1, 0).Forbid(1, 1).Forbid(1, 2).Forbid(1, 3),
            "Every location is forbidden to facility \"b\"");

        static void Infeasible(Problem problem, string reason)
        {
            var run = new Recording(problem, Recording.OneThread);
            Assert.Equal(
                (SolveStatus.Infeasible, null, 0),
                (run.Result.Status, run.Result.Objective, run.Result.Assignment.Count));
            Assert.Contains(reason, run.Result.Reason);
            run.AssertProofHolds();
        }
    }

    [Fact]
    public void Bad_data_is_refused_with_the_cause()
    {
        Refused(() => Problem.Create(A, new int[3, 3]), "4 facilities but only 3 locations");
        Refused(() => Problem.Create(new int[2, 3], B), "must be square");
        Refused(() => Problem.Create(A, B, new int[4, 3]), "4 by 4");
        Refused(() => Problem.Create(new int[0, 0], B), "from 1 to 1024");
        Refused(() => Problem.Create(new[,] { { double.NaN } }, new[,] { { 1.0 } }), "flow[0, 0]: NaN is not a number");
        Refused(() => Problem.Create(new[,] { { 1.0 } }, new[,] { { 1e-40 } }), "too small");
        Refused(() => Problem.Create(new[,] { { 1L << 30 } }, new[,] { { 1L << 30 } }), "too large");
        Refused(() => Problem.Create(new[,] { { 0L } }, new[,] { { long.MinValue } }), "too large");
        Refused(() => Full.WithNames(["a", "b", "c", " a"], null), "appears twice");
        Refused(() => Full.Fix(4, 0), "no facility with index 4");

        static void Refused(Func<Problem> make, string cause) =>
            Assert.Contains(cause, Assert.Throws<InputException>(make).Message);
    }

    [Fact]
    public void Costs_at_the_limit_are_exact()
    {
        const long Half = 1L << 28;
        long[,] flow = { { 0, Half }, { Half - 1, 0 } };
        long[,] distance = { { 0, 2 * Half }, { (2 * Half) - 1, 0 } };
        Expect(Problem.Create(flow, distance), (4 * Half * Half) - (3 * Half), "2 1");
    }

    [Fact]
    public void Decimals_are_exact_where_they_fit_and_carry_a_tolerance_where_not()
    {
        SolveResult exact =
            Solver.Solve(Problem.Create(new[,] { { 0, 0.1 }, { 0.2, 0 } }, new[,] { { 0, 0.3 }, { 0.7, 0 } }));
        Assert.Equal((0.13m, 0.13m, 0m), (exact.Objective, exact.Bound, exact.Tolerance));
        SolveResult rounded = Solver.Solve(Generator.Make("rounded", 6, 1));
        Assert.InRange(rounded.Tolerance, 1e-20m, 1e-3m);
        Assert.InRange(rounded.Objective.Value - rounded.Bound.Value, 0, rounded.Tolerance);
    }

    [Fact]
    public void The_gap_is_null_when_only_the_objective_is_zero() =>
        Assert.Equal(
            [0, null, 0.5], new[] { SolveResult.GapOf(0, 0), SolveResult.GapOf(0, -1), SolveResult.GapOf(-2, -3) });

    private static int[,] Map(int[,] source, int rows, int columns, Func<int, int, int, int> entry)
    {
        var result = new int[rows, columns];
        for (int cell = 0; cell < result.Length; cell++)
        {
            result[cell / columns, cell % columns] =
                entry(cell / columns, cell % columns, source[cell / columns, cell % columns]);
        }

        return result;
    }

    private static void Expect(Problem problem, long cost, string assignment)
    {
        SolveResult result = Solver.Solve(problem);
        Assert.Equal(
            (SolveStatus.Optimal, cost, cost, assignment),
            (result.Status, result.Objective, result.Bound, string.Join(' ', result.Assignment.Select(j => j + 1))));
    }
}

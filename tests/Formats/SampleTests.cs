namespace QapBnB.Tests;

/// <summary>Files as other people saved them.</summary>
public class SampleTests
{
    [SkippableTheory]
    [InlineData("dre15.dat", "306")]
    [InlineData("dre18.dat", "332")]
    [InlineData("dre24.dat", "396")]
    [InlineData("dre28.dat", "476")]
    [InlineData("dre30.dat", "508")]
    [InlineData("esc8b.dat", "8")]
    [InlineData("tai27e01.dat", "2558")]
    [InlineData("law07.dat", "587")]
    [InlineData("lipa10a.dat", "473")]
    [InlineData("nug05_nb.dat", "130.082333917416")]
    public void Every_dialect_gives_the_right_optimum(string name, string optimum)
    {
        SolveResult result = Solver.Solve(ProblemFile.Read(Sample(name)));
        Assert.Equal(
            (SolveStatus.Optimal, optimum, 0),
            (result.Status, Decimals.Text(result.Objective.Value), result.Tolerance));
    }

    [SkippableFact]
    public void A_keyboard_gives_its_optimal_layout_the_known_cost()
    {
        int[] keys = [10, 22, 6, 7, 13, 20, 4, 11, 9, 25, 2, 17, 19, 8, 16, 23, 26, 15, 14, 12, 18, 3, 5, 24, 21, 1];
        Assert.Equal(5510008, ProblemFile.Read(Sample("cro26.txt")).Evaluate([.. keys.Select(key => key - 1)]));
    }

    /// <summary>
    /// Too slow to prove in a test, but matrices read one number off would not put both ends this close.
    /// </summary>
    [SkippableFact]
    public void An_optimum_after_the_matrices_lies_between_the_bound_and_the_best()
    {
        SolveResult result =
            Solver.Solve(ProblemFile.Read(Sample("Inst30.dat")), new SolveOptions { NodeLimit = 1, Threads = 1 });
        Assert.InRange(271092, result.Bound.Value, result.Objective.Value);
        Assert.InRange(result.Gap.Value, 0, 0.02);
    }

    [SkippableFact]
    public void Three_numbers_on_the_first_line_leave_the_matrices_alone() =>
        Assert.Equal(
            Places.Qaplib("tai30a").Instance.Fingerprint(),
            ProblemFile.Read(Sample("tai30a.qap")).Instance.Fingerprint());

    [SkippableTheory]
    [InlineData("qubit_inter_10_qft.csv", "qubit_dist_16_melbourne.csv", 10, 240)]
    [InlineData("qubit_inter_10_sqn.csv", "qubit_dist_16_melbourne.csv", 10, 6140)]
    [InlineData("A5-Flow_final.csv", "A5-Distance_final.csv", 20, 2570)]
    public void Tables_give_the_right_optimum(string flow, string distance, int facilities, long optimum)
    {
        SolveResult result = Solver.Solve(ProblemFile.ReadTables(Sample(flow), Sample(distance)));
        Assert.Equal(
            (SolveStatus.Optimal, optimum, facilities), (result.Status, result.Objective, result.Assignment.Count));
    }

    [SkippableFact]
    public void A_workbook_with_odd_cells_gets_messages_that_name_them()
    {
        string book = Sample("IE312_Part_1.xlsx");
        string Refusal(string flow, string distance) =>
            Assert.Throws<InputException>(() => ProblemFile.ReadTables(book + flow, book + distance)).Message;
        Assert.Matches("cell B5.*\"Receiving\" heads no column", Refusal("#Data!B4:J12", "#Data!B16:J24"));
        Assert.Matches("cell C18.*\"30M\" is not a number", Refusal("#Data!C6:I12", "#Data!B16:J24"));
        Assert.Contains("\"Data\", \"Result\"", Refusal("", ""));
    }

    [SkippableFact]
    public void A_solution_with_only_its_cost_counts_from_zero()
    {
        Problem problem = ProblemFile.Read(Sample("dre28.dat"));
        Assert.Equal(476, problem.Evaluate(SolutionFile.Read(Sample("dre28.sln"), problem).Assignment));
    }

    [SkippableFact]
    public void All_of_Qaplib_reads_and_its_solutions_cost_what_is_published()
    {
        string[][] rows =
            [.. File.ReadLines(Places.Shared("qaplib/values.tsv")).Skip(1).Select(line => line.Split('\t'))];
        Assert.Equal(136, rows.Length);
        foreach (string[] row in rows)
        {
            Problem problem = Places.Qaplib(row[0]);
            GivenSolution given = SolutionFile.Read(Places.Shared($"qaplib/{row[0]}.sln"), problem);
            StatedCost expected = row[8].Split(',')[0] switch
            {
                "inverse" => StatedCost.FitsInverse,
                "mismatch" => StatedCost.FitsNeither,
                _ => StatedCost.Fits,
            };
            Assert.Equal((row[0], expected), (row[0], given.Agreement));
            Assert.Equal(row[0] == "kra32" ? 88700 : given.Stated, problem.Evaluate(given.Assignment));
        }
    }

    private static string Sample(string name) => Places.Shared($"samples/{name}");
}

using QapBnB.Formats;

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
        Assert.Equal((SolveStatus.Optimal, optimum, 0), (result.Status, Decimals.Text(result.Objective.Value), result.Tolerance));
    }

    [SkippableTheory]
    [InlineData("Inst30.dat", 271092)]
    [InlineData("cro26.txt", 5510008)]
    public void Larger_samples_reach_their_known_cost(string name, long cost) =>
        Assert.Equal(cost, HeuristicRun.Run(ProblemFile.Read(Sample(name)), new HeuristicOptions(HeuristicMethod.Tabu) { Threads = 1 }, null, default).Best.Cost);

    [SkippableFact]
    public void Three_numbers_on_the_first_line_leave_the_matrices_alone() =>
        Assert.Equal(Places.Qaplib("tai30a").Instance.Fingerprint(), ProblemFile.Read(Sample("tai30a.qap")).Instance.Fingerprint());

    [SkippableTheory]
    [InlineData("qubit_inter_10_qft.csv", "qubit_dist_16_melbourne.csv", 10, 240)]
    [InlineData("qubit_inter_10_sqn.csv", "qubit_dist_16_melbourne.csv", 10, 6140)]
    [InlineData("A5-Flow_final.csv", "A5-Distance_final.csv", 20, 2570)]
    public void Tables_give_the_right_optimum(string flow, string distance, int facilities, long optimum)
    {
        SolveResult result = Solver.Solve(ProblemFile.ReadTables(Sample(flow), Sample(distance)));
        Assert.Equal((SolveStatus.Optimal, optimum, facilities), (result.Status, result.Objective, result.Assignment.Count));
    }

    [SkippableFact]
    public void A_workbook_with_odd_cells_gets_messages_that_name_them()
    {
        string book = Sample("IE312_Part_1.xlsx");
        string Refusal(string flow, string distance) => Assert.Throws<InputException>(() => ProblemFile.ReadTables(book + flow, book + distance)).Message;
        Assert.Matches("cell B5.*\"Receiving\" heads no column", Refusal("#Data!B4:J12", "#Data!B16:J24"));
        Assert.Matches("cell C18.*\"30M\" is not a number", Refusal("#Data!C6:I12", "#Data!B16:J24"));
        Assert.Contains("\"Data\", \"Result\"", Refusal("", ""));
    }

    [SkippableFact]
    public void A_solution_with_only_its_cost_counts_from_zero()
    {
        Problem problem = ProblemFile.Read(Sample("dre28.dat"));
        Assert.Equal(476, problem.Evaluate(SolutionFile.Read(InputFile.Load(Sample("dre28.sln")), problem, new()).Assignment));
    }

    [SkippableFact]
    public void All_of_Qaplib_reads_and_its_solutions_cost_what_is_published()
    {
        string[][] rows = [.. File.ReadLines(Places.Shared("qaplib/values.tsv")).Skip(1).Select(line => line.Split('\t'))];
        Assert.Equal(136, rows.Length);
        foreach (string[] row in rows)
        {
            Problem problem = Places.Qaplib(row[0]);
            GivenSolution given = SolutionFile.Read(InputFile.Load(Places.Shared($"qaplib/{row[0]}.sln")), problem, new());
            StatedCost expected = row[8].Split(',')[0] switch { "inverse" => StatedCost.FitsInverse, "mismatch" => StatedCost.FitsNeither, _ => StatedCost.Fits };
            Assert.Equal((row[0], expected), (row[0], given.Agreement));
            Assert.Equal(row[0] == "kra32" ? 88700 : given.Stated, problem.Evaluate(given.Assignment));
        }
    }

    private static string Sample(string name) => Places.Shared($"samples/{name}");
}

using System.CommandLine;
using System.Globalization;

namespace QapBnB.Benchmarks;

internal sealed class PaperTable : Benchmark
{
    /// <summary>The paper's bounds are rounded up, and come from a run stopped at a tolerance.</summary>
    private const double Allowance = 1e-4;

    private readonly Option<string> table;

    public PaperTable()
        : base("paper", "Reproduce Table 1 of Oliveira, Wolkowicz and Xu, and check each row.") =>
        table = Declare(
            "--table",
            "../shared/paper/table1.tsv",
            "The table, with the columns name, optimum, admm_bound and admm_upper_bound.");

    protected override bool Run()
    {
        string[][] lines = [.. File.ReadLines(Get(table)!).Select(line => line.Split('\t'))];
        int failed = 0;
        double seconds = 0;
        Head(
            "Instance", "Optimum", "Paper's bound", "Bound", "Paper's upper", "Rounded", "With local search",
            "Rank-one", "With local search", "Iterations", "Seconds");
        foreach (string[] row in lines.Skip(1).Where(row => Instances.Length == 0 || Instances.Contains(row[0])))
        {
            double Paper(string column) =>
                double.Parse(row[Array.IndexOf(lines[0], column)], CultureInfo.InvariantCulture);
            Measured bound = Call("bound", row[0]);
            Measured rankOne = Call("heuristic", row[0], "--method", "rank-one");
            bool holds = bound["bound"] >= (1 - Allowance) * Paper("admm_bound")
                && bound["bound"] <= Paper("optimum")
                && bound["objective"] <= Paper("admm_upper_bound");
            failed += holds ? 0 : 1;
            seconds += bound.Seconds + rankOne.Seconds;
            Row(
                row[0] + (holds ? "" : " FAILS"),
                $"{Paper("optimum")}",
                $"{Paper("admm_bound")}",
                bound.Status == "optimal" ? $"**{bound["bound"]}**" : $"{bound["bound"]}",
                $"{Paper("admm_upper_bound")}",
                $"{bound["rounded_objective"]}",
                $"{bound["objective"]}",
                $"{rankOne["rounded_objective"]}",
                $"{rankOne["objective"]}",
                $"{bound["iterations"]}",
                Time(bound.Seconds));
        }

        Console.WriteLine($"\n{failed} rows fail. All runs took {seconds:0} s.");
        return failed == 0;
    }
}

using System.CommandLine;

namespace QapBnB.Benchmarks;

/// <summary>Problems of shapes that QAPLIB lacks, each beside a twin of the usual shape.</summary>
internal sealed class Cliffs : Benchmark
{
    private readonly Option<int> seed;
    private readonly Option<double> limit;
    private readonly Option<string> data;

    public Cliffs()
        : base("cliffs", "Huge costs, spare locations and rules, on one thread. INSTANCE picks rows by part of a name.")
    {
        seed = Declare("--seed", 1, "Of the generators.");
        limit = Declare("--time-limit", 120.0, "Seconds for each solve.");
        data = Declare("--data", "data", "The project's data folder.");
    }

    protected override bool Run()
    {
        (string Name, Problem Hard, Problem Moderate)[] cases =
            [.. CostCases.All(Get(seed)), .. SpareCases.All(Get(seed)), .. RuleCases.All(Get(data)!)];

        // The first row would otherwise pay for compiling the solver.
        Solve(cases[0].Moderate);
        Head("Problem", "Nodes", "Twin's", "CPU s", "Twin's");
        bool allProven = true;
        foreach ((string name, Problem hard, Problem moderate) in cases)
        {
            if (Instances.Length == 0 || Instances.Any(name.Contains))
            {
                Solved problem = Solve(hard), twin = Solve(moderate);
                allProven &= problem.IsProven && twin.IsProven;
                Row(name, problem.Nodes, twin.Nodes, Time(problem.CpuSeconds), Time(twin.CpuSeconds));
            }
        }

        return allProven;
    }

    private Solved Solve(Problem problem)
    {
        var options = new SolveOptions { Threads = 1, TimeLimit = TimeSpan.FromSeconds(Get(limit)) };
        TimeSpan before = Environment.CpuUsage.TotalTime;
        SolveResult result = Solver.Solve(problem, options);
        return new Solved(result, (Environment.CpuUsage.TotalTime - before).TotalSeconds);
    }

    private sealed record Solved(SolveResult Result, double CpuSeconds)
    {
        public bool IsProven => Result.Status == SolveStatus.Optimal;

        public string Nodes => IsProven ? $"{Result.Nodes}" : $"over {Result.Nodes}";
    }
}

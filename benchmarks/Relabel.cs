using QapBnB.Model;

namespace QapBnB.Benchmarks;

internal sealed class Relabel()
    : Benchmark("relabel", "The CPU time with the matrices swapped, and in two random orders, over that as given.")
{
    protected override bool Run()
    {
        Head("Instance", "Swapped", "Relabelled", "Relabelled again");
        bool agreed = true;
        foreach (string instance in Instances)
        {
            Matrices data = ProblemFile.Read(PathOf(instance)).Data;
            var random = new Random(1);
            int[] order = [.. Enumerable.Range(0, data.Flow.GetLength(0))];
            int[] Shuffled() => [.. order.OrderBy(_ => random.Next())];
            Measured Solve(string file) => Call("solve", file, "--threads", "1");
            Measured Relabelled() => Solve(WriteDat((data.Flow, Shuffled()), (data.Distance, Shuffled())));
            Measured Swapped() => Solve(WriteDat((data.Distance, order), (data.Flow, order)));
            Measured[] runs = [Solve(instance), Swapped(), Relabelled(), Relabelled()];
            agreed &= runs.DistinctBy(run => run["objective"]).Count() == 1;
            Row([Label(instance), .. runs[1..].Select(run => $"{run.CpuSeconds / runs[0].CpuSeconds:0.00}")]);
        }

        return agreed;
    }
}

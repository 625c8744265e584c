using QapBnB.Model;

namespace QapBnB.Benchmarks;

internal sealed class Relabel()
    : Benchmark("relabel", "The same instance as given, with its matrices swapped, and in two random orders.")
{
    protected override bool Run()
    {
        Head("Instance", "As given, s", "Swapped, s", "Relabelled, s", "Relabelled again, s");
        bool agreed = true;
        foreach (string instance in Instances)
        {
            Matrices data = ProblemFile.Read(PathOf(instance)).Data;
            var random = new Random(1);
            int[] order = [.. Enumerable.Range(0, data.Flow.GetLength(0))];
            int[] Shuffled() => [.. order.OrderBy(_ => random.Next())];
            Measured Relabelled() => Call("solve", WriteDat((data.Flow, Shuffled()), (data.Distance, Shuffled())));
            Measured Swapped() => Call("solve", WriteDat((data.Distance, order), (data.Flow, order)));
            Measured[] runs = [Call("solve", instance), Swapped(), Relabelled(), Relabelled()];
            agreed &= runs.DistinctBy(run => run["objective"]).Count() == 1;
            Row([Label(instance), .. runs.Select(run => Time(run.Seconds))]);
        }

        return agreed;
    }
}

using System.CommandLine;

namespace QapBnB.Benchmarks;

internal sealed class Scaling : Benchmark
{
    private readonly Option<int> repeats;

    public Scaling()
        : base("threads", "One thread against all cores, and against independent one-thread solves on all cores.") =>
        repeats = DeclareRepeats(1, "Take the three kinds of run in turn this many times, and report medians.");

    protected override bool Run()
    {
        Head(
            "Instance", "One thread, s", $"{Environment.ProcessorCount} threads, s", "Ratio",
            "Middle half of the rounds", "Ratio of independent solves");
        foreach (string instance in Instances)
        {
            List<double> one = [], all = [], independent = [];
            for (int round = 0; round < Get(repeats); round++)
            {
                one.Add(OneThread(instance));
                all.Add(Call("solve", instance).Seconds);
                independent.Add(Independent(instance));
            }

            Row(
                Label(instance),
                Time(one.Median()),
                Time(all.Median()),
                $"{one.Median() / all.Median():0.00}",
                one.Zip(all, (slow, fast) => slow / fast).MiddleHalf(),
                $"{one.Median() / independent.Median():0.00}");
        }

        return true;
    }

    private double OneThread(string instance) => Call("solve", instance, "--threads", "1").Seconds;

    /// <summary>The seconds per solve when every core runs one.</summary>
    private double Independent(string instance)
    {
        Task<double> Start() => Task.Factory.StartNew(
            () => OneThread(instance), CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
        Task<double>[] copies = [.. Enumerable.Range(0, Environment.ProcessorCount).Select(_ => Start())];
        return 1 / copies.Sum(copy => 1 / copy.Result);
    }
}

using System.CommandLine;

namespace QapBnB.Benchmarks;

internal sealed class Versus : Benchmark
{
    private readonly Option<string> other;
    private readonly Option<int> repeats;

    public Versus()
        : base("versus", "The tool beside another build of it, on all cores.")
    {
        other = Declare("--other", "", "The other build's command. Default: the managed program in the tool's package for Linux.");
        repeats = Declare("--repeats", 1, "Run the two in turn this many times, and report the median of each.");
    }

    protected override bool Run()
    {
        (string rival, bool agreed) = (Get(other) is { Length: > 0 } given ? given : ManagedProgram(), true);
        Head("Instance", "The tool, s", "The other, s", "Ratio");
        foreach (string instance in Instances)
        {
            List<Measured> ours = [], theirs = [];
            for (int round = 0; round < Get(repeats); round++)
            {
                ours.Add(Call("solve", instance));
                theirs.Add(Measured.Run([rival, "solve", PathOf(instance), "--json"]));
            }

            agreed &= ours.Concat(theirs).DistinctBy(run => run["objective"]).Count() == 1;
            (double first, double second) = (Measured.Median(ours).Seconds, Measured.Median(theirs).Seconds);
            Row(Label(instance), Time(first), Time(second), $"{second / first:0.00}");
        }

        Console.Error.Write(agreed ? "" : "The two builds found different optima.\n");
        return agreed;
    }

    private string ManagedProgram()
    {
        string launcher = Measured.Run(["sh", "-c", "readlink -f \"$(command -v \"$0\")\"", Tool]).Output.TrimEnd('\n');
        return Path.Combine(Path.GetDirectoryName(launcher)!, "QapBnB.Tool");
    }
}

using System.CommandLine;

namespace QapBnB.Benchmarks;

internal sealed class Files : Benchmark
{
    private readonly Option<int> repeats;

    public Files()
        : base("files", "What a proof and a log cost to write on one thread, and a proof to check on all cores.") =>
        repeats = DeclareRepeats(5, "Take the fastest of this many interleaved runs.");

    protected override bool Run()
    {
        Head(
            "Instance", "One thread, s", "With a proof", "With a log", "Proof, MB",
            "All cores, s", "Verify, s", "Verify over all cores");
        foreach (string instance in Instances)
        {
            double Solve(params string[] options) => Call("solve", instance, ["--threads", "1", .. options]).Seconds;
            List<double> plain = [], withProof = [], withLog = [], allCores = [], verify = [];
            for (int round = 0; round < Get(repeats); round++)
            {
                plain.Add(Solve());
                withProof.Add(Solve("--proof", Scratch("proof")));
                withLog.Add(Solve("--log", Scratch("log")));
                allCores.Add(Call("solve", instance).Seconds);
                verify.Add(Call("verify", instance, "--proof", Scratch("proof")).Seconds);
            }

            string Extra(List<double> times) => $"{100 * ((times.Min() / plain.Min()) - 1):+0.0;-0.0}%";
            Row(
                Label(instance),
                Time(plain.Min()),
                Extra(withProof),
                Extra(withLog),
                $"{new FileInfo(Scratch("proof")).Length / 1e6:0.0}",
                Time(allCores.Min()),
                Time(verify.Min()),
                $"{verify.Min() / allCores.Min():0.00}");
        }

        return true;
    }
}

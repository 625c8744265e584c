using System.CommandLine;

namespace QapBnB.Benchmarks;

internal sealed class Files : Benchmark
{
    private readonly Option<int> repeats;

    public Files()
        : base("files", "What a proof, a log and --verify add on one thread, and a proof's check on all cores.") =>
        repeats = DeclareRepeats(5, "Take the fastest of this many interleaved runs.");

    protected override bool Run()
    {
        Head(
            "Instance", "One thread, CPU s", "With a proof", "With a log", "With --verify", "Proof, MB",
            "All cores, s", "Verify, s", "Verify over all cores");
        foreach (string instance in Instances)
        {
            double Solve(params string[] options) => Call("solve", instance, ["--threads", "1", .. options]).CpuSeconds;
            List<double> plain = [], withProof = [], withLog = [], withChecker = [], allCores = [], verify = [];
            for (int round = 0; round < Get(repeats); round++)
            {
                plain.Add(Solve());
                withProof.Add(Solve("--proof", Scratch("proof")));
                withLog.Add(Solve("--log", Scratch("log")));
                withChecker.Add(Solve("--verify"));
                allCores.Add(Call("solve", instance).Seconds);
                verify.Add(Call("verify", instance, "--proof", Scratch("proof")).Seconds);
            }

            string Extra(List<double> times) => $"{100 * ((times.Min() / plain.Min()) - 1):+0;-0}%";
            Row(
                Label(instance),
                Time(plain.Min()),
                Extra(withProof),
                Extra(withLog),
                Extra(withChecker),
                $"{new FileInfo(Scratch("proof")).Length / 1e6:0.0}",
                Time(allCores.Min()),
                Time(verify.Min()),
                $"{verify.Min() / allCores.Min():0.00}");
        }

        return true;
    }
}

using System.Security.Cryptography;
using QapBnB.BranchAndBound;
using QapBnB.Model;
using QapBnB.Relaxation;
using QapBnB.Storage;

namespace QapBnB.Cluster;

/// <summary>
/// A subtree to search, with the best solution so far. With <paramref name="SingleNode"/>, only its top node is worked
/// on.
/// </summary>
internal sealed record SubtreeTask(Node Top, Solution? Best, bool SingleNode);

/// <summary>The journal's entry for a finished task; the reports themselves are an object.</summary>
internal sealed record ResultEntry(string Key, string Worker, string ReportsName, Solution? Best);

/// <summary>
/// The messages between a coordinator and its workers. They live only as long as a job, and both sides must speak the
/// same protocol.
/// </summary>
internal static class Wire
{
    public const string Protocol = "qapbnb protocol 6";
    public const string DescriptionName = "job";

    /// <summary>The same solve gets the same id, which is how a restarted coordinator finds its job.</summary>
    public static string JobId(byte[] description) => Digest(description)[..12];

    /// <summary>
    /// Names exactly the assignments that a task covers, so a result can never be taken for another task's.
    /// </summary>
    public static string Key(Node node) => Digest(Build(writer => WriteScope(writer, node)));

    public static byte[] Describe(Instance instance, SearchSettings settings) => Build(writer =>
    {
        writer.Text(Protocol);
        writer.Text(instance.Fingerprint());
        writer.Number(instance.Size);
        writer.Number(instance.Facilities);
        writer.List(instance.Flow, writer.Number);
        writer.List(instance.Distance, writer.Number);
        writer.List(instance.Linear, writer.Number);
        writer.List(instance.Fixed, writer.Pair);
        writer.List(instance.Forbidden.ToList(), writer.Pair);
        writer.Flag(settings.KeepsEvidence);
        writer.Number((int)settings.Options.Method);
        writer.Number(settings.Options.NodeTimeLimit?.Ticks ?? -1);
    });

    /// <summary>
    /// The job's problem in its integer form, and the worker's own options with the job's laid over them.
    /// </summary>
    public static (Problem Problem, SearchSettings Settings) ReadDescription(byte[] bytes, SolveOptions own)
    {
        var reader = new ByteReader(bytes);
        string protocol = reader.Text();
        string fingerprint = reader.Text();
        int m = reader.Between(1, Problem.MaxSize);
        int n = reader.Between(1, m);
        decimal[,] Matrix(int rows, int columns)
        {
            var matrix = new decimal[rows, columns];
            foreach ((int cell, long value) in reader.List(m * m, reader.Number).Index())
            {
                (int row, int column) = Math.DivRem(cell, m);
                if (row < rows && column < columns)
                {
                    matrix[row, column] = value;
                }
            }

            return matrix;
        }

        var problem = new Problem(new Matrices(Matrix(n, n), Matrix(m, m), Matrix(n, m)));
        foreach (Pair pair in reader.List(m, () => reader.Pair(m)))
        {
            problem = problem.Fix(pair.Facility, pair.Location);
        }

        foreach (Pair pair in reader.List(m * m, () => reader.Pair(m)).Where(pair => pair.Facility < n))
        {
            problem = problem.Forbid(pair.Facility, pair.Location);
        }

        bool keepsEvidence = reader.Flag();
        var method = (BoundMethod)reader.Below(2);
        long ticks = reader.Number();
        if (protocol != Protocol || problem.Instance.Fingerprint() != fingerprint)
        {
            throw new InvalidDataException("the job's description does not match its fingerprint");
        }

        SolveOptions options = own with { Method = method, NodeTimeLimit = ticks < 0 ? null : new TimeSpan(ticks) };
        return (problem, new SearchSettings(options) { KeepsEvidence = keepsEvidence });
    }

    public static byte[] Write(Solution solution) => Build(writer => writer.Solution(solution));

    public static Solution? ReadSolution(byte[]? bytes, Instance instance) =>
        new ByteReader(bytes ?? []).Solution(instance);

    public static byte[] Write(SubtreeTask task) => Build(writer =>
    {
        WriteScope(writer, task.Top);
        writer.Text((task.Top.Warm as StoredWarmStart)?.Name ?? "");
        writer.Solution(task.Best);
        writer.Flag(task.SingleNode);
    });

    public static SubtreeTask ReadTask(byte[]? bytes, Instance instance)
    {
        var reader = new ByteReader(bytes ?? []);
        Pair[] fixedPairs = reader.FixedPairs(instance.Size);
        var discarded = PairSet.From(instance.Size, reader.Bytes());
        long bound = reader.Number();
        var top = new Node(0, -1, fixedPairs, discarded, bound, 1) { Warm = ReadWarm(reader) };
        return new SubtreeTask(top, reader.Solution(instance), reader.Flag());
    }

    public static byte[] Write(ResultEntry entry) => Build(writer =>
    {
        writer.Text(entry.Key);
        writer.Text(entry.Worker);
        writer.Text(entry.ReportsName);
        writer.Solution(entry.Best);
    });

    public static ResultEntry ReadEntry(byte[]? bytes, Instance instance)
    {
        var reader = new ByteReader(bytes ?? []);
        return new ResultEntry(reader.Text(), reader.Text(), reader.Text(), reader.Solution(instance));
    }

    public static byte[] Write(IReadOnlyList<NodeReport> reports) => Build(writer => writer.List(reports, report =>
    {
        writer.List(report.Fixed, writer.Pair);
        writer.Number((long)report.Outcome);
        writer.Number((long)report.Stop);
        writer.Number(report.Bound);
        writer.Number(report.Cutoff);
        writer.Number(report.Worker);
        writer.Number(report.Iterations);
        writer.Number(report.GilmoreLawlerNodes);
        writer.Flag(report.StartedWarm);
        writer.List(report.Discards, writer.Pair);
        writer.List(report.Children, child =>
        {
            writer.Pair(child.Pair);
            writer.Number(child.Bound);
            writer.Real(child.Weight);
        });
        writer.List<GroupBranch>(report.Group is null ? [] : [report.Group], group =>
        {
            writer.Confinement(group.Confinement);
            writer.Number(group.Bound);
            writer.Real(group.Weight);
        });
        writer.List(report.Checks, check =>
        {
            writer.Number(check.Iteration);
            writer.Real(check.Bound);
        });
        writer.Real(report.Started);
        writer.Real(report.Times.GilmoreLawler);
        writer.Real(report.Times.Relaxation);
        writer.Real(report.Times.Heuristics);
        writer.Real(report.Times.Branching);
        writer.Text((report.Warm as StoredWarmStart)?.Name ?? "");
        var evidence = report.Evidence is null ? [] : new[] { report.Evidence };
        writer.List(evidence, item => ProofFormat.Write(writer, item));
    }));

    public static NodeReport[] ReadReports(byte[] bytes, Instance instance)
    {
        var reader = new ByteReader(bytes);
        int n = instance.Size;
        return reader.List(int.MaxValue, () =>
        {
            Pair[] fixedPairs = reader.FixedPairs(n);
            var outcome = (NodeOutcome)reader.Between(0, (int)NodeOutcome.Branched);
            var stop = (StopReason)reader.Between(0, (int)StopReason.NotRelaxed);
            long bound = reader.Number();
            return new NodeReport(fixedPairs, outcome, stop, bound)
            {
                Cutoff = reader.Number(),
                Worker = reader.Below(SolveOptions.MaxThreads),
                Iterations = reader.Below(int.MaxValue),
                GilmoreLawlerNodes = reader.Number(),
                StartedWarm = reader.Flag(),
                Discards = reader.List(n * n, () => reader.Pair(n)),
                Children = reader.List(n, () => new Branch(reader.Pair(n), reader.Number(), reader.Real())),
                Group = reader.List(1, () => new GroupBranch(reader.Confinement(n), reader.Number(), reader.Real()))
                    .FirstOrDefault(),
                Checks = reader.List(int.MaxValue, () => new Check(reader.Below(int.MaxValue), reader.Real())),
                Started = reader.Real(),
                Times = new PhaseTimes(reader.Real(), reader.Real(), reader.Real(), reader.Real()),
                Warm = ReadWarm(reader),
                Evidence = reader.List(1, () => ProofFormat.ReadEvidence(reader, n - fixedPairs.Length))
                    .FirstOrDefault(),
            };
        });
    }

    public static byte[] Build(Action<ByteWriter> write)
    {
        var writer = new ByteWriter();
        write(writer);
        return writer.Written.ToArray();
    }

    private static StoredWarmStart? ReadWarm(ByteReader reader) =>
        reader.Text() is { Length: > 0 } name ? new StoredWarmStart(name) : null;

    private static void WriteScope(ByteWriter writer, Node node)
    {
        writer.List(node.Fixed, writer.Pair);
        writer.Bytes(node.Discarded.Bits);
        writer.Number(node.Bound);
    }

    private static string Digest(byte[] bytes) => Convert.ToHexStringLower(SHA256.HashData(bytes), 0, 16);
}

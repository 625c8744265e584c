using QapBnB.BranchAndBound;
using QapBnB.Model;
using QapBnB.Relaxation;
using QapBnB.Storage;

namespace QapBnB.Cluster;

/// <summary>A task's reports as they travel, with their evidence.</summary>
internal static class ReportCodec
{
    public static void Write(ByteWriter writer, IReadOnlyList<NodeReport> reports) => writer.List(reports, report =>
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
        StoredWarmStart.Write(writer, report.Warm);
        var evidence = report.Evidence is null ? [] : new[] { report.Evidence };
        writer.List(evidence, item => ProofFormat.Write(writer, item));
    });

    public static NodeReport[] Read(ByteReader reader, Instance instance)
    {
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
                Warm = StoredWarmStart.Read(reader),
                Evidence = reader.List(1, () => ProofFormat.ReadEvidence(reader, n - fixedPairs.Length))
                    .FirstOrDefault(),
            };
        });
    }
}

using QapBnB.BranchAndBound;
using QapBnB.Model;

namespace QapBnB.Storage;

/// <summary>Turns a search's events into a proof's records.</summary>
internal static class ProofRecording
{
    public static void Write(this ProofFile file, NodeReport report) =>
        file.Write(new NodeRecord(report.Fixed, report.Outcome != NodeOutcome.Unfinished, report.Evidence!));

    /// <summary>An infeasible problem, which has no search, claims a bound above all costs.</summary>
    public static void WriteClaim(this ProofFile file, SearchState? end, Instance instance) =>
        file.Write(new Claim(end?.Best?.Assignment ?? [], end?.Best?.Cost ?? 0, end?.Bound(instance) ?? long.MaxValue));

    /// <summary>Reads a proof from its start, testing each checksum. Whether it passes through the mark.</summary>
    public static bool ReadUpTo(this ProofFile file, ProofMark mark, Instance instance)
    {
        file.ReadHeader();
        bool hasMore = true;
        while (hasMore && file.Mark.Length < mark.Length)
        {
            hasMore = file.Read(instance) is not null;
        }

        return file.Mark == mark;
    }
}

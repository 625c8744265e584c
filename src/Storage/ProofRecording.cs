using QapBnB.BranchAndBound;
using QapBnB.Model;

namespace QapBnB.Storage;

/// <summary>Turns a search's events into a proof's records.</summary>
internal static class ProofRecording
{
    public static NodeRecord RecordOf(NodeReport report) =>
        new(report.Fixed, report.Outcome != NodeOutcome.Unfinished, report.Evidence!);

    /// <summary>An infeasible problem that needed no search claims a bound above all costs.</summary>
    public static Claim ClaimOf(SearchState? end, Instance instance)
    {
        var claim = new Claim(end?.Best?.Assignment ?? [], end?.Best?.Cost ?? 0, end?.Bound(instance) ?? long.MaxValue);
        if (end is not { Wanted: > 1, Best: not null })
        {
            return claim;
        }

        (int[], long)[] alternatives = [.. end.RunnersUp.Select(solution => (solution.Assignment, solution.Cost))];
        return claim with { Ranking = new Ranking(alternatives, end.RankingBound(instance)) };
    }

    public static void Write(this ProofFile file, NodeReport report) => file.Write(RecordOf(report));

    public static void WriteClaim(this ProofFile file, SearchState? end, Instance instance) =>
        file.Write(ClaimOf(end, instance));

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

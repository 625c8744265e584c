namespace QapBnB.Reporting;

/// <summary>How a run ended, as far as a picture tells it.</summary>
/// <param name="Title">What the assignment is, or why there is none.</param>
/// <param name="Objective">Null without an assignment.</param>
/// <param name="Assignment">From 0; empty if there is none.</param>
/// <param name="Remark">A sentence to add, or null.</param>
internal sealed record Verdict(string Title, decimal? Objective, IReadOnlyList<int> Assignment, string? Remark)
{
    /// <param name="status">As JSON has it.</param>
    /// <param name="objective">Null without an assignment.</param>
    /// <param name="bound">Null if none is proven.</param>
    /// <param name="assignment">From 0.</param>
    /// <param name="reason">Why there is no assignment.</param>
    public static Verdict Of(
        string status, decimal? objective, decimal? bound, IReadOnlyList<int> assignment, string? reason)
    {
        if (objective is null || assignment.Count == 0)
        {
            string title = status == "infeasible" ? "No layout keeps the rules" : "No layout was found";
            return new Verdict(title, null, [], reason);
        }

        string limit = bound is { } proven ? $"; none is better than {Figures.Of(proven)}" : "";
        return status == "optimal"
            ? new Verdict("Optimal layout", objective, assignment, null)
            : new Verdict("Best layout found", objective, assignment, $"Not proven optimal{limit}.");
    }
}

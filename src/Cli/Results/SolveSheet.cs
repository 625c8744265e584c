namespace QapBnB.Cli;

/// <summary>The fields of a solve's result, which each row of a batch has too.</summary>
internal static class SolveSheet
{
    public static ResultSheet AddSolved(
        this ResultSheet sheet, Problem problem, SolveOptions options, SolveResult result)
    {
        sheet.Add("status", result.Status).AddBounded(problem, result);
        if (options.Alternatives is { } wanted)
        {
            sheet.AddAlternatives(result.Alternatives, problem, Standing(result, wanted));
        }

        return sheet
            .AddIfAny("verified", result.Verified)
            .Add("nodes", result.Nodes)
            .Add("iterations", result.Iterations)
            .AddSeconds(result.Elapsed.TotalSeconds)
            .AddTolerance(result.Tolerance)
            .AddIfAny("reason", result.Reason)
            .AddIfAny("write_errors", result.WriteErrors.Count == 0 ? null : string.Join(' ', result.WriteErrors));
    }

    private static string Standing(SolveResult result, int wanted)
    {
        if (result.Status != SolveStatus.Optimal)
        {
            return "the best that were found, not proven";
        }

        return result.Alternatives.Count < wanted ? "proven: there is no other cost" : "proven to be the best costs";
    }
}

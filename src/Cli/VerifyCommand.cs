using System.CommandLine;
using System.Diagnostics;
using QapBnB.Formats;
using QapBnB.Model;
using QapBnB.Proof;
using QapBnB.Storage;

namespace QapBnB.Cli;

internal sealed class VerifyCommand : ProblemCommand
{
    private readonly Option<string> proof = Flags.File("--proof", "The proof that solve --proof wrote, or - for standard input.");

    public VerifyCommand()
        : base("verify", "Check a proof against the problem in exact arithmetic. Exits with 1 if it does not hold.")
    {
        proof.Required = true;
        AddOptions(proof);
    }

    protected override int Run()
    {
        (Problem problem, string path, long start) = (ReadProblem(), Get(proof)!, Stopwatch.GetTimestamp());
        using Stream stream = FileFaults.Reading(path, () => path == "-" ? Console.OpenStandardInput() : FileFaults.OpenShared(path));
        Verdict verdict = Checker.Verify(problem.Instance, new ProofFile(stream).Records(problem.Instance));
        Claim? claim = verdict.Claim;
        bool infeasible = claim?.Bound > problem.Instance.Magnitude;
        decimal? objective = claim is { Assignment.Length: > 0 } ? problem.Evaluate(claim.Assignment[..problem.FacilityCount]) : null;
        decimal? bound = claim is null || infeasible ? null : problem.BoundOf(claim.Bound);
        Publish(new ResultSheet()
            .Add("valid", claim is not null)
            .Add("proves", claim is null ? null : infeasible ? "infeasible" : objective is not null && claim.Bound >= claim.Cost ? "optimal" : "bound")
            .Add("objective", objective)
            .Add("bound", bound)
            .AddGap(SolveResult.GapOf(objective, bound))
            .AddAssignment(problem, objective is null ? [] : claim!.Assignment[..problem.FacilityCount])
            .Add("nodes", verdict.Nodes)
            .AddSeconds(Stopwatch.GetElapsedTime(start).TotalSeconds)
            .AddTolerance(problem)
            .AddIfAny("reason", verdict.Reason is null ? null : $"{path}: {verdict.Reason}"));
        return claim is null ? ExitCode.FailedCheck : ExitCode.Result;
    }
}

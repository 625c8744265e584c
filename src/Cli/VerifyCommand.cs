using System.CommandLine;

namespace QapBnB.Cli;

internal sealed class VerifyCommand : ProblemCommand
{
    private readonly Option<string> proof =
        Flags.File("--proof", "The proof that solve --proof wrote, or - for standard input.");

    public VerifyCommand()
        : base(
            "verify",
            "Check a proof against the problem in exact arithmetic. Exits with 1 if it does not hold.",
            "nug30.dat --proof nug30.proof")
    {
        proof.Required = true;
        AddProblem();
        AddGroup("The proof", proof);
        AddGroup("Output", Json, Quiet);
    }

    protected override int Run()
    {
        Problem problem = ReadProblem();
        string path = Get(proof)!;
        VerifyResult result = Verifier.Verify(problem, path);
        ResultSheet sheet = new ResultSheet()
            .Add("valid", result.Valid)
            .Add("proves", result.Proves)
            .AddBounded(problem, result);
        if (result.Alternatives.Count > 0)
        {
            sheet.AddAlternatives(result.Alternatives, problem, "proven to be the best costs");
        }

        Print(sheet
            .Add("nodes", result.Nodes)
            .AddSeconds(result.Elapsed.TotalSeconds)
            .AddTolerance(result.Tolerance)
            .AddIfAny("reason", result.Valid ? result.Reason : $"{path}: {result.Reason}"));
        return result.Valid ? ExitCode.Result : ExitCode.FailedCheck;
    }
}

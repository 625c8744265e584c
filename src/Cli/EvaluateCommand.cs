using System.CommandLine;
using QapBnB.Formats;
using QapBnB.Model;

namespace QapBnB.Cli;

internal sealed class EvaluateCommand : ProblemCommand
{
    private readonly Option<string> solution = Flags.File("--solution", "The assignment: a .sln, .csv or .json file, or - for standard input.");
    private readonly Option<string> output = ResultFile.Option();

    public EvaluateCommand()
        : base("evaluate", "Give the cost of an assignment. Exits with 1 if it breaks a fixed or forbidden pair, or does not cost what its file states.")
    {
        solution.Required = true;
        AddOptions(solution, output);
    }

    public static string Explain(GivenSolution given) => given.Agreement == StatedCost.FitsInverse
        ? $"The stated cost {given.Stated} fits only the inverse permutation, so the file was read as listing each location's facility."
        : $"The stated cost {given.Stated} fits neither the permutation nor its inverse.";

    protected override int Run()
    {
        var resultFile = ResultFile.Prepare(Get(output), InputPaths);
        Problem problem = ReadProblem();
        GivenSolution given = ReadSolution(Get(solution)!, problem);
        string? broken = Feasibility.WhyNotAllowed(problem, given.Assignment);
        bool valid = broken is null && given.Agreement != StatedCost.FitsNeither;
        Publish(
            new ResultSheet()
                .Add("valid", valid)
                .Add("objective", problem.Evaluate(given.Assignment))
                .AddAssignment(problem, given.Assignment)
                .AddIfAny("stated_objective", given.Stated)
                .AddIfAny("stated_fits", given.Agreement switch { StatedCost.Fits => "direct", StatedCost.FitsInverse => "inverse", StatedCost.FitsNeither => "neither", _ => null })
                .AddIfAny("reason", broken ?? (given.Agreement is StatedCost.FitsInverse or StatedCost.FitsNeither ? Explain(given) : null)),
            resultFile);
        return valid ? ExitCode.Result : ExitCode.FailedCheck;
    }
}

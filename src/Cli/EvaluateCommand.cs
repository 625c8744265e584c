using System.CommandLine;

namespace QapBnB.Cli;

internal sealed class EvaluateCommand : ProblemCommand
{
    private readonly Option<string> solution =
        Flags.File("--solution", "The assignment: a .sln, .csv or .json file, a sheet, or - for standard input.");

    public EvaluateCommand()
        : base(
            "evaluate",
            "Give the cost of an assignment. Exits with 1 if it breaks a rule, or does not cost what its file states.",
            "plant.xlsx --solution layout.csv")
    {
        solution.Required = true;
        AddProblem();
        AddGroup("The assignment", solution);
        AddGroup("Output", Json, Quiet, Output, Picture);
    }

    /// <summary>Null unless the file states a cost that does not fit its permutation as written.</summary>
    public static string? Disagreement(GivenSolution given) => given.Agreement switch
    {
        StatedCost.FitsInverse => $"The stated cost {given.Stated} fits only the inverse permutation, "
            + "so the file was read as listing each location's facility.",
        StatedCost.FitsNeither => $"The stated cost {given.Stated} fits neither the permutation nor its inverse.",
        _ => null,
    };

    protected override int Run()
    {
        using ResultFile? output = ReserveOutput();
        using OutputFile? picture = ReservePicture();
        Problem problem = ReadProblem();
        GivenSolution given = ReadSolution(Get(solution)!, problem);
        string? broken = problem.WhyNotAllowed(given.Assignment);
        var evaluation = Evaluation.Of(problem, given.Assignment);
        bool valid = broken is null && given.Agreement != StatedCost.FitsNeither;
        string? fits = given.Agreement switch
        {
            StatedCost.Fits => "direct",
            StatedCost.FitsInverse => "inverse",
            StatedCost.FitsNeither => "neither",
            _ => null,
        };
        ResultSheet sheet = new ResultSheet()
            .Add("valid", valid)
            .AddObjective(evaluation.Objective)
            .AddAssignment(given.Assignment, problem.FacilityNames, problem.LocationNames)
            .AddComparison(problem, evaluation)
            .Add("broken_rules", evaluation.BrokenRules.ToArray())
            .AddSection("Rules that the assignment breaks", evaluation.BrokenRules)
            .AddIfAny("stated_objective", given.Stated)
            .AddIfAny("stated_fits", fits)
            .AddIfAny("reason", broken ?? Disagreement(given));
        Publish(problem, evaluation, sheet, output, picture);
        return valid ? ExitCode.Result : ExitCode.FailedCheck;
    }
}

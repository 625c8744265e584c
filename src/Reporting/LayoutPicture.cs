using System.Text;
using QapBnB.Formats;
using QapBnB.Model;
using QapBnB.Reporting;
using QapBnB.Storage;

namespace QapBnB;

/// <summary>A layout as a drawing: each location a cell with its facility's name, and the heaviest flows.</summary>
public static class LayoutPicture
{
    /// <summary>
    /// Writes a standalone SVG file. With <see cref="Problem.Current"/> it shows before and after, with the moves
    /// marked. For a result without an assignment it says why, above today's layout or the empty plan.
    /// </summary>
    /// <param name="problem">Without <see cref="Problem.Positions"/>, positions are fitted to its distances.</param>
    /// <param name="result">A result for that problem; <see cref="Evaluation.Of"/> makes one of any assignment.</param>
    /// <param name="stream">Takes the text, in UTF-8.</param>
    /// <exception cref="InputException">The result's assignment does not fit the problem.</exception>
    public static void Write(Problem problem, AssignmentResult result, Stream stream)
    {
        ArgumentNullException.ThrowIfNull(problem);
        ArgumentNullException.ThrowIfNull(result);
        ArgumentNullException.ThrowIfNull(stream);
        if (result.Objective is not null && Feasibility.WhyMalformed(problem, result.Assignment) is { } fault)
        {
            throw new InputException(fault);
        }

        Scene scene = Scene.Of(LogProblem.Of(problem, Problem.MaxSize))!;
        var sheet = new PictureSheet(scene, VerdictOf(result), PictureSheet.Wide);
        stream.Write(Encoding.UTF8.GetBytes($"{sheet.Draw()}\n"));
    }

    private static Verdict VerdictOf(AssignmentResult result)
    {
        if (result is Evaluation { BrokenRules.Count: var broken })
        {
            string? remark = broken > 0 ? $"It breaks {Figures.Count(broken, "rule")}." : null;
            return new Verdict("Given layout", result.Objective, result.Assignment, remark);
        }

        string status = result switch
        {
            SolveResult solved => Show.Word(solved.Status),
            HeuristicResult found => Show.Word(found.Status),
            BoundResult bounded => Show.Word(bounded.Status),
            _ => result.Gap == 0 ? "optimal" : "feasible",
        };
        return Verdict.Of(status, result.Objective, result.Bound, result.Assignment, result.Reason);
    }
}

using QapBnB.Model;

namespace QapBnB.BranchAndBound;

/// <summary>When an optimum of rounded data may be called an optimum of the user's.</summary>
internal static class Precision
{
    public const string Explanation =
        "The data had to be rounded to fit 64 bits, which leaves more than a millionth of the objective open. "
        + "Make the largest numbers smaller, or forbid a pair in place of giving it a huge cost.";

    private const decimal LargestOpenPart = 1e-6m;

    public static bool Suffices(Problem problem, Solution? optimum) =>
        optimum is null || problem.Tolerance <= LargestOpenPart * Math.Abs(problem.ObjectiveOf(optimum));
}

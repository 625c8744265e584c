using QapBnB.Model;

namespace QapBnB;

/// <summary>What a given assignment costs, which rules it breaks, and how it compares with today's layout.</summary>
public sealed class Evaluation : AssignmentResult
{
    private Evaluation(Problem problem, Solution given, IReadOnlyList<string> brokenRules)
        : base(problem, given) => BrokenRules = brokenRules;

    /// <summary>Those of <see cref="Problem.Rules"/> that it breaks.</summary>
    public IReadOnlyList<string> BrokenRules { get; }

    /// <summary>Evaluates an assignment, whether or not the rules allow it.</summary>
    /// <param name="problem">Gives the costs and the rules.</param>
    /// <param name="assignment">Each facility's location, from 0.</param>
    /// <exception cref="InputException">The list has the wrong length, or an unknown or repeated location.</exception>
    public static Evaluation Of(Problem problem, IReadOnlyList<int> assignment)
    {
        ArgumentNullException.ThrowIfNull(problem);
        ArgumentNullException.ThrowIfNull(assignment);
        if (Feasibility.WhyMalformed(problem, assignment) is { } fault)
        {
            throw new InputException(fault);
        }

        int[] whole = problem.Instance.WithDummies(assignment);
        var given = new Solution(whole, problem.Instance.Cost(whole), SolutionSource.Start);
        return new Evaluation(problem, given, problem.RulesBrokenBy(assignment));
    }
}

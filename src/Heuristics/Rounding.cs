using Google.OrTools.LinearSolver;
using QapBnB.Numerics;
using QapBnB.Relaxation;

namespace QapBnB.Heuristics;

/// <summary>The paper's LP (10): the assignment of open pairs with the greatest total weight.</summary>
internal static class Rounding
{
    /// <summary>Solves the LP as an assignment problem. The result uses closed pairs only if the open ones allow no assignment.</summary>
    public static int[] ByAssignment(PairList pairs, double[] weights, AssignmentSolver<double> solver)
    {
        solver.Reset(pairs.Size);
        for (int a = 0; a < pairs.Count; a++)
        {
            solver.Costs[pairs.Facility[a], pairs.Location[a]] = double.IsFinite(weights[a]) ? -weights[a] : 0;
        }

        solver.Solve();
        return solver.Assignment.ToArray();
    }

    /// <summary>Solves the LP by GLOP's simplex method. Null if it is infeasible, or if OR-Tools has no native library for this platform.</summary>
    public static int[]? BySimplex(PairList pairs, double[] weights)
    {
        try
        {
            return weights.All(double.IsFinite) ? Simplex(pairs, weights) : null;
        }
        catch (Exception error) when (error is TypeInitializationException or DllNotFoundException or BadImageFormatException)
        {
            return null;
        }
    }

    private static int[]? Simplex(PairList pairs, double[] weights)
    {
        using var lp = new Google.OrTools.LinearSolver.Solver("rounding", Google.OrTools.LinearSolver.Solver.OptimizationProblemType.GLOP_LINEAR_PROGRAMMING);
        Constraint[] lines = [.. Enumerable.Range(0, 2 * pairs.Size).Select(_ => lp.MakeConstraint(1, 1))];
        var variables = new Variable[pairs.Count];
        Objective objective = lp.Objective();
        objective.SetMaximization();
        for (int a = 0; a < pairs.Count; a++)
        {
            variables[a] = lp.MakeNumVar(0, double.PositiveInfinity, "");
            lines[pairs.Facility[a]].SetCoefficient(variables[a], 1);
            lines[pairs.Size + pairs.Location[a]].SetCoefficient(variables[a], 1);
            objective.SetCoefficient(variables[a], weights[a]);
        }

        if (lp.Solve() != Google.OrTools.LinearSolver.Solver.ResultStatus.OPTIMAL)
        {
            return null;
        }

        // The simplex method ends at a vertex, and the vertices are the assignments.
        var assignment = new int[pairs.Size];
        foreach (int a in Enumerable.Range(0, pairs.Count).Where(a => variables[a].SolutionValue() > 0.5))
        {
            assignment[pairs.Facility[a]] = pairs.Location[a];
        }

        return assignment;
    }
}

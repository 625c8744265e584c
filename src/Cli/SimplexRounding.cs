using Google.OrTools.LinearSolver;
using Glop = Google.OrTools.LinearSolver.Solver;

namespace QapBnB.Cli;

/// <summary>The paper's LP (10) by GLOP's simplex method. OR-Tools is too large to ship with the library.</summary>
internal static class SimplexRounding
{
    /// <summary>Null if the LP is infeasible, or if OR-Tools has no native library for this platform.</summary>
    public static int[]? Solve(double[,] weights)
    {
        try
        {
            return Simplex(weights);
        }
        catch (Exception error)
            when (error is TypeInitializationException or DllNotFoundException or BadImageFormatException)
        {
            return null;
        }
    }

    private static int[]? Simplex(double[,] weights)
    {
        int size = weights.GetLength(0);
        using var lp = new Glop("rounding", Glop.OptimizationProblemType.GLOP_LINEAR_PROGRAMMING);
        Constraint[] lines = [.. Enumerable.Range(0, 2 * size).Select(_ => lp.MakeConstraint(1, 1))];
        Objective objective = lp.Objective();
        objective.SetMaximization();
        var variables = new List<(int Facility, int Location, Variable Variable)>();
        for (int i = 0; i < size; i++)
        {
            foreach (int j in Enumerable.Range(0, size).Where(j => double.IsFinite(weights[i, j])))
            {
                Variable variable = lp.MakeNumVar(0, double.PositiveInfinity, "");
                lines[i].SetCoefficient(variable, 1);
                lines[size + j].SetCoefficient(variable, 1);
                objective.SetCoefficient(variable, weights[i, j]);
                variables.Add((i, j, variable));
            }
        }

        // The simplex method ends at a vertex, and the vertices are the assignments.
        return lp.Solve() == Glop.ResultStatus.OPTIMAL
            ? [.. variables.Where(entry => entry.Variable.SolutionValue() > 0.5).Select(entry => entry.Location)]
            : null;
    }
}

using QapBnB.Numerics;
using QapBnB.Relaxation;

namespace QapBnB.Heuristics;

/// <summary>The paper's LP (10): the assignment of open pairs with the greatest total weight.</summary>
internal static class Rounding
{
    /// <summary>
    /// Solves the LP as an assignment problem. The result uses closed pairs only if the open ones allow no assignment.
    /// </summary>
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

    /// <summary>Solves the LP with the caller's solver. Null if there is none, or if it finds no assignment.</summary>
    public static int[]? BySolver(PairList pairs, double[] weights, Func<double[,], int[]?>? solver)
    {
        if (solver is null || !weights.All(double.IsFinite))
        {
            return null;
        }

        var table = new double[pairs.Size, pairs.Size];
        for (int cell = 0; cell < table.Length; cell++)
        {
            table[cell / pairs.Size, cell % pairs.Size] = double.NegativeInfinity;
        }

        for (int a = 0; a < pairs.Count; a++)
        {
            table[pairs.Facility[a], pairs.Location[a]] = weights[a];
        }

        int[]? assignment = solver(table);
        bool isPermutation = assignment?.Order().SequenceEqual(Enumerable.Range(0, pairs.Size)) == true;
        return isPermutation ? assignment : null;
    }
}

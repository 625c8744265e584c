using QapBnB;

namespace Examples;

/// <summary>The root's semidefinite bound, and where its solution Y puts the first facility.</summary>
internal static class RootRelaxation
{
    public static void Run()
    {
        Problem problem = ProblemFile.Read("data/workshop.xlsx");
        BoundResult root = Solver.Bound(problem, new BoundOptions { KeepY = true, Tolerance = 1e-4 });
        Console.WriteLine($"{root.Bound} <= optimum <= {root.Objective}");

        // Y[i, j, k, l] stands for "i is at j and k is at l", so over all l it adds up to the marginal of (i, j).
        foreach (int j in Enumerable.Range(0, problem.LocationCount))
        {
            double sum = Enumerable.Range(0, problem.LocationCount).Sum(l => root.Y![0, j, 1, l]);
            Console.WriteLine($"{problem.LocationNames![j]}: marginal {root.Marginals![0, j]:0.00}, from Y {sum:0.00}");
        }
    }
}

using QapBnB;

namespace Examples;

/// <summary>Three machines for four bays, from matrices in the program.</summary>
internal static class Matrices
{
    public static void Run()
    {
        int[,] flow = { { 0, 5, 2 }, { 5, 0, 3 }, { 2, 3, 0 } };
        int[,] distance = { { 0, 1, 4, 6 }, { 1, 0, 2, 5 }, { 4, 2, 0, 2 }, { 6, 5, 2, 0 } };
        Problem problem = Problem.Create(flow, distance)
            .WithNames(["Saw", "Lathe", "Mill"], ["A", "B", "C", "D"])
            .Forbid(facility: 1, location: 1);

        SolveResult result = Solver.Solve(problem);

        Console.WriteLine($"{result.Status} {result.Objective}: {string.Join(", ", result.Placements)}");
        Console.WriteLine($"In the order A, C, D they would cost {problem.Evaluate([0, 2, 3])}.");
    }
}

using QapBnB;

namespace Examples;

/// <summary>Rules and a limit on moves, with the best three costs and how their layouts differ.</summary>
internal static class Replanning
{
    public static void Run()
    {
        int[,] trips = { { 0, 9, 0, 2 }, { 0, 0, 7, 0 }, { 0, 0, 0, 4 }, { 0, 0, 0, 0 } };
        int[,] metres =
        {
            { 0, 10, 20, 30, 40 }, { 10, 0, 10, 20, 30 }, { 20, 10, 0, 10, 20 }, { 30, 20, 10, 0, 10 },
            { 40, 30, 20, 10, 0 },
        };
        Problem problem = Problem.Create(trips, metres)
            .WithNames(["Store", "Saw", "Weld", "Paint"], ["A", "B", "C", "D", "E"])
            .Allow([0], [0, 4], zone: "the docks")
            .Apart(2, 3, distance: 20)
            .WithCurrent([0, 4, 2, 1])
            .WithMaxMoves(2);

        SolveResult result = Solver.Solve(problem, new SolveOptions { Alternatives = 3 });

        Console.WriteLine($"Today costs {result.CurrentObjective}, and breaks: {result.CurrentBreaks[0]}");
        Console.WriteLine($"{result.Status} {result.Objective}: {string.Join(", ", result.Moves)}");
        foreach (Alternative next in result.Alternatives.Skip(1))
        {
            Console.WriteLine($"Then {next.Objective}: {string.Join(", ", next.Differences)}");
        }
    }
}

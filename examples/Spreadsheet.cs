using QapBnB;

namespace Examples;

/// <summary>A problem from two tables, a good layout without proof, and that layout as CSV.</summary>
internal static class Spreadsheet
{
    public static void Run()
    {
        using Stream trips = File.OpenRead("data/hospital/trips.csv");
        using Stream rooms = File.OpenRead("data/hospital/rooms.csv");
        var reading = new ReadOptions { Metric = Metric.Manhattan, Note = Console.Error.WriteLine };
        Problem problem = ProblemFile.ReadTablesFrom(trips, rooms, linear: null, reading);
        problem = problem.Fix(problem.FacilityIndex("Emergency"), problem.LocationIndex("S1"));

        HeuristicResult result = Solver.Heuristic(problem);

        using Stream output = Console.OpenStandardOutput();
        SolutionFile.WriteTable(output, problem, result.Assignment);
    }
}

using QapBnB;

namespace Examples;

/// <summary>One search in two runs, and what its log says of it.</summary>
internal static class StopAndGoOn
{
    public static void Run()
    {
        Problem problem = ProblemFile.Read("data/hospital.json");
        DirectoryInfo folder = Directory.CreateTempSubdirectory();
        string logPath = Path.Combine(folder.FullName, "search.jsonl");
        var options = new SolveOptions { Checkpoint = Path.Combine(folder.FullName, "search.saved"), Log = logPath };

        // The second call finds the first one's search in the checkpoint, and continues it and its log.
        Console.WriteLine(Solver.Solve(problem, options with { TimeLimit = TimeSpan.Zero }).Status);
        Console.WriteLine(Solver.Solve(problem, options).Status);

        foreach (TextTable table in LogSummary.Tables(SearchLog.Read(logPath)))
        {
            Console.WriteLine($"\n{table.Title}");
            foreach (IReadOnlyList<string> row in table.Rows.Prepend(table.Headings))
            {
                Console.WriteLine(string.Join('\t', row));
            }
        }

        folder.Delete(recursive: true);
    }
}

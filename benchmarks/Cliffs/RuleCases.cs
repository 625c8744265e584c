namespace QapBnB.Benchmarks;

/// <summary>The example plant of 30 departments, with rules and without.</summary>
internal static class RuleCases
{
    public static IEnumerable<(string Name, Problem Hard, Problem Moderate)> All(string dataFolder)
    {
        string FileOf(string name) => Path.Combine(dataFolder, "plant", $"{name}.csv");
        Problem Read(ReadOptions options) =>
            ProblemFile.ReadTables(FileOf("trips"), FileOf("corridors"), null, options);

        var plain = new ReadOptions { MissingDistances = MissingDistances.Paths, Locations = "G*,U*" };
        Problem moving = Read(plain with { Current = FileOf("current") }).WithMaxMoves(5);
        yield return ("plant with ten rules", Read(plain with { Rules = FileOf("rules") }), Read(plain));
        yield return ("plant with five moves", moving, Read(plain));
    }
}

using System.CommandLine;

namespace QapBnB.Cli;

/// <summary>The limits and the settings of a search, which solve and batch share.</summary>
internal sealed class SearchFlags
{
    private readonly Flag<TimeSpan> timeLimit = Flags.Time(
        "--time-limit", "Stop after this long (30, 90s, 5m, 2h), with the best assignment and a proven bound.");

    private readonly Flag<TimeSpan> nodeTimeLimit = Flags.Time(
        "--node-time-limit",
        "A node that takes this long (50ms, 2s) keeps its bound and is branched. The answer is still proven.");

    private readonly Flag<long> nodeLimit =
        Flags.Whole("--node-limit", 1, long.MaxValue, "Stop after this many nodes.");

    private readonly Flag<double> gap = Flags.Fraction(
        "--gap",
        "GAP",
        "Stop once the bound is this close to the best cost: 0.01 or 1%.",
        "a share such as 0.01 or 1%");

    private readonly Flag<long> memoryLimit = Flags.MemoryLimit();
    private readonly Flag<long> threads = Flags.Threads();
    private readonly Flag<long> seed = Flags.Seed();
    private readonly Flag<BoundMethod> method = Flags.Method();

    private readonly Flag<long> alternatives = Flags.Whole(
        "--alternatives", 1, int.MaxValue, "Find and prove this many of the least distinct costs, the optimum first.");

    private readonly Option<bool> verify = Flags.Switch(
        "--verify", "Have the checker confirm each step of the search. Exits with 1 if one does not hold.");

    public Option[] Limits => [timeLimit, gap, nodeLimit, nodeTimeLimit, memoryLimit];

    public Option[] Settings => [alternatives, verify, threads, seed, method];

    public SolveOptions In(ParseResult parsed) => new()
    {
        TimeLimit = timeLimit.In(parsed),
        NodeTimeLimit = nodeTimeLimit.In(parsed),
        NodeLimit = nodeLimit.In(parsed),
        Gap = gap.In(parsed) ?? 0,
        MemoryLimit = memoryLimit.In(parsed),
        Threads = (int?)threads.In(parsed),
        Seed = (int)(seed.In(parsed) ?? 0),
        Method = method.In(parsed) ?? BoundMethod.Fast,
        Alternatives = (int?)alternatives.In(parsed),
        Verify = parsed.GetValue(verify),
    };
}

using System.CommandLine;
using System.Diagnostics;

namespace QapBnB.Cli;

/// <summary>A command whose help has its options in groups, and examples.</summary>
internal abstract class ToolCommand : Command
{
    private readonly List<(string Title, Option[] Options)> groups = [];

    protected ToolCommand(string name, string description, params string[] examples)
        : base(name, description)
    {
        Examples = examples;
        SetAction(parsed =>
        {
            using var log = new ConsoleLog(parsed.GetValue(Quiet));
            Parsed = parsed;
            Log = log;
            return Run();
        });
    }

    /// <summary>Each is what follows the command's name.</summary>
    public IReadOnlyList<string> Examples { get; }

    public IReadOnlyList<(string Title, Option[] Options)> Groups => groups;

    protected Option<bool> Json { get; } = Flags.Switch("--json", "Print the result as one JSON object.");

    protected Option<bool> Quiet { get; } = Flags.Switch("--quiet", "Print no progress. Notes still appear.");

    protected ParseResult Parsed { get; private set; } = null!;

    protected ConsoleLog Log { get; private set; } = null!;

    /// <summary>What is left of a time limit since a timestamp, as reading the problem counts too.</summary>
    protected static TimeSpan? Remaining(TimeSpan? limit, long started)
    {
        TimeSpan? left = limit - Stopwatch.GetElapsedTime(started);
        return left < TimeSpan.Zero ? TimeSpan.Zero : left;
    }

    /// <summary>Does the work, and returns the exit code.</summary>
    protected abstract int Run();

    protected void AddGroup(string title, params Option[] options)
    {
        groups.Add((title, options));
        Array.ForEach(options, Add);
    }

    protected T? Get<T>(Option<T> option) => Parsed.GetValue(option);

    protected T? Get<T>(Flag<T> flag)
        where T : struct => flag.In(Parsed);

    protected void Print(ResultSheet sheet) => sheet.WithNotes(Log.Notes).Print(Get(Json));
}

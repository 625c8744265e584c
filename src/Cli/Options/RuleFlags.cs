using System.CommandLine;
using QapBnB.Formats;

namespace QapBnB.Cli;

/// <summary>The options that restrict a problem, and compare it with today's layout.</summary>
internal sealed class RuleFlags
{
    private readonly Option<string[]> fix =
        Flags.Repeatable("--fix", "F=L", "Hold facility F at location L: names, or numbers from 1.");

    private readonly Option<string[]> allow = Flags.Repeatable(
        "--allow", "F=L", "F may take only L. Both may be lists with commas, in which * matches anything.");

    private readonly Option<string[]> forbid =
        Flags.Repeatable("--forbid", "F=L", "Keep F from L. Both may be lists.");

    private readonly Option<string[]> apart =
        Flags.Repeatable("--apart", "F,G=D", "Keep facilities F and G at least the distance D apart.");

    private readonly Option<string[]> near = Flags.Repeatable("--near", "F,G=D", "Keep them at most D apart.");

    private readonly Option<string> rules = Flags.File(
        "--rules", "A table of rules, with the headings Rule, Facility, Location, Other facility and Value.");

    private readonly Option<string> current = Flags.File(
        "--current", "Today's layout, to compare with. It may break the rules, and leave out new facilities.");

    private readonly Flag<long> maxMoves = Flags.Whole(
        "--max-moves", 0, int.MaxValue, "At most this many facilities leave their current locations.");

    private readonly Flag<decimal> moveCost =
        Flags.Number("--move-cost", "C", "Each facility that leaves its current location adds this to the cost.");

    public Option[] Options => [fix, allow, forbid, apart, near, rules, current, maxMoves, moveCost];

    public ReadOptions WithFiles(ReadOptions options, ParseResult parsed) =>
        options with { Rules = parsed.GetValue(rules), Current = parsed.GetValue(current) };

    public IEnumerable<string?> Paths(ParseResult parsed) => [parsed.GetValue(rules), parsed.GetValue(current)];

    public Problem Restrict(Problem problem, ParseResult parsed)
    {
        (Option<string[]> Flag, Func<Problem, string, Problem> Add)[] kinds =
        [
            (fix, RuleText.Fix), (allow, RuleText.Allow), (forbid, RuleText.Forbid),
            (apart, RuleText.Apart), (near, RuleText.Near),
        ];
        foreach ((Option<string[]> flag, Func<Problem, string, Problem> add) in kinds)
        {
            foreach (string text in parsed.GetValue(flag) ?? [])
            {
                try
                {
                    problem = add(problem, text);
                }
                catch (InputException error)
                {
                    throw new UsageException($"{flag.Name} {Show.Quote(text)}: {error.Message}");
                }
            }
        }

        if (maxMoves.In(parsed) is { } most)
        {
            problem = Compared(problem, maxMoves).WithMaxMoves((int)most);
        }

        return moveCost.In(parsed) is { } cost ? Compared(problem, moveCost).WithMoveCost(cost) : problem;
    }

    private static Problem Compared(Problem problem, Option flag) => problem.Current is null
        ? throw new UsageException($"{flag.Name} needs today's layout; give --current FILE.")
        : problem;
}

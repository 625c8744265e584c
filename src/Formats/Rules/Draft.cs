namespace QapBnB.Formats;

/// <summary>
/// A problem as its file gives it, and those of the file's terms that must wait for the caller's options.
/// </summary>
internal sealed record Draft(Problem Problem)
{
    /// <summary>Adds the limit and the cost of moves, whose current layout may come from another file.</summary>
    public Func<Problem, Problem> LimitMoves { get; init; } = problem => problem;

    /// <summary>Reads a problem, and adds the rules, the layout and the positions that the options name.</summary>
    public static Problem Complete(ReadOptions? given, Func<ReadOptions, Draft> read)
    {
        ReadOptions options = ReadOptions.Checked(given);
        RuleTable rules = options.Rules is { } path
            ? RuleTable.In(TableReader.At(path).ReadGrid("Rules", options), options)
            : RuleTable.Empty;
        options = rules.WithSettings(options) with { Locations = options.Locations ?? rules.LocationList };
        Draft draft = read(options);
        Problem problem = rules.Restrict(draft.Problem);
        if (options.Current is { } current)
        {
            problem = CurrentLayout.Add(problem, TableReader.At(current), options);
        }

        if (options.Positions is { } positions)
        {
            problem = TableReader.At(positions).ReadPositions(options).AddTo(problem);
        }

        return rules.LimitMoves(draft.LimitMoves(problem));
    }
}

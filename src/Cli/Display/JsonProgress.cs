namespace QapBnB.Cli;

/// <summary>Progress for other programs: one JSON object per line, on standard error.</summary>
/// <param name="log">Takes the notes, which stay plain lines.</param>
/// <param name="isSearch">False for a heuristic, which has no bound and no nodes.</param>
internal sealed class JsonProgress(ConsoleLog log, bool isSearch)
{
    public static Flag<bool> Flag() => Flags.Choice(
        "--progress",
        "Progress on standard error as text (default), or as a JSON object per line, even with --quiet.",
        ("text", false),
        ("json", true));

    public void Show(SolveProgress now)
    {
        if (now.Notice is { } notice)
        {
            log.Note(notice);
            return;
        }

        TimeSpan? left = now.TimeLeft == TimeSpan.MaxValue ? null : now.TimeLeft;
        using var line = new MemoryStream();
        new ResultSheet()
            .Add("objective", now.Objective)
            .Add("bound", isSearch ? now.Bound : null)
            .Add("gap", isSearch ? now.Gap : null)
            .Add("nodes", isSearch ? now.Nodes : null)
            .Add("seconds", now.Elapsed.TotalSeconds)
            .Add("seconds_left", left?.TotalSeconds)
            .WriteJson(line);
        Terminal.TryWrite(() =>
        {
            using Stream errors = Console.OpenStandardError();
            line.WriteTo(errors);
        });
    }
}

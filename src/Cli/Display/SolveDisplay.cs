using static QapBnB.Formats.Show;

namespace QapBnB.Cli;

/// <summary>
/// A solve's progress as a table in the manner of HiGHS, with a line per incumbent. Between those a terminal gets the
/// live display, and a pipe periodic lines.
/// </summary>
internal sealed class SolveDisplay(ConsoleLog log, Problem problem, int threads) : IDisposable
{
    /// <summary>The letters of <see cref="SolutionSource"/>, in its order.</summary>
    private const string SourceLetters = "STROGLFC";

    private readonly Pace pace = new();
    private readonly LiveDisplay? live = Terminal.IsLive && !log.IsQuiet ? new LiveDisplay(log) : null;
    private bool isHeaded;

    public static string TimeLeft(SolveProgress progress) => progress.TimeLeft switch
    {
        null => "-",
        { } left when left == TimeSpan.MaxValue => "ages",
        { } left => Rough.Time(left.TotalSeconds),
    };

    public void Show(SolveProgress progress)
    {
        if (progress.Notice is { } notice)
        {
            log.Note(notice);
        }
        else if (progress.Source is null && live is not null)
        {
            live.Draw(progress);
        }
        else if (!log.IsQuiet && (progress.Source is not null || pace.IsDue(progress.Elapsed.TotalSeconds)))
        {
            WriteLine(progress);
        }
    }

    public void Dispose() => log.ClearBottom();

    private void WriteLine(SolveProgress now)
    {
        if (!isHeaded)
        {
            isHeaded = true;
            log.Line($"Facilities: {problem.FacilityCount}, locations: {problem.LocationCount}, threads: {threads}");
            log.Line("Src: S start, C current, F first feasible, T tabu, R rounding, O rank-one,");
            log.Line("     G Gilmore-Lawler, L leaf");
            log.Line($"Src {"Nodes",7} {"Open",6} {"Explored",8} {"Bound",11} {"Best",11} "
                + $"{"Gap",7} {"Time",8} {"Est. left",9}");
        }

        char source = now.Source is { } found ? SourceLetters[(int)found] : ' ';
        log.Line($" {source}  {now.Nodes,7} {now.OpenNodes,6} {Percent(now.Explored),8} {Brief(now.Bound),11} "
            + $"{Brief(now.Objective),11} {Percent(now.Gap),7} {now.Elapsed.TotalSeconds,7:0.0}s {TimeLeft(now),9}");
    }
}

using QapBnB.BranchAndBound;
using QapBnB.Formats;
using QapBnB.Model;

namespace QapBnB.Cli;

/// <summary>Decides when a periodic line is due: often at first, and seldom in a long run.</summary>
internal sealed class Pace
{
    private double last;

    public bool IsDue(double seconds)
    {
        bool due = seconds >= last + Math.Clamp(seconds / 10, 1, 60);
        last = due ? seconds : last;
        return due;
    }
}

/// <summary>A solve's progress as a table in the manner of HiGHS: a line per incumbent, and periodic lines between.</summary>
internal sealed class ProgressLines(ConsoleLog log, bool periodic) : ISearchObserver
{
    private readonly Pace pace = new();
    private bool headed;

    /// <summary>An estimate, to two digits; none until enough of the tree is explored to make one.</summary>
    public static string TimeLeft(SolveProgress progress)
    {
        const double LeastExplored = 0.001;
        double left = progress.Elapsed.TotalSeconds * (1 - progress.Explored) / progress.Explored, unit = Math.Pow(10, Math.Floor(Math.Log10(Math.Max(left, 1))) - 1);
        return progress.Explored < LeastExplored ? "-" : Show.Duration(Math.Ceiling(left / unit) * unit);
    }

    public void Progressed(SolveProgress progress, Search search)
    {
        if (progress.Notice is { } notice)
        {
            log.Warn(notice);
        }
        else if (!log.IsQuiet && (progress.Source is not null || (periodic && pace.IsDue(progress.Elapsed.TotalSeconds))))
        {
            if (!headed)
            {
                headed = true;
                log.Line("Src: S start, T tabu, R rounding, O rank-one, G Gilmore-Lawler, L leaf");
                log.Line($"Src {"Nodes",7} {"Open",6} {"Explored",8} {"Bound",11} {"Best",11} {"Gap",7} {"Time",8} {"Est. left",9}");
            }

            log.Line($" {(progress.Source is { } source ? "STROGL"[(int)source] : ' ')}  {progress.Nodes,7} {progress.OpenNodes,6} {Show.Percent(progress.Explored),8} "
                + $"{Show.Short(progress.Bound),11} {Show.Short(progress.Objective),11} {Show.Percent(progress.Gap),7} {progress.Elapsed.TotalSeconds,7:0.0}s {TimeLeft(progress),9}");
        }
    }
}

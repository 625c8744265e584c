namespace QapBnB.Cli;

/// <summary>Decides when a periodic line is due: every second at first, and every minute in a long run.</summary>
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

namespace QapBnB.BranchAndBound;

/// <summary>
/// When the root's bound is estimated, and when it is certified: often at first, and ever more seldom. A time limit
/// cancels whatever is running, so the last iterates before it are certified too. Times are seconds since the start.
/// </summary>
internal sealed class CheckSchedule(BoundOptions options, RootBoundTuning tuning)
{
    /// <summary>An iteration may take this many times as long as the last, if it turns W or restarts.</summary>
    private const double Margin = 2;

    private int checkedAt;
    private int certifiedAt;
    private bool isLate;

    /// <summary>When the last iteration or certificate ended.</summary>
    private double lastEnd;
    private double certificateSeconds;

    /// <summary>Whether the check that is due needs a certificate.</summary>
    public bool IsCertificateDue => isLate || checkedAt >= tuning.CertifyGrowth * certifiedAt;

    /// <summary>Precedes the first iteration.</summary>
    public void Begin(double now) => lastEnd = now;

    /// <summary>Follows each iteration.</summary>
    public bool IsCheckDue(int iterations, double now)
    {
        double untilNextCertificate = Margin * (now - lastEnd + certificateSeconds);
        lastEnd = now;
        isLate = now + untilNextCertificate >= options.TimeLimit?.TotalSeconds;

        // The first waits double, so that even a large problem soon has a bound.
        double due = checkedAt < tuning.CheckEvery
            ? Math.Min(2 * (checkedAt + 1), tuning.CheckEvery)
            : (tuning.CheckGrowth * checkedAt) + tuning.CheckEvery;
        if (!isLate && iterations < (int)Math.Min(options.MaxIterations, due))
        {
            return false;
        }

        checkedAt = iterations;
        return true;
    }

    public void Certified(double now)
    {
        certifiedAt = checkedAt;
        certificateSeconds = now - lastEnd;
        lastEnd = now;
    }
}

using System.Runtime.ExceptionServices;

namespace QapBnB.Numerics;

/// <summary>
/// Work that does not split. After each <see cref="Team.Offer"/> it runs at most once: on a helper, or else on the thread that needs its result.
/// </summary>
internal sealed class Errand(Action work)
{
    private volatile Stage stage;
    private ExceptionDispatchInfo? failure;

    private enum Stage
    {
        Idle,
        Waiting,
        Running,
        Ended,
    }

    /// <summary>Whether it has been offered, and since then neither finished nor withdrawn.</summary>
    public bool IsPending => stage != Stage.Idle;

    /// <summary>Returns when the offered work is done, and throws what it threw.</summary>
    public void Finish()
    {
        TryRun();
        Withdraw();
        failure?.Throw();
    }

    /// <summary>Returns when the work has ended or can no longer begin.</summary>
    public void Withdraw()
    {
        for (SpinWait spin = default; Interlocked.CompareExchange(ref stage, Stage.Idle, Stage.Waiting) == Stage.Running;)
        {
            spin.SpinOnce(sleep1Threshold: -1);
        }

        stage = Stage.Idle;
    }

    /// <summary>From now on, any thread may run it. It must not be pending.</summary>
    public void Release() => (failure, stage) = (null, Stage.Waiting);

    /// <summary>Does the work if it is still waiting.</summary>
    public void TryRun()
    {
        if (Interlocked.CompareExchange(ref stage, Stage.Running, Stage.Waiting) != Stage.Waiting)
        {
            return;
        }

        try
        {
            work();
        }
        catch (Exception error)
        {
            failure = ExceptionDispatchInfo.Capture(error);
        }

        stage = Stage.Ended;
    }
}

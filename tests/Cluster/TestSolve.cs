using System.Collections.Concurrent;
using QapBnB.Cluster;

namespace QapBnB.Tests;

/// <summary>A coordinator in this process, which is interrupted when the test ends.</summary>
internal sealed class TestSolve : IDisposable
{
    private readonly ConcurrentQueue<string> notes = [];
    private readonly CancellationTokenSource stop = new();
    private readonly ClusterConnection connection;
    private readonly Task<SolveResult> solving;

    public TestSolve(string url, Problem problem, SolveOptions options = null, ClusterSettings settings = null)
    {
        connection = ClusterConnection.Open(url, settings ?? Quick);
        options = (options ?? new SolveOptions()) with { Threads = 1 };
        solving = Task.Factory.StartNew(
            () => Coordinator.Solve(connection, problem, options, Hear, stop.Token),
            CancellationToken.None,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default);
    }

    /// <summary>Short waits, and a task for every node.</summary>
    public static ClusterSettings Quick { get; } = new()
    {
        Heartbeat = TimeSpan.FromSeconds(0.15),
        Lease = TimeSpan.FromSeconds(0.6),
        AckWait = TimeSpan.FromSeconds(1.5),
        TaskBudget = TimeSpan.Zero,
    };

    /// <summary>A few dozen nodes, whose proof is larger than the journal of the least budget.</summary>
    public static Problem Sample { get; } = Generator.Make("symmetric", 15, 1);

    public string Notes => string.Join('\n', notes);

    public void AwaitNote(string text)
    {
        Running.Until(() => solving.IsCompleted || Notes.Contains(text));
        Assert.True(Notes.Contains(text), $"No note says \"{text}\": {Notes} {solving.Exception}");
    }

    public SolveResult Finish()
    {
        Assert.True(Task.WaitAny([solving], TimeSpan.FromMinutes(3)) == 0, $"The solve hangs: {Notes}");
        return solving.GetAwaiter().GetResult();
    }

    /// <summary>Waits for the end, and has the checker confirm the optimum.</summary>
    public SolveResult AssertProven(Problem problem, string proof)
    {
        SolveResult result = Finish();
        VerifyResult verified = Verifier.Verify(problem, proof);
        Assert.Equal(SolveStatus.Optimal, result.Status);
        Assert.Equal((Conclusion.Optimal, result.Objective), (verified.Proves, verified.Bound));
        return result;
    }

    public void Dispose()
    {
        stop.Cancel();
        Task.WaitAny(solving);
        connection.Dispose();
        stop.Dispose();
    }

    private void Hear(SolveProgress progress)
    {
        if (progress.Notice is { } note)
        {
            notes.Enqueue(note);
        }
    }
}

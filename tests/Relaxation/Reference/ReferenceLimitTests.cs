using MathNet.Numerics;
using QapBnB.Numerics;
using QapBnB.Relaxation.Reference;
using static QapBnB.Tests.MatrixChecks;
using Matrix = MathNet.Numerics.LinearAlgebra.Matrix<double>;

namespace QapBnB.Tests;

/// <summary>The reference method keeps to the time limit and to the number of threads.</summary>
public class ReferenceLimitTests
{
    [Fact]
    public void A_cancelled_step_ends_with_the_column_in_hand()
    {
        using var stop = new CancellationTokenSource();
        using var team = new Team(1, stop.Token);
        int entries = 0;
        Assert.ThrowsAny<OperationCanceledException>(() => new ReferenceAlgebra(team).Build(100, 100, (_, _) =>
        {
            stop.Cancel();
            return ++entries;
        }));
        Assert.Equal(100, entries);
    }

    /// <summary>One iteration at this size takes many minutes, so a step that missed the limit would hang.</summary>
    [Fact]
    public void A_time_limit_ends_the_largest_problem_within_its_first_iteration()
    {
        var options = new BoundOptions
        {
            Method = BoundMethod.Reference,
            TimeLimit = TimeSpan.FromSeconds(0.2),
            Threads = 1,
        };
        BoundResult report = Solver.Bound(Generator.Make("symmetric", 64, 1), options);
        Assert.Equal((BoundStatus.TimeLimit, 0), (report.Status, report.Iterations));
        Assert.InRange(report.Bound.Value, 0, report.Objective.Value);
    }

    [Fact]
    public void MathNet_starts_no_threads_of_its_own()
    {
        TaskScheduler usual = Control.TaskScheduler;
        var counting = new CountingScheduler();
        Control.TaskScheduler = counting;
        try
        {
            var options = new BoundOptions { Method = BoundMethod.Reference, MaxIterations = 2, Threads = 1 };
            Assert.Equal(2, Solver.Bound(Generator.Make("symmetric", 10, 1), options).Iterations);
            Assert.Equal(0, counting.Tasks);

            // MathNet's own product of that order is parallel, which shows that the count works.
            _ = Matrix.Build.Dense(101, 101, 1) * Matrix.Build.Dense(101, 101, 1);
            Assert.Equal(Control.MaxDegreeOfParallelism > 1, counting.Tasks > 0);
        }
        finally
        {
            Control.TaskScheduler = usual;
        }
    }

    [Theory]
    [InlineData(30)]
    [InlineData(ReferenceAlgebra.LargestOrderForMathNet + 3)]
    public void Both_eigensolvers_give_the_positive_part(int order)
    {
        using var team = new Team(2, default) { Width = 2 };
        var algebra = new ReferenceAlgebra(team);
        Matrix basis = Matrix.Build.Random(order, order, 1).QR().Q;
        Matrix WithValues(Func<int, double> value) =>
            basis * Matrix.Build.DenseDiagonal(order, order, value) * basis.Transpose();
        Matrix positive = algebra.Gram(algebra.PositivePart(WithValues(t => Math.Sin(t))));
        AssertClose(WithValues(t => Math.Max(0, Math.Sin(t))), positive, 1e-10);
    }

    /// <summary>Counts the tasks of the thread that made it, since other tests use MathNet meanwhile.</summary>
    private sealed class CountingScheduler : TaskScheduler
    {
        private readonly Thread owner = Thread.CurrentThread;

        public int Tasks { get; private set; }

        protected override void QueueTask(Task task)
        {
            Count();
            ThreadPool.QueueUserWorkItem(_ => TryExecuteTask(task));
        }

        protected override bool TryExecuteTaskInline(Task task, bool taskWasPreviouslyQueued)
        {
            Count();
            return TryExecuteTask(task);
        }

        protected override IEnumerable<Task> GetScheduledTasks() => [];

        private void Count()
        {
            if (Thread.CurrentThread == owner)
            {
                Tasks++;
            }
        }
    }
}

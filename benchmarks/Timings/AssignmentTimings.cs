using System.Numerics;
using BenchmarkDotNet.Attributes;
using QapBnB.Numerics;

namespace QapBnB.Benchmarks;

/// <summary>
/// Random linear assignment problems of order 30: many, so that the processor cannot learn the branches.
/// </summary>
public class AssignmentTimings
{
    private const int Order = 30, Count = 64;

    private readonly AssignmentSolver<int>[] ints = Problems<int>();
    private readonly AssignmentSolver<long>[] longs = Problems<long>();
    private readonly AssignmentSolver<float>[] floats = Problems<float>();

    [Benchmark(Description = "Linear assignment, in 32 bits", OperationsPerInvoke = Count)]
    public void Ints() => Array.ForEach(ints, solver => solver.Solve());

    [Benchmark(Description = "Linear assignment, in 64 bits", OperationsPerInvoke = Count)]
    public void Longs() => Array.ForEach(longs, solver => solver.Solve());

    [Benchmark(Description = "Linear assignment, in floats", OperationsPerInvoke = Count)]
    public void Floats() => Array.ForEach(floats, solver => solver.Solve());

    private static AssignmentSolver<T>[] Problems<T>()
        where T : unmanaged, INumber<T>, IMinMaxValue<T>
    {
        var random = new Random(1);
        AssignmentSolver<T>[] solvers = [.. Enumerable.Range(0, Count).Select(_ => new AssignmentSolver<T>())];
        foreach (AssignmentSolver<T> solver in solvers)
        {
            solver.Reset(Order);
            for (int cell = 0; cell < Order * Order; cell++)
            {
                solver.Costs[cell / Order, cell % Order] = T.CreateChecked(random.Next(10_000));
            }
        }

        return solvers;
    }
}

using System.Collections.Concurrent;
using QapBnB.Model;

namespace QapBnB.Cluster;

/// <summary>Passes solutions between a worker and the others at once. Each is costed anew when it arrives.</summary>
internal sealed class SolutionExchange(Job job, CancellationToken cancellation)
{
    /// <summary>The costs that came from elsewhere, which need not be announced again.</summary>
    private readonly ConcurrentDictionary<long, bool> heard = [];

    public Task ListenAsync(SubtreeSolver solver) => job.Connection.ListenAsync(
        job.Journal.Subject(Job.SolutionKind),
        bytes => Adopt(solver, [Wire.ReadSolution(bytes, solver.Instance)]),
        cancellation);

    public void Adopt(SubtreeSolver solver, IEnumerable<Solution> solutions)
    {
        foreach (Solution solution in solutions.Where(solution => solver.Incumbent.Admits(solution.Cost)))
        {
            heard[solution.Cost] = true;
            solver.Incumbent.Offer(solution.Assignment, solution.Source);
        }
    }

    /// <summary>If the news is lost, the task's result carries it too.</summary>
    public void Announce(Solution solution)
    {
        if (!heard.ContainsKey(solution.Cost))
        {
            _ = job.Journal.PutAsync(Job.SolutionKind, Wire.Write(solution), cancellation);
        }
    }
}

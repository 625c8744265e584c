using QapBnB.Heuristics;
using QapBnB.Model;
using QapBnB.Numerics;
using QapBnB.Relaxation;

namespace QapBnB.BranchAndBound;

/// <summary>One worker's search for better incumbents, paid for by a share of its counted work.</summary>
internal sealed class Improver(Instance instance, Incumbent incumbent, Random random, Team team) : IChunkedJob
{
    /// <summary>The first tabu search takes this many times n^2 steps, which finds most optima up to n = 20, and comes close beyond.</summary>
    private const int FirstStepsFactor = 15;

    /// <summary>But no more work than this, so that a large problem soon gets a bound too.</summary>
    private const double FirstWorkLimit = 3e8;

    /// <summary>Local search after rounding takes this many steps per facility.</summary>
    private const int PolishStepsFactor = 4;

    /// <summary>Two populations often agree on a cost just above the optimum, and three seldom do.</summary>
    private const int SettledAgreement = 3;

    /// <summary>While settling, the two searches compare their results after this many steps per facility.</summary>
    private const int SettlingStepsFactor = 4;

    private readonly AssignmentSolver<double> assignmentSolver = new();
    private MemeticSearch? tabu, partner;
    private TabuSearch? polisher;
    private double credit;

    /// <summary>Whether the tabu search has yet to reach its best cost a second time.</summary>
    public bool IsInDoubt => Agreeing < 2;

    private int Agreeing => (tabu?.Agreement ?? default).With(partner?.Agreement ?? default).Count;

    /// <summary>Runs the first tabu search, if the incumbent is still the one that the search began with.</summary>
    public void Begin()
    {
        if (tabu is null && incumbent.Best is { } best)
        {
            tabu = new MemeticSearch(instance, incumbent, random, best.Assignment, team.Cancellation);
            if (best.Source == SolutionSource.Start)
            {
                Spend(Math.Min(FirstWorkLimit, FirstStepsFactor * tabu.WorkOfStep * instance.Size * instance.Facilities));
            }
        }
    }

    /// <summary>Goes on with the tabu search for about this many nanoseconds.</summary>
    public void Spend(double work)
    {
        if (tabu is not null)
        {
            long steps = (long)((credit += work) / tabu.WorkOfStep);
            credit -= steps * tabu.WorkOfStep;
            tabu.Run(steps);
        }
    }

    /// <summary>
    /// Goes on with the tabu search until its populations agree on the best cost, for at most about this many nanoseconds of work.
    /// A second search takes half of that, on a spare core or in turns, and reaches the same costs either way.
    /// </summary>
    public void Settle(double work)
    {
        for (; work > 0 && tabu is not null && Agreeing < SettledAgreement; work -= 2 * SettlingStepsFactor * instance.Size * tabu.WorkOfStep)
        {
            partner ??= tabu.Fork();
            team.Run(this, 2);
        }
    }

    void IChunkedJob.Run(int chunk, int member) => (chunk == 0 ? partner : tabu)!.Run(SettlingStepsFactor * instance.Size);

    /// <summary>Rounds a relaxation's solution by the paper's LP (10), and improves the result.</summary>
    public void Round(Subproblem problem, PairList pairs, double[] weights) =>
        Polish(problem.Complete(Rounding.ByAssignment(pairs, weights, assignmentSolver)), SolutionSource.Rounding);

    /// <summary>Runs rank-one ADMM from a random start, and improves each new assignment that it gives.</summary>
    public void RunRankOne(Subproblem problem, Centring centring, int iterations, Action<int[]>? each)
    {
        var admm = new RankOneAdmm(problem, centring, random, team);
        int[] last = [];
        for (int iteration = 0; iteration < iterations; iteration++)
        {
            int[] assignment = problem.Complete(admm.Iterate());
            each?.Invoke(assignment);
            if (!assignment.SequenceEqual(last))
            {
                Polish(last = assignment, SolutionSource.RankOne);
            }
        }
    }

    private void Polish(int[] assignment, SolutionSource source)
    {
        if (instance.IsFeasible(assignment))
        {
            polisher ??= new TabuSearch(instance, incumbent, random, team.Cancellation);
            polisher.Start(assignment);
            polisher.Run(PolishStepsFactor * instance.Size, source);
        }
    }
}

using QapBnB.Heuristics;
using QapBnB.Model;
using QapBnB.Numerics;
using QapBnB.Relaxation;

namespace QapBnB.BranchAndBound;

internal sealed record ImproverTuning
{
    /// <summary>The first tabu search takes this times n^2 steps, which finds most optima up to n = 20.</summary>
    public int FirstStepsFactor { get; init; } = 15;

    /// <summary>
    /// But no more work than this, in about nanoseconds, so that a large problem soon gets a bound too.
    /// </summary>
    public double FirstWorkLimit { get; init; } = 3e8;

    /// <summary>
    /// Local search after rounding takes this many steps per facility, enough to reach a good valley.
    /// </summary>
    public int PolishStepsFactor { get; init; } = 4;

    /// <summary>Two populations often agree on a cost just above the optimum, and this many seldom do.</summary>
    public int SettledAgreement { get; init; } = 3;

    /// <summary>
    /// While settling, the agreement is looked at after this many steps per facility: a few searches.
    /// </summary>
    public int SettlingStepsFactor { get; init; } = 8;
}

/// <summary>One worker's search for better incumbents, paid for by a part of its counted work.</summary>
internal sealed class Improver(
    Instance instance, Incumbent incumbent, Random random, Tuning tuning, CancellationToken cancellation)
{
    private readonly AssignmentSolver<double> assignmentSolver = new();
    private MemeticSearch? tabu;
    private TabuSearch? polisher;

    /// <summary>Work that has been granted, but was too little for a step.</summary>
    private double credit;

    /// <summary>Whether the tabu search has yet to reach its best cost a second time.</summary>
    public bool IsInDoubt => Agreeing < 2;

    private int Agreeing => tabu?.Agreement.Count ?? 0;

    /// <summary>Runs the first tabu search, unless some search has already found an incumbent.</summary>
    public void Begin()
    {
        if (tabu is not null)
        {
            return;
        }

        Solution? best = incumbent.Best;
        tabu = new MemeticSearch(instance, incumbent, random, best?.Assignment, tuning.Memetic, cancellation);
        if (best?.Source is null or SolutionSource.Start or SolutionSource.First or SolutionSource.Current)
        {
            double work = tuning.Improver.FirstStepsFactor * tabu.WorkOfStep * instance.Size * instance.Facilities;
            Spend(Math.Min(tuning.Improver.FirstWorkLimit, work));
        }
    }

    /// <summary>Goes on with the tabu search for about this many nanoseconds.</summary>
    public void Spend(double work)
    {
        if (tabu is not null)
        {
            credit += work;
            long steps = (long)(credit / tabu.WorkOfStep);
            credit -= steps * tabu.WorkOfStep;
            tabu.Run(steps);
        }
    }

    /// <summary>Goes on with it until its populations agree on the best cost, for at most about that long.</summary>
    public void Settle(double work)
    {
        int steps = tuning.Improver.SettlingStepsFactor * instance.Size;
        while (work > 0 && tabu is not null && Agreeing < tuning.Improver.SettledAgreement)
        {
            tabu.Run(steps);
            work -= steps * tabu.WorkOfStep;
        }
    }

    /// <summary>Rounds a relaxation's solution by the paper's LP (10), and improves the result.</summary>
    public void Round(Subproblem problem, EstimatedIterate iterate)
    {
        int[] rounded = Rounding.ByAssignment(iterate.Pairs, iterate.RoundingWeights(), assignmentSolver);
        Polish(problem.Complete(rounded), SolutionSource.Rounding);
    }

    /// <summary>Runs rank-one ADMM from a random start, and improves each new assignment that it gives.</summary>
    public void RunRankOne(Subproblem problem, Centring centring, int iterations, Action<int[]>? each)
    {
        // The relaxation takes larger problems than this does.
        if (problem.Size > RankOneAdmm.LargestSize)
        {
            return;
        }

        var admm = new RankOneAdmm(problem, centring, random, tuning.RankOne, cancellation);
        int[] last = [];
        for (int iteration = 0; iteration < iterations; iteration++)
        {
            int[] assignment = problem.Complete(admm.Iterate());
            each?.Invoke(assignment);
            if (!assignment.SequenceEqual(last))
            {
                Polish(assignment, SolutionSource.RankOne);
                last = assignment;
            }
        }
    }

    /// <summary>The search repairs conflicts and excess moves, but cannot start at a forbidden pair.</summary>
    private void Polish(int[] assignment, SolutionSource source)
    {
        if (!UsesForbiddenPair(assignment))
        {
            polisher ??= new TabuSearch(instance, incumbent, random, cancellation, tuning.Memetic.Tabu);
            polisher.Start(assignment);
            polisher.Run((long)(tuning.Improver.PolishStepsFactor * polisher.Scale), source);
        }
    }

    private bool UsesForbiddenPair(int[] assignment)
    {
        for (int i = 0; i < assignment.Length; i++)
        {
            if (instance.Forbidden.Contains(i, assignment[i]))
            {
                return true;
            }
        }

        return false;
    }
}

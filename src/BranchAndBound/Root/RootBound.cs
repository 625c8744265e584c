using QapBnB.Heuristics;
using QapBnB.Model;
using QapBnB.Numerics;
using QapBnB.Relaxation;
using QapBnB.Relaxation.Reference;

namespace QapBnB.BranchAndBound;

/// <summary>
/// Runs the root's relaxation to convergence, proves its bound, and rounds its solution. The iteration loop is
/// <see cref="Relaxer.Run"/>, and this is its stopping rule.
/// </summary>
internal sealed class RootBound : IStoppingRule
{
    private readonly Problem problem;
    private readonly BoundOptions options;
    private readonly Tuning tuning;
    private readonly Action<BoundResult>? progress;
    private readonly CancellationToken stopping;
    private readonly Subproblem root;
    private readonly Incumbent incumbent;
    private readonly Clock clock = new();
    private readonly List<Check> checks = [];
    private long bound;
    private int certifiedAt;
    private BoundStatus? status;
    private Residuals? residuals;
    private int? rank;
    private double[,]? marginals;
    private LiftedSolution? lifted;

    /// <summary>The LP (10) of the last iterate that was certified.</summary>
    private (PairList Pairs, double[] Weights)? toRound;

    private RootBound(
        Problem problem, BoundOptions options, Tuning tuning, Action<BoundResult>? progress, CancellationToken stopping)
    {
        this.problem = problem;
        this.options = options;
        this.tuning = tuning;
        this.progress = progress;
        this.stopping = stopping;
        root = Subproblem.Root(problem.Instance);
        incumbent = new Incumbent(problem.Instance);
        bound = problem.Instance.TrivialBound();
    }

    private RootBoundTuning Own => tuning.RootBound;

    private int CheckedAt => checks.Count == 0 ? 0 : checks[^1].Iteration;

    public static BoundResult Run(
        Problem problem, BoundOptions options, Action<BoundResult>? progress, CancellationToken cancellation)
    {
        Validate(options);
        (int[]? feasible, string? reason) = Feasibility.Find(problem);
        if (feasible is null)
        {
            return new BoundResult(problem, null) { Status = BoundStatus.Infeasible, Reason = reason };
        }

        using CancellationTokenSource stop = Clock.Stopper(options.TimeLimit, cancellation);
        var run = new RootBound(problem, options, Tuning.Default, progress, stop.Token);
        BoundStatus status;
        try
        {
            status = run.Converge();
        }
        catch (OperationCanceledException)
        {
            status = cancellation.IsCancellationRequested ? BoundStatus.Interrupted : BoundStatus.TimeLimit;
        }

        return run.Finish(status, feasible);
    }

    bool IStoppingRule.IsCheckDue(int iterations)
    {
        int due = (int)Math.Min(options.MaxIterations, (Own.CheckGrowth * CheckedAt) + Own.CheckEvery);
        return iterations >= due;
    }

    bool IStoppingRule.ShouldStop(EstimatedIterate iterate, int iterations)
    {
        checks.Add(new Check(iterations, iterate.Bound));
        residuals = iterate.Residuals;
        if (HasConverged(iterate.Residuals))
        {
            status = BoundStatus.Converged;
        }
        else if (iterations >= options.MaxIterations)
        {
            status = BoundStatus.IterationLimit;
        }

        if (status is not null || iterations >= Own.CertifyGrowth * certifiedAt)
        {
            certifiedAt = iterations;
            CertifyAndRound(iterate);
            if (options.Tolerance is null && bound >= incumbent.Cutoff)
            {
                status ??= BoundStatus.Optimal;
            }
        }

        progress?.Invoke(Result(BoundStatus.Running));
        return status is not null;
    }

    private static void Validate(BoundOptions options)
    {
        SolveOptions.ValidateShared(options.TimeLimit, options.Threads);
        SolveOptions.Require(options.Tolerance is null or (> 0 and < 1), "The tolerance must lie between 0 and 1.");
        SolveOptions.Require(options.MaxIterations >= 1, "The number of iterations must be at least 1.");
        bool isReference = options.Method == BoundMethod.Reference;
        SolveOptions.Require(options.Box || isReference, "The gangster polytope needs BoundMethod.Reference.");
        SolveOptions.Require(!options.Cuts || !isReference, "Cuts need BoundMethod.Fast.");
    }

    private BoundStatus Converge()
    {
        bound = Math.Max(bound, new GilmoreLawlerBound(stopping).Evaluate(root).Value);
        if (root.Size is < 2 or > Relaxer.LargestSize)
        {
            return BoundStatus.NotRelaxed;
        }

        using var team = new Team(options.Threads ?? Environment.ProcessorCount, stopping);
        team.Width = team.Capacity;
        Relaxer relaxer = MakeRelaxer(team);
        relaxer.Load(root);
        if (relaxer.Run(this) is not { } last)
        {
            return BoundStatus.NotRelaxed;
        }

        double threshold = Own.RankThreshold + last.Residuals.Primal;
        rank = Cholesky.Rank(last.Pairs.Count, last.Primal, threshold, stopping);
        return status!.Value;
    }

    private Relaxer MakeRelaxer(Team team)
    {
        RelaxationTuning relaxation = tuning.Relaxation;
        return options.Method == BoundMethod.Reference
            ? new ReferenceRelaxer(team, relaxation, options.Box)
            : new RootRelaxer(team, relaxation, options.Cuts ? Regions.Find(root, relaxation.Regions) : null);
    }

    private bool HasConverged(Residuals now)
    {
        double residual = Math.Max(now.Primal, now.Dual);
        bool maySettle = options is { Tolerance: null, Method: BoundMethod.Fast } && residual < Own.SettledResidual;
        return residual <= (options.Tolerance ?? BoundOptions.DefaultTolerance) || (maySettle && HasSettled());
    }

    /// <summary>Whether the float bound has hardly moved over the window, which must hold three checks.</summary>
    private bool HasSettled()
    {
        Check now = checks[^1];
        double window = Own.SettledWindow * now.Iteration;
        int first = Math.Max(0, checks.FindLastIndex(check => now.Iteration - check.Iteration >= window));
        List<double> recent = checks[first..].ConvertAll(check => check.Bound);
        double negligible = Math.Max(
            Own.SettledChange * Math.Abs(now.Bound), Own.SettledFractionOfStep * problem.Instance.CostStep);
        return recent.Count > 2 && recent.Max() - recent.Min() <= negligible;
    }

    /// <summary>
    /// Also copies what the report needs of the iterate, since a time limit ends the run without one.
    /// </summary>
    private void CertifyAndRound(EstimatedIterate iterate)
    {
        bound = Math.Max(bound, iterate.Certify(ExactBound.FineBits).Value);
        marginals = MarginalTable(iterate.Pairs, iterate.Marginals());
        lifted = options.KeepY ? new LiftedSolution(root, iterate.Pairs, iterate.Primal) : null;

        double[] weights = iterate.RoundingWeights();
        toRound = (iterate.Pairs, weights);
        Polish(root.Complete(Rounding.ByAssignment(iterate.Pairs, weights, new())), root.Size, stopping);
    }

    /// <summary>By the problem's own facilities, without the dummies on spare locations.</summary>
    private double[,] MarginalTable(PairList pairs, double[] diagonal)
    {
        var table = new double[problem.FacilityCount, problem.LocationCount];
        foreach (Pair pair in root.Fixed)
        {
            table[pair.Facility, pair.Location] = 1;
        }

        foreach ((Pair pair, double marginal) in pairs.Global.Zip(diagonal))
        {
            if (pair.Facility < problem.FacilityCount)
            {
                table[pair.Facility, pair.Location] = marginal;
            }
        }

        return table;
    }

    private BoundResult Finish(BoundStatus reached, int[] feasible)
    {
        int[]? rounded = null;
        if (toRound is var (pairs, weights))
        {
            int[]? bySolver = Rounding.BySolver(pairs, weights, options.RoundingSolver);
            rounded = root.Complete(bySolver ?? Rounding.ByAssignment(pairs, weights, new()));
        }

        Polish(rounded ?? feasible, (long)Own.PolishStepsFactor * root.Size * root.Size, CancellationToken.None);
        if (reached != BoundStatus.Interrupted && bound >= incumbent.Cutoff)
        {
            reached = Precision.Suffices(problem, incumbent.Best) ? BoundStatus.Optimal : BoundStatus.PrecisionLimit;
        }

        return Result(reached, rounded is null ? null : problem.Evaluate(rounded[..problem.FacilityCount]));
    }

    private void Polish(int[] assignment, long steps, CancellationToken cancellation)
    {
        incumbent.Offer(assignment, SolutionSource.Rounding);
        var tabu = new TabuSearch(problem.Instance, incumbent, new Random(0), cancellation, tuning.Memetic.Tabu);
        tabu.Start(assignment);
        tabu.Run(Math.Min(steps, (long)(Own.PolishWorkLimit / tabu.WorkOfStep)), SolutionSource.Rounding);
    }

    private BoundResult Result(BoundStatus reached, decimal? rounded = null) => new(problem, incumbent.Best)
    {
        Status = reached,
        Reason = ReasonFor(reached),
        Bound = problem.BoundOf(bound),
        Iterations = CheckedAt,
        Elapsed = TimeSpan.FromSeconds(clock.Seconds),
        DualValue = checks.Count == 0 ? null : problem.ValueOf(checks[^1].Bound),
        PrimalResidual = residuals?.Primal,
        DualResidual = residuals?.Dual,
        Rank = rank,
        RoundedObjective = rounded,
        Marginals = marginals,
        Y = lifted,
    };

    private string? ReasonFor(BoundStatus reached)
    {
        if (reached == BoundStatus.PrecisionLimit)
        {
            return Precision.Explanation;
        }

        return root.Size > Relaxer.LargestSize
            ? $"With {root.Size} free locations the problem is too large for the relaxation, which takes up to "
                + $"{Relaxer.LargestSize}; this is the Gilmore-Lawler bound."
            : null;
    }
}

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
    private readonly CheckSchedule schedule;
    private long bound;
    private Relaxer? relaxer;
    private string? whyNotRelaxed;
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
        schedule = new CheckSchedule(options, tuning.RootBound);
        bound = problem.Instance.TrivialBound();
    }

    private RootBoundTuning Own => tuning.RootBound;

    /// <summary>Without an assignment, the cutoff lies above all costs.</summary>
    private bool IsProvenInfeasible => incumbent.Best is null && bound >= incumbent.Cutoff;

    private int CheckedAt => checks.Count == 0 ? 0 : checks[^1].Iteration;

    public static BoundResult Run(
        Problem problem,
        BoundOptions options,
        Action<BoundResult>? progress,
        CancellationToken cancellation,
        Tuning? tuning = null)
    {
        Validate(options);
        (int[]? first, string? reason) = Feasibility.Find(problem);
        if (first is null)
        {
            return new BoundResult(problem, null) { Status = BoundStatus.Infeasible, Reason = reason };
        }

        using CancellationTokenSource stop = Clock.Stopper(options.TimeLimit, cancellation);
        var run = new RootBound(problem, options, tuning ?? Tuning.Default, progress, stop.Token);
        BoundStatus status;
        try
        {
            status = run.Converge(first);
        }
        catch (OperationCanceledException)
        {
            status = cancellation.IsCancellationRequested ? BoundStatus.Interrupted : BoundStatus.TimeLimit;
        }

        return run.Finish(status, first);
    }

    bool IStoppingRule.IsCheckDue(int iterations) => schedule.IsCheckDue(iterations, clock.Seconds);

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

        if (status is not null || schedule.IsCertificateDue)
        {
            CertifyAndRound(iterate);
            schedule.Certified(clock.Seconds);
            if (IsProvenInfeasible || (options.Tolerance is null && bound >= incumbent.Cutoff))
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

    private BoundStatus Converge(int[] first)
    {
        incumbent.Offer(first, SolutionSource.Rounding);
        bound = Math.Max(bound, new GilmoreLawlerBound(stopping).Evaluate(root).Value);
        bound = Math.Max(bound, EigenvalueBound.Evaluate(root, stopping)?.Value ?? bound);
        progress?.Invoke(Result(BoundStatus.Running));
        var settings = new SearchSettings(new SolveOptions { Threads = 1, Method = options.Method });
        var memory = new MemoryPlan(problem.Instance, settings, new Structure(problem.Instance, settings));
        whyNotRelaxed = memory.WhyRootIsTooLarge;
        if (root.Size < 2 || whyNotRelaxed is not null || IsProvenInfeasible)
        {
            return BoundStatus.NotRelaxed;
        }

        // The relaxation tells huge costs from the others by the gap to an assignment.
        Polish(first, (long)Own.FirstStepsFactor * root.Size, stopping);
        using var team = new Team(options.Threads ?? Environment.ProcessorCount, stopping);
        team.Width = team.Capacity;
        relaxer = MakeRelaxer(team, memory);
        long deadline = Clock.Deadline(options.TimeLimit * Own.StartFraction);
        relaxer.Load(root, null, (double)incumbent.Cutoff - bound, deadline, incumbent.Cutoff, incumbent.Best);
        schedule.Begin(clock.Seconds);
        if (relaxer.Run(this) is not { } last)
        {
            return BoundStatus.NotRelaxed;
        }

        double threshold = Own.RankThreshold + last.Residuals.Primal;
        rank = Cholesky.Rank(PairsOfY(last).Count, last.Primal, threshold, stopping);
        return status!.Value;
    }

    private Relaxer MakeRelaxer(Team team, MemoryPlan memory)
    {
        RelaxationTuning relaxation = tuning.Relaxation;
        if (options.Method == BoundMethod.Reference)
        {
            return new ReferenceRelaxer(team, relaxation, options.Box);
        }

        // Without their sets the regions give no cuts, but still tell the iteration that a small rank will do.
        Regions? found = Regions.Find(root, relaxation.Regions);
        Regions? regions = options.Cuts || found is null ? found : found with { Sets = [] };
        return new RootRelaxer(team, relaxation, regions, Twins.Find(root)) { MemoryLimit = memory.Limit };
    }

    private PairList PairsOfY(EstimatedIterate iterate) => (relaxer as RootRelaxer)?.Pairs ?? iterate.Pairs;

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
        // Fine integers take four times as long, and matter only for the last digits.
        bool mayClose = iterate.Bound > incumbent.Cutoff - problem.Instance.CostStep;
        bool isFine = status is not null || mayClose || iterate.Residuals.Primal < Own.SettledResidual;
        bound = Math.Max(bound, iterate.Certify(isFine ? ExactBound.FineBits : ExactBound.CoarseBits).Value);
        marginals = MarginalTable(iterate.Pairs, iterate.Marginals());
        lifted = options.KeepY ? new LiftedSolution(root, PairsOfY(iterate), iterate.Primal) : null;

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

    private BoundResult Finish(BoundStatus reached, int[] first)
    {
        if (IsProvenInfeasible)
        {
            return Result(BoundStatus.Infeasible);
        }

        int[]? rounded = null;
        if (toRound is var (pairs, weights))
        {
            // A general solver would take far longer than the relaxation on the pairs of many dummies.
            bool isSmall = pairs.Count <= RelaxationSize.MostPairs;
            int[]? bySolver = isSmall ? Rounding.BySolver(pairs, weights, options.RoundingSolver) : null;
            rounded = root.Complete(bySolver ?? Rounding.ByAssignment(pairs, weights, new()));
        }

        Polish(rounded ?? first, (long)Own.PolishStepsFactor * root.Size * root.Size, CancellationToken.None);
        if (reached != BoundStatus.Interrupted && bound >= incumbent.Cutoff)
        {
            reached = Precision.Suffices(problem, incumbent.Best) ? BoundStatus.Optimal : BoundStatus.PrecisionLimit;
        }

        bool keepsRules = rounded is not null && problem.Instance.IsFeasible(rounded);
        return Result(reached, keepsRules ? problem.Evaluate(rounded![..problem.FacilityCount]) : null);
    }

    /// <summary>The assignment may break the rules between facilities, which the local search then repairs.</summary>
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
        Bound = IsProvenInfeasible ? null : problem.BoundOf(bound),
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

    private string? ReasonFor(BoundStatus reached) => reached switch
    {
        BoundStatus.PrecisionLimit => Precision.Explanation,
        BoundStatus.Infeasible => "The bound proves that no assignment keeps all the rules.",
        _ => whyNotRelaxed,
    };
}

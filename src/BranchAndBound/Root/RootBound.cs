using QapBnB.Heuristics;
using QapBnB.Model;
using QapBnB.Numerics;
using QapBnB.Relaxation;
using QapBnB.Relaxation.Reference;

namespace QapBnB.BranchAndBound;

/// <summary>Runs the root's relaxation to convergence, proves its bound, and rounds its solution.</summary>
internal sealed class RootBound
{
    /// <summary>The bound has settled once the last third of the iterations moved it by less than this share of itself.</summary>
    private const double SettledChange = 2e-5;

    /// <summary>And the residuals are below this, so that it is not just pausing.</summary>
    private const double SettledResidual = 2e-3;

    /// <summary>Each check and each certificate waits for the iterations to grow by these factors, so neither takes much of the time.</summary>
    private const double CheckGrowth = 1.02, CertifyGrowth = 1.15;

    /// <summary>The final local search takes this many times n^2 steps, within a tenth of a second's work.</summary>
    private const int PolishFactor = 20;

    private const double PolishWorkLimit = 1e8;

    /// <summary>Pivots of Y below this count as zero in its rank.</summary>
    private const double RankThreshold = 1e-4;

    private readonly Problem problem;
    private readonly BoundOptions options;
    private readonly Subproblem root;
    private readonly Incumbent incumbent;
    private readonly Clock clock = new();
    private readonly List<Check> checks = [];
    private long bound;
    private (PairList Pairs, double[] Weights)? toRound;
    private BoundReport state = new(null, 0, 0);

    private RootBound(Problem problem, BoundOptions options) =>
        (this.problem, this.options, root, incumbent, bound) = (problem, options, Subproblem.Root(problem.Instance), new Incumbent(problem.Instance), problem.Instance.TrivialBound());

    public static BoundReport Run(Problem problem, BoundOptions options, Action<BoundReport>? progress, CancellationToken cancellation)
    {
        SolveOptions.ValidateShared(options.TimeLimit, options.Threads);
        SolveOptions.Require(options.Tolerance is null or (> 0 and < 1), "The tolerance must lie between 0 and 1.");
        SolveOptions.Require(options.MaxIterations >= 1, "The number of iterations must be at least 1.");
        SolveOptions.Require(options.Box || options.Method == BoundMethod.Reference, "The gangster polytope needs BoundMethod.Reference.");
        SolveOptions.Require(!options.Cuts || options.Method == BoundMethod.Fast, "Cuts need BoundMethod.Fast.");
        (int[]? feasible, string? reason) = Feasibility.Find(problem);
        return feasible is null ? new BoundReport(BoundStatus.Infeasible, 0, 0) { Reason = reason } : new RootBound(problem, options).Run(feasible, progress, cancellation);
    }

    private BoundReport Run(int[] feasible, Action<BoundReport>? progress, CancellationToken cancellation)
    {
        BoundStatus status;
        using (CancellationTokenSource stop = Clock.Stopper(options.TimeLimit, cancellation))
        using (var team = new Team(options.Threads ?? Environment.ProcessorCount, stop.Token))
        {
            try
            {
                team.Width = team.Capacity;
                bound = Math.Max(bound, new GilmoreLawlerBound(stop.Token).Evaluate(root).Value);
                status = root.Size is >= 2 and <= Relaxer.LargestSize ? Converge(team, progress) : BoundStatus.NotRelaxed;
            }
            catch (OperationCanceledException)
            {
                status = cancellation.IsCancellationRequested ? BoundStatus.Interrupted : BoundStatus.TimeLimit;
            }
        }

        int[]? rounded = toRound is var (pairs, weights) ? root.Complete(Rounding.BySolver(pairs, weights, options.RoundingSolver) ?? Rounding.ByAssignment(pairs, weights, new())) : null;
        using var alone = new Team(1, CancellationToken.None);
        Polish(rounded ?? feasible, alone, PolishFactor * root.Size * root.Size);
        return Report() with
        {
            Status = status != BoundStatus.Interrupted && bound >= incumbent.Cutoff ? BoundStatus.Optimal : status,
            Rounded = rounded is null ? null : problem.Evaluate(rounded[..problem.FacilityCount]),
            Reason = root.Size > Relaxer.LargestSize
                ? $"With {root.Size} free locations the problem is too large for the relaxation, which takes up to {Relaxer.LargestSize}; this is the Gilmore-Lawler bound."
                : null,
        };
    }

    private BoundStatus Converge(Team team, Action<BoundReport>? progress)
    {
        ConvergingRelaxer relaxer = options.Method == BoundMethod.Reference ? new ReferenceRelaxer(team, options.Box) : new RootRelaxer(team, options.Cuts ? Regions.Find(root) : null);
        relaxer.Load(root, null, 0, long.MaxValue);
        for (int iteration = 0, certifiedAt = 0; ;)
        {
            for (int end = (int)Math.Min(options.MaxIterations, (CheckGrowth * iteration) + 10); iteration < end; iteration++)
            {
                relaxer.Iterate();
            }

            double value = relaxer.Estimate();
            if (double.IsNaN(value))
            {
                return BoundStatus.NotRelaxed;
            }

            checks.Add(new Check(iteration, value));
            state = state with { Iterations = iteration, Value = problem.ValueOf(value), Residuals = relaxer.Residuals };
            BoundStatus? status = HasConverged(relaxer) ? BoundStatus.Converged : iteration >= options.MaxIterations ? BoundStatus.IterationLimit : null;
            if (status is not null || iteration >= CertifyGrowth * certifiedAt)
            {
                (bound, certifiedAt) = (Math.Max(bound, relaxer.Certify(root, ExactBound.FineBits).Value), iteration);
                state = state with
                {
                    Marginals = MarginalTable(relaxer.Pairs, relaxer.Marginals),
                    Y = options.KeepY ? new LiftedSolution(root, relaxer.Pairs, relaxer.Primal) : null,
                };
                toRound = (relaxer.Pairs, relaxer.RoundingWeights());
                Polish(root.Complete(Rounding.ByAssignment(relaxer.Pairs, toRound.Value.Weights, new())), team, root.Size);
                status ??= options.Tolerance is null && bound >= incumbent.Cutoff ? BoundStatus.Optimal : null;
            }

            progress?.Invoke(Report());
            if (status is { } final)
            {
                state = state with { Rank = Cholesky.Rank(relaxer.Pairs.Count, relaxer.Primal, RankThreshold + relaxer.Residuals.Primal, team.Cancellation) };
                return final;
            }
        }
    }

    /// <summary>By the problem's own facilities, without the dummies on spare locations.</summary>
    private double[,] MarginalTable(PairList pairs, double[] marginals)
    {
        var table = new double[problem.FacilityCount, problem.LocationCount];
        foreach (Pair pair in root.Fixed)
        {
            table[pair.Facility, pair.Location] = 1;
        }

        foreach ((Pair pair, double marginal) in pairs.Global.Zip(marginals))
        {
            if (pair.Facility < problem.FacilityCount)
            {
                table[pair.Facility, pair.Location] = marginal;
            }
        }

        return table;
    }

    private bool HasConverged(ConvergingRelaxer relaxer)
    {
        double residual = Math.Max(relaxer.Residuals.Primal, relaxer.Residuals.Dual);
        Check now = checks[^1];
        List<double> recent = [.. checks.Skip(Math.Max(0, checks.FindLastIndex(check => 3L * check.Iteration <= 2L * now.Iteration))).Select(check => check.Bound)];
        return residual <= (options.Tolerance ?? BoundOptions.DefaultTolerance)
            || (options is { Tolerance: null, Method: BoundMethod.Fast } && residual < SettledResidual && recent.Count > 2
                && recent.Max() - recent.Min() <= Math.Max(SettledChange * Math.Abs(now.Bound), 0.02 * problem.Instance.CostStep));
    }

    private void Polish(int[] assignment, Team team, long steps)
    {
        incumbent.Offer(assignment, SolutionSource.Rounding);
        var tabu = new TabuSearch(problem.Instance, incumbent, new Random(0), team.Cancellation);
        tabu.Start(assignment);
        tabu.Run(Math.Min(steps, (long)(PolishWorkLimit / tabu.WorkOfStep)), SolutionSource.Rounding);
    }

    private BoundReport Report() => state with
    {
        Seconds = clock.Seconds,
        Bound = problem.BoundOf(bound),
        Objective = incumbent.Best is { } best ? problem.ObjectiveOf(best) : null,
        Assignment = incumbent.Best?.Assignment[..problem.FacilityCount] ?? [],
    };
}

using System.Diagnostics;
using QapBnB.Model;
using QapBnB.Numerics;
using QapBnB.Relaxation;
using QapBnB.Relaxation.Reference;

namespace QapBnB.BranchAndBound;

/// <summary>One worker's way through a node: the cheap bound, the cheap search if it is cheaper, the relaxation, then branching.</summary>
internal sealed class NodeSolver
{
    /// <summary>The tabu search goes on for this share of the work, in case the first one missed the optimum.</summary>
    private const double TabuShare = 0.015;

    /// <summary>Where nodes are too large to relax, no proof is in sight and the incumbent is what counts.</summary>
    private const double TabuShareWithoutRelaxation = 4;

    /// <summary>A cold node takes about this many times the work of a warm one.</summary>
    private const double ColdFactor = 5;

    /// <summary>The longest single cheap search, so that bounds, checkpoints and the other workers do not wait long for it.</summary>
    private const double CheapWorkLimit = 1e9;

    /// <summary>With two facilities left, each choice is a leaf.</summary>
    private const int SmallestRelaxed = 3;

    /// <summary>The cheap search is chosen below this share of the relaxation's work, since its prediction errs on the low side.</summary>
    private const double CheapShare = 0.5;

    /// <summary>
    /// A warm node on which the cheap search looks short is easy for the relaxation too, and often pruned at its first check.
    /// So beyond what even the smallest such node costs, the search gets only this share.
    /// </summary>
    private const double WarmCheapShare = 0.2, SmallNodeWork = 1e6;

    /// <summary>On some problems the prediction is mostly far too low. A search given up halves the next budgets, down to this share, and a finished one doubles them.</summary>
    private const double LeastTrust = 1.0 / 16;

    /// <summary>While the root's incumbent is in doubt, so is the prediction, and the cheap search gets this share of its budget regardless.</summary>
    private const double RootTrialShare = 0.15;

    /// <summary>Up to this size the cheap search takes about as long as making a child, so it runs even where a choice is forced.</summary>
    private const int LargestSearchedWhole = 10;

    /// <summary>Before the root is relaxed, tabu search gets up to one warm node's work, but no more than this.</summary>
    private const double SettlingWorkLimit = 1e9;

    /// <summary>About a tenth of the root's work. Rank-one ADMM seldom beats tabu search, so it runs only where that is in doubt.</summary>
    private const int RankOneIterations = 40;

    private readonly SearchContext context;
    private readonly int worker, largestRelaxed;
    private readonly Team team;
    private readonly CancellationToken cancellation;
    private readonly Random random;
    private readonly Improver? improver;
    private readonly Structure structure;
    private readonly Lazy<Relaxer> relaxer;
    private readonly GilmoreLawlerBound cheapBound;
    private readonly GilmoreLawlerSearch cheapSearch;
    private double trust = 1;

    public NodeSolver(SearchContext context, int worker, Team team, Structure structure)
    {
        SearchSettings settings = context.Settings;
        (this.context, this.worker, this.structure, this.team, cancellation) = (context, worker, structure, team, team.Cancellation);
        largestRelaxed = settings.LargestRelaxed(context.Instance.Size);
        random = new Random(unchecked((settings.Options.Seed * SolveOptions.MaxThreads) + worker));
        improver = settings.Heuristics ? new Improver(context.Instance, Incumbent, random, team) : null;
        relaxer = new Lazy<Relaxer>(() => settings.Options.Method == BoundMethod.Reference
            ? new ReferenceRelaxer(team)
            : new FastRelaxer(team, structure.Centring, structure.Regions, structure.Twins));
        cheapBound = new GilmoreLawlerBound(cancellation);
        cheapSearch = GilmoreLawlerSearch.For(context.Instance, Incumbent, cancellation);
    }

    private Incumbent Incumbent => context.Incumbent;

    public NodeReport Solve(Node node)
    {
        context.Settings.BeforeNode?.Invoke(node);
        var visit = new NodeVisit(node, context, worker);
        try
        {
            improver?.Begin();
            visit.Charge(Phase.Heuristics);
            BoundCheaply(visit);
            long deadline = Clock.Deadline(context.Settings.Options.NodeTimeLimit);
            if (!visit.IsClosed)
            {
                Resolve(visit, deadline);
            }
        }
        catch (OperationCanceledException) when (cancellation.IsCancellationRequested)
        {
            // The report keeps whatever bound the node has reached.
        }

        return visit.Report();
    }

    private void BoundCheaply(NodeVisit visit)
    {
        Subproblem problem = visit.Problem;
        if (problem.Size == 0)
        {
            Incumbent.Offer(problem.Complete([]), SolutionSource.Leaf);
        }

        if (context.Settings.CheapSearch || problem.Size == 0)
        {
            DualBound bound = cheapBound.Evaluate(problem);
            visit.Raise(bound);
            visit.Work += Math.Pow(problem.Size, 3);
        }

        visit.Charge(Phase.Cheap);
    }

    private void Resolve(NodeVisit visit, long deadline)
    {
        visit.Discard();
        var brancher = new Brancher(visit.Problem, cancellation);
        Line? forced = brancher.ForcedLine();
        visit.Charge(Phase.Branching);
        if (forced is null || visit.Problem.Size <= LargestSearchedWhole)
        {
            SearchCheaply(visit, deadline);
        }

        if (forced is null && !visit.IsClosed)
        {
            Relax(visit, deadline);
        }

        Improve(visit);
        if (!visit.IsClosed)
        {
            visit.Discard();
            Branch(visit, brancher, forced);
        }
    }

    /// <summary>Searches the node through, if that is predicted to cost no more than relaxing it.</summary>
    private void SearchCheaply(NodeVisit visit, long deadline)
    {
        if (!context.Settings.CheapSearch || visit.Problem.Size > 2 * Relaxer.LargestSize)
        {
            return;
        }

        double work = Relaxer.Work(visit.Problem, structure.Twins);
        double worth = visit.Node.Warm is null ? CheapShare * ColdFactor * work : Math.Min(CheapShare * work, SmallNodeWork + (WarmCheapShare * work));
        double budget = Math.Min(CheapWorkLimit, trust * worth);
        budget = Math.Min(budget, context.Settings.Options.NodeTimeLimit?.TotalNanoseconds * CheapShare ?? budget);
        for (int attempt = 0; attempt < 2; attempt++)
        {
            double trial = visit.IsRoot && improver?.IsInDoubt != false ? RootTrialShare * budget : 0;
            Exhaustion? exhaustion = cheapSearch.TryExhaust(visit.Problem, budget, trial, deadline, random);
            visit.Searched(exhaustion, cheapSearch.Nodes);
            visit.Work += cheapSearch.Work;
            trust = Math.Clamp(trust * (exhaustion is not null ? 2 : !visit.IsRoot && cheapSearch.Work > budget ? 0.5 : 1), LeastTrust, 1);
            visit.Charge(Phase.Cheap);

            // A better incumbent can shrink the cheap search by orders of magnitude. A node time limit is left to the relaxation.
            if (visit.IsClosed || attempt > 0 || !visit.IsRoot || visit.Problem.Size > largestRelaxed || deadline < long.MaxValue || !TrySettle(visit))
            {
                return;
            }
        }
    }

    /// <summary>The top nodes are branched for the incumbent of the moment, and a poor one leaves a larger tree. Whether it found a better one.</summary>
    private bool TrySettle(NodeVisit visit)
    {
        long before = Incumbent.Cutoff;
        improver?.Settle(Math.Min(SettlingWorkLimit, Relaxer.Work(visit.Problem, structure.Twins)));
        if (improver is { IsInDoubt: true })
        {
            improver.RunRankOne(visit.Problem, structure.Centring, RankOneIterations, null);
        }

        visit.Charge(Phase.Heuristics);
        return Incumbent.Cutoff < before;
    }

    private void Relax(NodeVisit visit, long deadline)
    {
        Subproblem problem = visit.Problem;
        if (Stopwatch.GetTimestamp() >= deadline)
        {
            visit.Stop = StopReason.NodeTimeLimit;
        }
        else if (context.Settings.Relaxation && problem.Size >= SmallestRelaxed && problem.Size <= largestRelaxed)
        {
            visit.Work += Relaxer.Work(problem, structure.Twins);
            visit.Relaxed(relaxer.Value.Run(problem, visit.Node.Warm, visit.Node.Bound, Incumbent, deadline, visit.Announce));
            visit.Charge(Phase.Relaxation);
        }
    }

    private void Improve(NodeVisit visit)
    {
        if (visit.HasIterate)
        {
            improver?.Round(visit.Problem, relaxer.Value.Pairs, relaxer.Value.RoundingWeights());
        }

        improver?.Spend(visit.Work * (visit.Problem.Size > largestRelaxed ? TabuShareWithoutRelaxation : TabuShare));
        visit.Charge(Phase.Heuristics);
    }

    private void Branch(NodeVisit visit, Brancher brancher, Line? forced)
    {
        cancellation.ThrowIfCancellationRequested();
        Subproblem problem = visit.Problem;
        Forecast forecast = visit.HasIterate
            ? new Forecast(problem, relaxer.Value, Math.Max(1, Incumbent.Cutoff - visit.LastBound!.Value))
            : new Forecast(problem, visit.LastBound, Incumbent.Cutoff);
        WarmStart? warm = !context.Settings.WarmStarts ? null
            : visit.HasIterate ? relaxer.Value.Save(problem)
            : visit.Stop == StopReason.Diverged ? null
            : visit.Node.Warm;
        visit.Branch(brancher.Split(forced ?? brancher.Best(forecast), forecast.Weights), forecast.Weights, warm);
        visit.Charge(Phase.Branching);
    }
}

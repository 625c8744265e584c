using QapBnB.Model;
using QapBnB.Numerics;
using QapBnB.Relaxation;
using QapBnB.Relaxation.Reference;

namespace QapBnB.BranchAndBound;

/// <summary>What the relaxation learns of an instance once, for all workers.</summary>
internal sealed record Structure(Centring Centring, Regions? Regions);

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

    private static readonly double CheapFactor = Knob.Get("gl", 0.5);

    private readonly SearchContext context;
    private readonly int worker, largestRelaxed;
    private readonly CancellationToken cancellation;
    private readonly Random random;
    private readonly Improver? improver;
    private readonly Lazy<Relaxer> relaxer;
    private readonly GilmoreLawlerBound cheapBound;
    private readonly GilmoreLawlerSearch cheapSearch;

    public NodeSolver(SearchContext context, int worker, Team team, Lazy<Structure> structure)
    {
        SearchSettings settings = context.Settings;
        (this.context, this.worker, cancellation) = (context, worker, team.Cancellation);
        largestRelaxed = settings.LargestRelaxed(context.Instance.Size);
        random = new Random(unchecked((settings.Options.Seed * SolveOptions.MaxThreads) + worker));
        improver = settings.Heuristics ? new Improver(context.Instance, Incumbent, random, team) : null;
        relaxer = new Lazy<Relaxer>(() => settings.Options.Method == BoundMethod.Reference
            ? new ReferenceRelaxer(team)
            : new FastRelaxer(team, structure.Value.Centring, settings.Cuts ? structure.Value.Regions : null));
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
            BoundCheaply(visit);
            improver?.Begin();
            visit.Charge(Phase.Heuristics);
            long deadline = Clock.Deadline(context.Settings.Options.NodeTimeLimit);
            if (!visit.IsClosed)
            {
                visit.Discard();
                SearchCheaply(visit, deadline);
            }

            if (!visit.IsClosed)
            {
                Relax(visit, deadline);
            }

            Improve(visit);
            if (!visit.IsClosed)
            {
                visit.Discard();
                Branch(visit);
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

    /// <summary>Searches the node through, if that is predicted to cost no more than relaxing it.</summary>
    private void SearchCheaply(NodeVisit visit, long deadline)
    {
        if (context.Settings.CheapSearch && visit.Problem.Size <= 2 * Relaxer.LargestSize)
        {
            double budget = CheapFactor * Relaxer.Work(visit.OpenPairs) * (visit.Node.Warm is null ? ColdFactor : 1);
            Exhaustion? exhaustion = cheapSearch.TryExhaust(visit.Problem, Math.Min(budget, CheapWorkLimit), deadline, random);
            visit.Searched(exhaustion, cheapSearch.Nodes, deadline);
            visit.Work += cheapSearch.Work;
            visit.Charge(Phase.Cheap);
        }
    }

    private void Relax(NodeVisit visit, long deadline)
    {
        Subproblem problem = visit.Problem;
        if (context.Settings.Relaxation && problem.Size >= SmallestRelaxed && problem.Size <= largestRelaxed && Brancher.ForcedLine(problem) is null)
        {
            visit.Work += Relaxer.Work(visit.OpenPairs);
            visit.Relaxed(relaxer.Value.Run(problem, visit.Node.Warm, Incumbent, deadline));
            visit.Charge(Phase.Relaxation);
        }
    }

    private void Improve(NodeVisit visit)
    {
        if (visit.HasIterate)
        {
            improver?.Round(visit.Problem, relaxer.Value.Pairs, relaxer.Value.RoundingWeights(), bySimplex: visit.Node.Parent == 0);
        }

        improver?.Spend(visit.Work * (visit.Problem.Size > largestRelaxed ? TabuShareWithoutRelaxation : TabuShare));
        visit.Charge(Phase.Heuristics);
    }

    private void Branch(NodeVisit visit)
    {
        cancellation.ThrowIfCancellationRequested();
        Subproblem problem = visit.Problem;
        var brancher = new Brancher(problem, cancellation);
        double[] weights = visit.HasIterate
            ? Brancher.WeightsFrom(relaxer.Value.Pairs, relaxer.Value.Marginals)
            : Brancher.WeightsFrom(problem, visit.LastBound, Incumbent.Cutoff);
        WarmStart? warm = !context.Settings.WarmStarts ? null
            : visit.HasIterate ? relaxer.Value.Save(problem)
            : visit.Stop == StopReason.Diverged ? null
            : visit.Node.Warm;
        visit.Branch(brancher.Split(brancher.Rank(weights)[0], weights), weights, warm);
        visit.Charge(Phase.Branching);
    }
}

using System.Diagnostics;
using QapBnB.Model;
using QapBnB.Numerics;
using QapBnB.Relaxation;
using QapBnB.Relaxation.Reference;

namespace QapBnB.BranchAndBound;

/// <summary>
/// One worker's way through a node: the Gilmore-Lawler bound, its search if that is cheaper than the relaxation, the
/// relaxation, then branching. <see cref="WorkBudget"/> decides what each may cost.
/// </summary>
internal sealed class NodeSolver
{
    private readonly SearchContext context;
    private readonly int worker;
    private readonly Structure structure;
    private readonly CancellationToken cancellation;
    private readonly WorkBudget budget;
    private readonly TabuBudget tabuBudget;
    private readonly Random random;
    private readonly Improver? improver;
    private readonly Lazy<NodeRelaxer> relaxer;
    private readonly GilmoreLawlerBound gilmoreLawlerBound;
    private readonly GilmoreLawlerSearch gilmoreLawlerSearch;

    public NodeSolver(SearchContext context, int worker, Team team)
    {
        this.context = context;
        this.worker = worker;
        structure = context.Structure;
        cancellation = team.Cancellation;
        Tuning tuning = Settings.Tuning;
        budget = new WorkBudget(Settings, structure, context.Memory);
        tabuBudget = new TabuBudget(Settings, budget);
        random = new Random(unchecked((Settings.Options.Seed * SolveOptions.MaxThreads) + worker));
        improver = Settings.Heuristics ? new Improver(context.Instance, Incumbent, random, tuning, cancellation) : null;
        relaxer = new Lazy<NodeRelaxer>(() => MakeRelaxer(team));
        gilmoreLawlerBound = new GilmoreLawlerBound(cancellation);
        gilmoreLawlerSearch = new GilmoreLawlerSearch(Incumbent, tuning.GilmoreLawler, cancellation);
    }

    private SearchSettings Settings => context.Settings;

    private Incumbent Incumbent => context.Incumbent;

    public NodeReport Solve(Node node)
    {
        Settings.BeforeNode?.Invoke(node);
        var visit = new NodeVisit(node, context, worker);
        try
        {
            improver?.Begin();
            visit.Charge(Phase.Heuristics);
            BoundByGilmoreLawler(visit);
            BoundByEigenvalues(visit);
            long deadline = Clock.Deadline(Settings.Options.NodeTimeLimit);
            if (!visit.IsClosed)
            {
                CloseOrBranch(visit, deadline);
            }
        }
        catch (OperationCanceledException) when (cancellation.IsCancellationRequested)
        {
            // The report keeps whatever bound the node has reached.
        }

        return visit.Report();
    }

    private NodeRelaxer MakeRelaxer(Team team)
    {
        RelaxationTuning tuning = Settings.Tuning.Relaxation;
        if (Settings.Options.Method == BoundMethod.Reference)
        {
            return new ReferenceRelaxer(team, tuning);
        }

        tuning = structure.HasParts ? tuning.Parts.ApplyTo(tuning) : tuning;
        return new FastRelaxer(team, tuning, structure.Centring, structure.Regions, structure.Twins);
    }

    private void BoundByGilmoreLawler(NodeVisit visit)
    {
        Subproblem problem = visit.Problem;
        if (visit.IsLeaf)
        {
            Incumbent.Offer(problem.Complete([.. Enumerable.Range(0, problem.Size)]), SolutionSource.Leaf);
        }

        if (Settings.GilmoreLawler || visit.IsLeaf)
        {
            visit.Raise(gilmoreLawlerBound.Evaluate(problem));
            visit.Work += WorkBudget.GilmoreLawlerBoundWork(problem);
        }

        visit.Charge(Phase.GilmoreLawler);
    }

    /// <summary>
    /// Gives the root a good bound long before the relaxation has one. Among mostly spare locations it is never the
    /// better one.
    /// </summary>
    private void BoundByEigenvalues(NodeVisit visit)
    {
        bool isMostlyFilled = 2 * visit.Problem.RealFacilities > visit.Problem.Size;
        if (!visit.IsRoot || visit.IsClosed || !isMostlyFilled || visit.LastBound is not { } known)
        {
            return;
        }

        visit.Discard();
        visit.Work += EigenvalueBound.Work(visit.Problem.Size);
        if (EigenvalueBound.Evaluate(visit.Problem, cancellation) is { } proven && proven.Value > known.Value)
        {
            visit.Raise(proven);
        }

        visit.Charge(Phase.Relaxation);
    }

    private void CloseOrBranch(NodeVisit visit, long deadline)
    {
        visit.Discard();
        var brancher = new Brancher(visit.Problem, Settings.Tuning.Symmetry, cancellation);
        Line? forced = RuleBranching.Applies(context.Instance, Incumbent)
            ? RuleBranching.Choose(visit.Problem, Settings.Suspects)
            : brancher.ForcedLine(visit.Problem);
        visit.Charge(Phase.Branching);
        bool searches = budget.AllowsSearch(visit.Problem, hasForcedLine: forced is not null);
        SearchOutcome? search = searches ? Search(visit, deadline) : null;

        // A search that is only too long for one node goes on in the children, and they need no relaxation either.
        bool splitsSearch = search is { IsWorthSplitting: true };
        bool relaxes = forced is null && !splitsSearch && !visit.IsClosed;
        if (relaxes)
        {
            Relax(visit, deadline);
        }

        Improve(visit, search);
        Sharpen(visit, Math.Min(deadline, context.Outlook.SharpensUntil));
        if (!visit.IsClosed)
        {
            visit.Discard();
            EstimatedIterate? iterate = visit.Relaxation?.Iterate;
            Branch(visit, brancher, iterate is null ? LineWithoutIterate(forced, search) : null, iterate);
        }
    }

    /// <summary>
    /// A search that goes on in the children keeps its own first line. Otherwise a forced line costs nothing, and the
    /// search's still beats a forecast from the bound alone.
    /// </summary>
    private static Line? LineWithoutIterate(Line? forced, SearchOutcome? search) =>
        search is { IsWorthSplitting: true, FirstLine: { } own } ? own : forced ?? search?.FirstLine;

    /// <summary>
    /// Searches the node through with the Gilmore-Lawler bound, if that is predicted to fit its budget.
    /// </summary>
    private SearchOutcome Search(NodeVisit visit, long deadline)
    {
        SearchOutcome outcome = TrySearch(visit, deadline);

        // A better incumbent can shrink the search by orders of magnitude. A node time limit is left to the relaxation.
        bool settles = visit.IsRoot && !budget.IsTooLargeToRelax(visit.Problem) && deadline == long.MaxValue;
        return settles && !visit.IsClosed && SettleIncumbent(visit) ? TrySearch(visit, deadline) : outcome;
    }

    private SearchOutcome TrySearch(NodeVisit visit, long deadline)
    {
        bool isIncumbentInDoubt = improver is null || improver.IsInDoubt;
        SearchAllowance allowance = budget.ForSearch(
            visit.Problem, isWarm: visit.Node.Warm is not null, hasTrial: visit.IsRoot && isIncumbentInDoubt);
        SearchOutcome outcome = gilmoreLawlerSearch.Run(visit.Problem, allowance, deadline, random);
        visit.Searched(outcome.Exhaustion, outcome.Nodes);
        visit.Work += outcome.Work;
        budget.Searched(outcome, visit.IsRoot);
        visit.Charge(Phase.GilmoreLawler);
        return outcome;
    }

    /// <summary>
    /// The top nodes are branched for the incumbent of the moment, and a poor one leaves a larger tree. Returns whether
    /// it found a better one.
    /// </summary>
    private bool SettleIncumbent(NodeVisit visit)
    {
        long before = Incumbent.Cutoff;
        improver?.Settle(tabuBudget.ForSettling(visit.Problem));
        if (improver is { IsInDoubt: true })
        {
            improver.RunRankOne(visit.Problem, structure.Centring, Settings.Tuning.Budget.RankOneIterations, null);
        }

        visit.Charge(Phase.Heuristics);
        return Incumbent.Cutoff < before;
    }

    private void Relax(NodeVisit visit, long deadline)
    {
        if (Stopwatch.GetTimestamp() >= deadline)
        {
            visit.Stop = StopReason.NodeTimeLimit;
            return;
        }

        if (!budget.AllowsRelaxation(visit.Problem))
        {
            return;
        }

        Node node = visit.Node;
        visit.Work += budget.RelaxationWork(visit.Problem);
        Relaxed result = relaxer.Value.Relax(visit.Problem, node.Warm, node.Bound, Incumbent, deadline, visit.Announce);
        visit.Relaxed(result);
        budget.Relaxed(result);
        visit.Charge(Phase.Relaxation);
    }

    /// <summary>It follows the heuristics, so that nothing long lies between its deadline and branching.</summary>
    private void Sharpen(NodeVisit visit, long deadline)
    {
        bool isOpenRoot = visit.IsRoot && !visit.IsClosed;
        bool hasTime = Stopwatch.GetTimestamp() < deadline;
        if (!isOpenRoot || !hasTime || visit.Relaxation is not { WasGivenUp: true, Bound: { } bound } givenUp)
        {
            return;
        }

        long cutoff = Incumbent.Cutoff;
        double gapOverScale = ((double)cutoff - bound.Value) / relaxer.Value.Scale;
        if (budget.IsWorthSharpening(visit.Problem.Without(bound.RuledOut(cutoff)), gapOverScale))
        {
            visit.Sharpened(relaxer.Value.Sharpen(visit.Problem, givenUp, Incumbent, deadline, visit.Announce));
            visit.Charge(Phase.Relaxation);
        }
    }

    private void Improve(NodeVisit visit, SearchOutcome? search)
    {
        if (visit.Relaxation?.Iterate is { } iterate)
        {
            improver?.Round(visit.Problem, iterate);
        }

        bool isEndOutOfReach = context.Outlook.IsEndOutOfReach;
        improver?.Spend(tabuBudget.AfterNode(visit.Problem, visit.Work, search, visit.IsRoot, isEndOutOfReach));
        visit.Charge(Phase.Heuristics);
    }

    private void Branch(NodeVisit visit, Brancher brancher, Line? forced, EstimatedIterate? iterate)
    {
        cancellation.ThrowIfCancellationRequested();
        Subproblem problem = visit.Problem;
        ForecastTuning tuning = Settings.Tuning.Forecast;
        Forecast forecast = iterate is null
            ? Forecast.FromBound(problem, visit.LastBound, Incumbent.Cutoff, tuning)
            : Forecast.FromIterate(problem, iterate, Math.Max(1, Incumbent.Cutoff - visit.LastBound!.Value), tuning);
        (Split split, Grouping? grouping) = ChooseSplit(visit, brancher, forced, forecast);
        visit.Branch(split, forecast, WarmStartForChildren(visit, iterate));
        if (grouping is not null)
        {
            visit.Join(grouping);
        }

        visit.Charge(Phase.Branching);
    }

    private (Split Split, Grouping? Grouping) ChooseSplit(
        NodeVisit visit, Brancher brancher, Line? forced, Forecast forecast)
    {
        Subproblem problem = visit.Problem;
        GroupTuning tuning = Settings.Tuning.Groups;
        bool groups = AllowsGroup(visit);
        if (groups && structure.HasParts
            && brancher.SplitByParts(problem, structure.Regions!.OfLocations, forecast, tuning) is { } byParts)
        {
            return byParts;
        }

        Split split = brancher.Split(problem, forced ?? brancher.BestLine(problem, forecast), forecast);
        return (split, groups ? brancher.Group(split, forecast, tuning) : null);
    }

    /// <summary>
    /// Only the relaxation can prune a group. One that ran its course here will do so on the group, which has the
    /// same size; one that was skipped, ran out of time or diverged is likely to do that again.
    /// </summary>
    private bool AllowsGroup(NodeVisit visit) =>
        visit.Relaxation is { WasGivenUp: true } && (!visit.IsRoot || Settings.Tuning.Groups.AtRoot);

    /// <summary>
    /// A node that was not relaxed passes on its own warm start, unless the iteration diverged from it.
    /// </summary>
    private WarmStart? WarmStartForChildren(NodeVisit visit, EstimatedIterate? iterate) =>
        !Settings.WarmStarts || visit.Stop == StopReason.Diverged ? null : iterate?.Save() ?? visit.Node.Warm;
}

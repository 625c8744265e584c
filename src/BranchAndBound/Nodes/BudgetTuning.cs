namespace QapBnB.BranchAndBound;

/// <summary>How work is shared out at a node. Work is counted in about nanoseconds.</summary>
internal sealed record BudgetTuning
{
    /// <summary>The part of a warm node's relaxation that does not grow with its size. Fitted to timed nodes.</summary>
    public double WorkPerNode { get; init; } = 80_000;

    /// <summary>Likewise per squared number of merged pairs: the assignment problems of the bounds.</summary>
    public double WorkPerEntry { get; init; } = 20;

    /// <summary>Likewise per cubed number of merged pairs: the matrix products.</summary>
    public double WorkPerCubedPair { get; init; } = 0.26;

    /// <summary>A cold node takes about this many times the work of a warm one.</summary>
    public double ColdFactor { get; init; } = 5;

    /// <summary>A warm node that is refined and still branched costs this many usual ones, with its children.</summary>
    public double RefinedFactor { get; init; } = 300;

    /// <summary>The latest warm node's weight in the running mean of that factor.</summary>
    public double SlownessWeight { get; init; } = 0.05;

    /// <summary>The Gilmore-Lawler search gets this fraction of the relaxation's work, as it often overruns.</summary>
    public double SearchFraction { get; init; } = 0.5;

    /// <summary>
    /// A warm node on which that search looks short is easy for the relaxation too, and often pruned at its first
    /// check. So beyond <see cref="SmallNodeWork"/>, the search gets only this fraction there.
    /// </summary>
    public double WarmSearchFraction { get; init; } = 0.2;

    /// <summary>About what even the easiest warm node costs.</summary>
    public double SmallNodeWork { get; init; } = 1e6;

    /// <summary>
    /// With r locations per facility, the search gets <c>(r / EvenSpareRatio)^SparePower</c> times its budget, if that
    /// is more. The relaxation spreads a facility over all the places where the layout could lie, and so takes ever
    /// more nodes. On grids the best factor was below 1 at r = 1.25, about 2 at 1.7, and above 30 at 2.6.
    /// </summary>
    public double EvenSpareRatio { get; init; } = 1.4;

    /// <summary>See <see cref="EvenSpareRatio"/>.</summary>
    public double SparePower { get; init; } = 6;

    /// <summary>A search by moves gets this many times the budget, as the relaxation takes dozens of nodes.</summary>
    public double MoveFactor { get; init; } = 10;

    /// <summary>Where nodes are too large to relax, a search of up to some hours counts as a proof in sight.</summary>
    public double WorkInSight { get; init; } = 1e13;

    /// <summary>
    /// The longest search, so that bounds, checkpoints and the other workers do not wait long for it.
    /// </summary>
    public double SearchWorkLimit { get; init; } = 1e9;

    /// <summary>
    /// Splitting a node of size m takes about this times m^3, for m children with tables of m^2. So a search may be
    /// longer by as much, which matters from some hundred locations on.
    /// </summary>
    public double SplittingWork { get; init; } = 20;

    /// <summary>
    /// On some problems the search's prediction is mostly far too low. So a search that is given up divides the next
    /// budgets by this, and one that finishes multiplies them by it.
    /// </summary>
    public double TrustStep { get; init; } = 2;

    /// <summary>The budgets fall no further than to this fraction, so that some searches can still finish.</summary>
    public double LeastTrust { get; init; } = 1.0 / 16;

    /// <summary>
    /// While the root's incumbent is in doubt, so is the prediction. This much of the budget is tried.
    /// </summary>
    public double RootTrialFraction { get; init; } = 0.15;

    /// <summary>
    /// Up to this size a search is as quick as making a child, so it runs even where a line is forced.
    /// </summary>
    public int LargestAlwaysSearched { get; init; } = 10;

    /// <summary>With more facilities to place, even predicting a search is wasted work. Dummies do not count.</summary>
    public int LargestSearched { get; init; } = 128;

    /// <summary>Likewise for a search by moves, whose tables take some tenths of a second at this size.</summary>
    public int LargestSearchedByMoves { get; init; } = 400;

    /// <summary>Tabu search gets this fraction of each node's work, in case the first one missed the optimum.</summary>
    public double TabuFraction { get; init; } = 0.015;

    /// <summary>Where the time limit will come before the proof, the incumbent is half of what the user gets.</summary>
    public double TabuFractionBeforeLimit { get; init; } = 0.25;

    /// <summary>
    /// A time limit changes the treatment only of nodes of more work than this, about a second. After such a root, most
    /// limits come before the proof.
    /// </summary>
    public double LongNodeWork { get; init; } = 1e9;

    /// <summary>
    /// A large root of size m is taken to need m max(1, gap / (GapPerFamily scale)) nodes, where scale is the size of
    /// its costs. Real trees have from twice as many, at the smallest gaps, to thousands of times.
    /// </summary>
    public double GapPerFamily { get; init; } = 0.04;

    /// <summary>Where nodes are too large to relax and no proof is in sight, the incumbent is what counts.</summary>
    public double TabuFractionWithoutRelaxation { get; init; } = 4;

    /// <summary>
    /// Before the root is relaxed, tabu search gets one warm node's work, but at most this part of a long time limit.
    /// </summary>
    public double SettlingFraction { get; init; } = 0.2;

    /// <summary>About a tenth of the root's work. Rank-one ADMM seldom beats tabu search.</summary>
    public int RankOneIterations { get; init; } = 40;
}

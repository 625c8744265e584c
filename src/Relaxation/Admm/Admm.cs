using System.Diagnostics;
using System.Numerics;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>
/// The ADMM of Oliveira, Wolkowicz and Xu on the doubly nonnegative relaxation, in Douglas-Rachford form: one state
/// T = Y + Z / beta. One object serves node after node, and an iteration allocates nothing. Each matrix belongs to
/// one of the parts below, which alone writes it. docs/method.md has the iteration in pseudocode, and the symbols.
/// </summary>
internal sealed class Admm<T> : IAdmm
    where T : unmanaged, IFloatingPointIeee754<T>, IMinMaxValue<T>
{
    /// <summary>
    /// Multipliers this large have diverged, and would pass for prohibitive costs in the float bound.
    /// </summary>
    private const double DivergedSize = 1e16;

    private readonly Team team;
    private readonly AdmmTuning tuning;
    private readonly Face<T> face;
    private readonly BoundEstimate<T> estimate;
    private readonly ExactBound exact;

    /// <summary>What the last change of the state asks of the factor's next step.</summary>
    private double leastDamping;
    private int iterations;

    /// <param name="team">Shares the passes and the products.</param>
    /// <param name="all">The constants of all parts.</param>
    /// <param name="coarse">Allows the two long products in 16 bits: enough to prune, too few to converge.</param>
    public Admm(Team team, RelaxationTuning all, bool coarse = false)
    {
        this.team = team;
        tuning = all.Admm;
        Scales = new PairScales<T>(all.Scaling);
        face = new Face<T>(Scales, team.Cancellation);
        Cost = new LagrangianCost<T>(Scales);
        Factor = new FactorTracker<T>(team, face, all.Factor, coarse);
        LineMultipliers = new LineMultipliers<T>(face);
        Multiplier = new ConeMultiplier<T>(team, Factor, LineMultipliers);
        State = new AdmmState<T>(team, Multiplier, Cost, coarse);
        Diagonal = new DiagonalProjection<T>(Scales, State, Multiplier, Cost);
        Cuts = new RegionCuts<T>(team, all.Cuts, Scales, State, Cost);
        Moves = new MoveInequality<T>(team, tuning, Scales, State, Cost);
        estimate = new BoundEstimate<T>(team, Scales, all.Estimate);
        exact = new ExactBound(team);
    }

    /// <summary>Whether a warm start sets the pairs' units by their predicted marginals.</summary>
    public bool ScalesPairs { get; init; }

    public AdmmSetup Setup { get; private set; } = null!;

    /// <summary>u, the units of all matrices here.</summary>
    public PairScales<T> Scales { get; }

    /// <summary>T.</summary>
    public AdmmState<T> State { get; }

    /// <summary>C, which is L / beta plus the terms of the trace's and the cuts' multipliers.</summary>
    public LagrangianCost<T> Cost { get; }

    /// <summary>W.</summary>
    public FactorTracker<T> Factor { get; }

    /// <summary>U.</summary>
    public LineMultipliers<T> LineMultipliers { get; }

    /// <summary>D = WW' - EU' - UE', which is -Z / beta.</summary>
    public ConeMultiplier<T> Multiplier { get; }

    /// <summary>The diagonal of Y, and the trace's multiplier.</summary>
    public DiagonalProjection<T> Diagonal { get; }

    /// <summary>The inequalities on regions, and their multipliers.</summary>
    public RegionCuts<T> Cuts { get; }

    /// <summary>The limit on moves, and its multiplier.</summary>
    public MoveInequality<T> Moves { get; }

    /// <summary>Changes with each load and each iteration, so that an earlier estimate knows it is outdated.</summary>
    public long Version { get; private set; }

    public double Residual { get; private set; }

    /// <summary>In this form |Y - X| is also the gap between the two steps' multipliers, over beta.</summary>
    public Residuals Residuals => new(
        Primal: Residual / Math.Sqrt(Setup.Pairs.Size),
        Dual: Residual * Setup.Penalty / Math.Max(Setup.Cost.Norm, 1));

    public void Iterate()
    {
        Version++;

        // (6) and (7): Y = max(T + 2D - C, 0) and T += step (Y - X). The first iteration has no Y step to finish.
        if (iterations++ > 0)
        {
            AdvanceState();
        }

        // (5) and (8): X = T + D is the projection of T on the semidefinite matrices of the face.
        ProjectOnCone();

        // The constraints of (6) beyond Y >= 0. Their multipliers go into C, where the next advance finds them.
        Diagonal.Project();
        Cuts.Sweep();
        Moves.Sweep();
    }

    public void Load(AdmmSetup setup, WarmStartRestriction? warm, long deadline = long.MaxValue)
    {
        Version++;
        Setup = setup;
        Residual = 1;
        iterations = 0;
        leastDamping = 0;

        Scales.Load(setup.Pairs, ScalesPairs ? warm?.Marginals : null);
        face.Load(setup.Pairs);
        Cost.Load(setup);
        LineMultipliers.Load();
        Multiplier.Load(setup.Pairs);
        Diagonal.Load(setup.Pairs);
        Cuts.Load(setup);
        Moves.Load(setup, warm?.MoveMultiplier(setup.Penalty) ?? 0);
        if (warm is null)
        {
            StartCold(deadline);
        }
        else
        {
            StartWarm(warm);
        }

        // This comes last, since a cold start's multiplier is made from the cost.
        Cost.ForbidConflicts(setup);
    }

    public AdmmIterate? Estimate()
    {
        if (HasDiverged())
        {
            return null;
        }

        StateMatrices<T> matrices = State.Complete();
        double lagrangian = estimate.Evaluate(Setup.Pairs, matrices) + Cuts.Constant + Diagonal.Constant;
        lagrangian += Moves.Constant;
        var bound = new FloatBound(Setup.Cost.Offset, Setup.Penalty * lagrangian);
        return double.IsNaN(bound.Rest) ? null : new AdmmIterate<T>(this, matrices, bound, exact, team);
    }

    public double SmallestEigenvalue() => double.CreateTruncating(Factor.Spectrum()[^1]);

    private void AdvanceState()
    {
        Residual = State.Advance(T.CreateTruncating(tuning.StepLength));
        leastDamping = tuning.DampingPerChange * Residual;
    }

    /// <summary>W takes one step. U is found anew from the line sums of T + D, which that step reads anyway.</summary>
    private void ProjectOnCone()
    {
        Factor.Step(State.Projection, leastDamping, LineMultipliers);
        Multiplier.Invalidate();
    }

    private void StartWarm(WarmStartRestriction warm)
    {
        (int rank, double penalty) = (Setup.Rank, Setup.Penalty);
        Factor.Load(Setup.Pairs, rank, tuning.WarmNoise, columns => warm.WriteFactor(penalty, Scales, rank, columns));
        Cuts.Inherit(warm.Saved, Setup);
        State.Load(Setup.Pairs, state => warm.WriteState(penalty, Scales, Cuts.Shift(), state));
    }

    private void StartCold(long deadline)
    {
        Factor.Load(Setup.Pairs, Setup.Rank, tuning.ColdNoise);
        var start = new ColdStart<T>(Setup.Pairs, Cost.Entries, Setup.Cost.Size.Cap / Setup.Penalty);
        State.Load(Setup.Pairs, state => start.Write(state, team));

        // W grows from its noise while T stands still.
        double firstDamping = Setup.Cost.Norm / Setup.Penalty * tuning.DampingPerChange;
        for (int step = 0; step < tuning.ColdSteps && Stopwatch.GetTimestamp() < deadline; step++)
        {
            leastDamping = firstDamping * Math.Pow(tuning.ColdDampingDecay, step);
            ProjectOnCone();
            State.Advance(T.Zero);
        }
    }

    private bool HasDiverged()
    {
        double size = Math.Abs(Cuts.Constant) + Math.Abs(Diagonal.Constant) + Moves.Multiplier;
        size += LineMultipliers.SquaredNorm();
        for (int a = 0; a < Setup.Pairs.Count; a++)
        {
            size += double.CreateTruncating(Factor.Diagonal[a]);
        }

        return double.IsNaN(size) || size >= DivergedSize;
    }
}

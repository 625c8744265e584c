using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;
using QapBnB.Model;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>
/// The ADMM of Oliveira, Wolkowicz and Xu on the doubly nonnegative relaxation, in Douglas-Rachford form: one state
/// T = Y + Z / beta. One object serves node after node, and an iteration allocates nothing. See docs/method.md.
/// </summary>
internal sealed class Admm<T> : IAdmm
    where T : unmanaged, IFloatingPointIeee754<T>, IMinMaxValue<T>
{
    /// <summary>Over-relaxation; the iteration converges below 2, and fastest near it.</summary>
    private const double StepLength = 1.9;

    /// <summary>A cold start grows W from noise for this many steps before the state moves.</summary>
    private const int ColdSteps = 10;

    /// <summary>The length of W's random columns: all of them at a cold start, and any beyond the parent's at a warm one.</summary>
    private const double ColdNoise = 0.15, WarmNoise = 0.03;

    /// <summary>A change of the state can raise X's eigenvalues by about this share of its norm before the tracker sees it.</summary>
    private const double DampingPerChange = 0.3;

    /// <summary>During the cold steps, the cost's part in the damping shrinks by this factor per step.</summary>
    private const double ColdDampingDecay = 0.85;

    /// <summary>A cost that keeps an entry of Y at zero.</summary>
    private static readonly T Prohibitive = T.CreateTruncating(1e20);

    private readonly Team team;
    private readonly IGram<T> gram;

    /// <summary>T + D, which on the face is X.</summary>
    private readonly ISymmetricMatrix<T> sum;
    private readonly Face<T> face;
    private readonly StatePass<T> pass;
    private readonly BoundEstimate<T> estimate;
    private readonly Dense<T> scratch = new(), primalRows = new();
    private double[] linear = [], targets = [];
    private double simplexShift;
    private bool projected;

    /// <summary>A <paramref name="coarse"/> one may take its two long products in 16 bits, which is enough to prune and too little to converge.</summary>
    public Admm(Team team, bool coarse = false)
    {
        (this.team, gram, sum) = (team, Gram.For<T>(team, coarse), SymmetricMatrix.For<T>(team, coarse));
        face = new Face<T>(new Product<T>(new Team(1, team.Cancellation)));
        Factor = new FactorTracker<T>(team, face);
        pass = new StatePass<T>(team, face);
        Cuts = new RegionCuts<T>(team, pass);
        estimate = new BoundEstimate<T>(team, pass.Cost, pass.Multiplier, Scales);
    }

    /// <summary>Whether a warm start sets the pairs' units by their marginals. The residual and <see cref="PrimalAt"/> are in those units.</summary>
    public bool Emphasises { get; init; }

    public PairList Pairs { get; private set; } = null!;

    public LiftedCost Cost { get; private set; } = null!;

    public double Penalty { get; private set; }

    public int Rank => Factor.Rank;

    public FactorTracker<T> Factor { get; }

    public RegionCuts<T> Cuts { get; }

    public PairScales<T> Scales => face.Scales;

    public DualPoint<T> Dual => new(Pairs, Penalty, Factor.Columns.ColumnRange(0, Factor.Rank), Shares, Scales)
    {
        CutsOfLocations = Cuts.OfLocations,
        Regions = Cuts.Sets,
        Cuts = Cuts.Inequalities,
    };

    /// <summary>The lower triangle of -Z / beta, as of the last estimate.</summary>
    public Dense<T> Multiplier => pass.Multiplier;

    public double[] Marginals { get; private set; } = [];

    public double Residual { get; private set; }

    private Dense<T> Shares => face.Shares;

    public void Load(Subproblem problem, PairList pairs, LiftedCost cost, double penalty, int rank, Regions? regions, Descent? warm, long deadline)
    {
        (Pairs, Penalty, Cost, projected, simplexShift) = (pairs, penalty, cost, false, 0);
        (linear, targets, Marginals) = (new double[pairs.Count], new double[pairs.Padded], new double[pairs.Count]);
        face.Load(pairs, Emphasises ? warm?.Marginals : null);
        WriteCost();
        pass.Load(pairs, gram, sum);
        primalRows.Reshape(team.Capacity, pairs.Padded);
        Cuts.Load(problem, pairs, regions);
        Residual = 1;
        Factor.Reset(pairs, rank, warm is null ? ColdNoise : WarmNoise, gram);
        warm?.Restrict(penalty, pass.State, Factor, Scales);
        if (warm is null)
        {
            new ColdStart<T>(pairs, pass.Cost).Write(pass.State, team);
        }
        else
        {
            warm.HandDownCuts(penalty, Cuts);
        }

        Transposition.MirrorDiagonal(pass.State.All);
        Factor.Start();
        pass.Advance(T.Zero);
        for (int step = 0; warm is null && step < ColdSteps && Stopwatch.GetTimestamp() < deadline; step++)
        {
            Factor.ExtraDamping = cost.Norm / penalty * DampingPerChange * Math.Pow(ColdDampingDecay, step);
            Factor.Step(sum, face);
            pass.ForgetMultiplier();
            pass.Advance(T.Zero);
        }
    }

    public void Iterate()
    {
        if (projected)
        {
            Residual = pass.Advance(T.CreateTruncating(StepLength));
            Factor.ExtraDamping = DampingPerChange * Residual;
        }

        Factor.Step(sum, face);
        pass.ForgetMultiplier();
        ProjectDiagonal();
        projected = true;
        if (Cuts.Sets.Length > 0)
        {
            Cuts.Sweep();
        }
    }

    public double Estimate()
    {
        double size = Math.Abs(Cuts.Constant);
        for (int line = 0; line < 2 * Pairs.Size; line++)
        {
            size += double.CreateTruncating(Simd.Dot<T>(Shares.Row(line), Shares.Row(line)));
        }

        for (int a = 0; a < Pairs.Count; a++)
        {
            size += double.CreateTruncating(Factor.Diagonal[a] + T.Abs(pass.Cost[a, a]));
        }

        if (!(size < 1e16))
        {
            return double.NaN;
        }

        pass.WriteMultiplier();
        return Cost.Offset + (Penalty * (estimate.Evaluate(Pairs) + Cuts.Constant - (Pairs.Twins.Classes * simplexShift)));
    }

    public double[] RoundingWeights()
    {
        var weights = new double[Pairs.Count];
        double total = 0;
        for (int a = 0; a < weights.Length; a++)
        {
            total += weights[a] = double.CreateTruncating(Factor.LeadingVector[a] * Scales.Units[a]);
        }

        Simd.Scale(total < 0 ? -1.0 : 1.0, weights);
        return weights;
    }

    /// <summary>What fixing each pair would add at once: its reduced costs against the others, weighted by their marginals.</summary>
    [MethodImpl(Simd.Hot)]
    public double[] Resistances()
    {
        var resistances = new double[Pairs.Count];
        for (int a = 0; a < resistances.Length; a++)
        {
            double own = Reduced(a, a) / 2;
            for (int b = 0; b < a; b++)
            {
                double reduced = Pairs.Clash(a, b) ? 0 : Reduced(a, b);
                own += Marginals[b] * reduced;
                resistances[b] += Marginals[a] * reduced;
            }

            resistances[a] = own;
        }

        return resistances;

        [MethodImpl(Simd.Inline)]
        double Reduced(int a, int b) => Penalty * double.CreateTruncating(T.MaxNative(pass.Cost[a, b] - Multiplier[a, b], T.Zero) * Scales.Inverses[a] * Scales.Inverses[b]);
    }

    public double[] Curvatures()
    {
        var plain = new double[Pairs.Count];
        for (int a = 0; a < plain.Length; a++)
        {
            plain[a] = Penalty * double.CreateTruncating(Factor.Diagonal[a]) / Scales.Squares[a];
        }

        return plain;
    }

    public DualBound Certify(ExactBound exact, Subproblem problem, int bits) => exact.Certify(problem, Dual, bits);

    public double SmallestEigenvalue() => double.CreateTruncating(Factor.Spectrum()[^1]);

    public WarmState Save(Subproblem problem) => WarmState.Of(this, problem, team);

    public double PrimalAt(int a, int b) => double.CreateTruncating(T.MaxNative(pass.State[a, b] + Multiplier[a, b] + Multiplier[a, b] - pass.Cost[a, b], T.Zero));

    /// <summary>Row a of Y up to the diagonal. The member's next call overwrites it.</summary>
    public unsafe ReadOnlySpan<T> PrimalRow(int a, int member)
    {
        pass.WritePrimalRow(a, primalRows.Pointer(member));
        return primalRows.Row(member)[..(a + 1)];
    }

    private void WriteCost()
    {
        Cost.Write(Pairs, 1 / Penalty, Prohibitive, pass.Cost, scratch);
        Scales.ScaleCosts(pass.Cost);
        Transposition.MirrorDiagonal(pass.Cost.All);
        for (int a = 0; a < Pairs.Count; a++)
        {
            linear[a] = double.CreateTruncating(pass.Cost[a, a]);
        }
    }

    /// <summary>
    /// The diagonal of Y lies on a simplex: weighted by the emphases, it adds up to 1 per class.
    /// Its multiplier goes into the cost, so the fused pass needs no special case.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    private void ProjectDiagonal()
    {
        (int m, int classes) = (Pairs.Size, Pairs.Twins.Classes);
        double[] weights = Scales.Emphases;
        for (int a = 0; a < linear.Length; a++)
        {
            T unit = Scales.Units[a], share = Shares[Pairs.Facility[a], a] + Shares[m + Pairs.Location[a], a], d = Factor.Diagonal[a] - (share * unit) - (share * unit);
            targets[a] = double.CreateTruncating(pass.State[a, a] + d + d) - linear[a];
        }

        // Newton's method from the last shift, or if that leaves no entry, from one at which the first entry alone makes the sum.
        // After one step the shift only rises, and it stops when it excludes no further entry.
        for (int step = 0, before = int.MaxValue; ; step++)
        {
            (double excess, double slope, int count) = Remainders(simplexShift);
            if (count == before || (step > 1 && count > before) || (step > 0 && count == 0))
            {
                break;
            }

            (simplexShift, before) = (count > 0 ? simplexShift + ((excess - classes) / slope) : (targets[0] - (classes / weights[0])) / weights[0], count);
        }

        for (int a = 0; a < linear.Length; a++)
        {
            Marginals[a] = Scales.Squares[a] * double.MaxNative(targets[a] - (simplexShift * weights[a]), 0);
            pass.Cost[a, a] = T.CreateTruncating(linear[a] + (simplexShift * weights[a]));
        }
    }

    /// <summary>Of the targets that stay positive under this shift: their weighted sum, how fast it falls with the shift, and their number.</summary>
    [MethodImpl(Simd.Hot)]
    private (double Excess, double Slope, int Count) Remainders(double shift)
    {
        Vector<double> excess = default, slope = default;
        Vector<long> count = default;
        for (int a = 0; a < targets.Length; a += Vector<double>.Count)
        {
            Vector<double> weight = new(Scales.Emphases, a), rest = new Vector<double>(targets, a) - (weight * shift);
            Vector<long> stays = Vector.GreaterThan(rest, Vector<double>.Zero);
            weight &= stays.As<long, double>();
            (excess, slope, count) = (excess + (weight * rest), slope + (weight * weight), count - stays);
        }

        return (Vector.Sum(excess), Vector.Sum(slope), (int)Vector.Sum(count));
    }
}

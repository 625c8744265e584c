using MathNet.Numerics.LinearAlgebra;
using QapBnB.Model;
using QapBnB.Numerics;

namespace QapBnB.Relaxation.Reference;

/// <summary>Relaxes nodes by <see cref="ReferenceAdmm"/>, and hands its multiplier to the exact bound.</summary>
internal sealed class ReferenceRelaxer(Team team, bool box = true) : ConvergingRelaxer(team)
{
    /// <summary>The paper's settings converge several times more slowly than the fast path's, and a check costs as much as an iteration.</summary>
    private static readonly Schedule Cold = new(50, 50, 200, 1000), Warm = new(20, 20, 60, 500, IsWarm: true);

    private readonly ReferenceAlgebra algebra = new(team);
    private readonly Face<double> face = new(new Product<double>(team));
    private PairList pairs = null!;

    /// <summary>The index in the paper's matrices of each open pair.</summary>
    private int[] index = [];

    public ReferenceAdmm Admm { get; private set; } = null!;

    public override PairList Pairs => pairs;

    public override double[] Marginals => Array.ConvertAll(index, a => Math.Max(Admm.Y[a, a], 0));

    public override (double Primal, double Dual) Residuals => (Admm.PrimalResidual, Admm.DualResidual);

    public override double Primal(int a, int b) => Admm.Y[index[a], index[b]];

    public override double[] RoundingWeights()
    {
        double[] column = Admm.LeadingColumn();
        return Array.ConvertAll(index, a => column[a]);
    }

    public override WarmStart Save(Subproblem problem) => new ReferenceWarmStart(problem, Admm.Y, Admm.Z, Admm.Scale);

    public override Schedule Load(Subproblem problem, WarmStart? warm, double gap, long deadline)
    {
        (pairs, Admm) = (new PairList(problem), new ReferenceAdmm(problem, box, algebra));
        index = [.. pairs.Facility.Zip(pairs.Location, (i, j) => 1 + (i * problem.Size) + j)];
        (warm as ReferenceWarmStart)?.Restrict(problem, Admm);
        return warm is null ? Cold : Warm;
    }

    public override void Iterate() => Admm.Iterate();

    public override double Estimate() => Admm.DualValue(Admm.ProjectedMultiplier());

    /// <summary>The exact bound of P_Z(Z). It is never below g(P_Z(Z)) by more than rounding.</summary>
    public override DualBound Certify(Subproblem problem, int bits)
    {
        (int m, int count) = (problem.Size, pairs.Count);

        // Row 0 is folded into the clashing entries, as for a fixed pair. On the face that leaves -WW'.
        Matrix<double> z = Admm.ProjectedMultiplier(), w = Admm.NegativeFactor();
        Dense<double> multiplier = new(pairs.Padded, pairs.Padded), factor = new(count, Padding.Up(w.ColumnCount));
        algebra.ForEach(count, a =>
        {
            for (int b = 0; b < count; b++)
            {
                double linear = z[0, index[a]] + z[0, index[b]] + (z[0, 0] / m);
                multiplier[a, b] = z[index[a], index[b]] + (!pairs.Clash(a, b) ? 0 : a == b ? linear : linear / 2);
            }

            for (int t = 0; t < w.ColumnCount; t++)
            {
                factor[a, t] = w[index[a], t] + (w[0, t] / m);
            }
        });
        face.Load(pairs);
        face.FindShares(multiplier);
        return Exact.Certify(problem, new DualPoint<double>(pairs, Admm.Scale, factor.All, face.Shares, face.Scales), bits);
    }
}

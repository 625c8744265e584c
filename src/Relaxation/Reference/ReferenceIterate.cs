using MathNet.Numerics.LinearAlgebra;
using QapBnB.Numerics;

namespace QapBnB.Relaxation.Reference;

/// <summary>An iterate of <see cref="ReferenceAdmm"/> with its projected multiplier P_Z(Z).</summary>
internal sealed class ReferenceIterate(
    ReferenceAdmm admm, Matrix<double> projected, PairList pairs, ReferenceAlgebra algebra, ExactBound exact)
    : EstimatedIterate(
        pairs, new FloatBound(0, admm.DualValue(projected)), new Residuals(admm.PrimalResidual, admm.DualResidual))
{
    private readonly Matrix<double> estimatedZ = admm.Z;

    /// <summary>The index in the paper's matrices of each open pair.</summary>
    private readonly int[] index = [.. pairs.Facility.Zip(pairs.Location, (i, j) => 1 + (i * pairs.Size) + j)];

    private ReferenceAdmm Admm => ReferenceEquals(admm.Z, estimatedZ) ? admm : throw Outdated();

    public override double[] Marginals() => Array.ConvertAll(index, a => Math.Max(Admm.Y[a, a], 0));

    public override double Primal(int a, int b) => Admm.Y[index[a], index[b]];

    public override double[] RoundingWeights()
    {
        double[] column = Admm.LeadingColumn();
        return Array.ConvertAll(index, a => column[a]);
    }

    public override WarmStart Save() => new ReferenceWarmStart(Admm.Problem, Admm.Y, Admm.Z, Admm.Scale);

    /// <summary>
    /// The exact bound of P_Z(Z), which is never below g(P_Z(Z)) by more than rounding. The exact bound has no row 0,
    /// so that is folded into the others, as for a fixed pair. On the face that leaves -WW'.
    /// </summary>
    public override DualBound Certify(int bits)
    {
        Matrix<double> w = Admm.NegativeFactor();
        var factor = new Dense<double>(Pairs.Count, Padding.Up(w.ColumnCount));
        var multiplier = new Dense<double>(Pairs.Padded, Pairs.Padded);
        algebra.ForEach(Pairs.Count, a =>
        {
            for (int t = 0; t < w.ColumnCount; t++)
            {
                factor[a, t] = w[index[a], t] + (w[0, t] / Pairs.Size);
            }

            for (int b = 0; b < Pairs.Count; b++)
            {
                multiplier[a, b] = projected[index[a], index[b]] + FromRowZero(a, b);
            }
        });

        var face = Face<double>.Unscaled(Pairs, CancellationToken.None);
        var lines = new LineMultipliers<double>(face);
        lines.Load();
        lines.Update(multiplier);
        var point = new DualPoint<double>(Pairs, Admm.Scale, factor.All, lines.ByLine, face.Scales);
        return exact.Certify(Admm.Problem, point, bits);
    }

    /// <summary>Row 0 holds linear terms and a constant, which are spread over the clashing entries.</summary>
    private double FromRowZero(int a, int b)
    {
        if (!Pairs.Clash(a, b))
        {
            return 0;
        }

        double linear = projected[0, index[a]] + projected[0, index[b]] + (projected[0, 0] / Pairs.Size);
        return a == b ? linear : linear / 2;
    }
}

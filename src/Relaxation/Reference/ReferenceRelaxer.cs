using MathNet.Numerics.LinearAlgebra;
using QapBnB.Model;
using QapBnB.Numerics;

namespace QapBnB.Relaxation.Reference;

/// <summary>Relaxes nodes by <see cref="ReferenceAdmm"/>, and hands its multiplier to the exact bound.</summary>
internal sealed class ReferenceRelaxer(Team team, bool box = true) : ConvergingRelaxer(team)
{
    /// <summary>The paper's settings converge several times more slowly than the fast path's, and a check costs as much as an iteration.</summary>
    private static readonly Schedule Cold = new(50, 50, 200, 1000), Warm = new(20, 20, 60, 500, IsWarm: true);

    private readonly CancellationToken cancellation = team.Cancellation;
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
        return Array.ConvertAll(index, a => column[a - 1]);
    }

    public override WarmStart Save(Subproblem problem) => new Saved(problem, Admm.Y, Admm.Z * Admm.Scale);

    public override Schedule Load(Subproblem problem, WarmStart? warm, double gap, long deadline)
    {
        (pairs, Admm) = (new PairList(problem), new ReferenceAdmm(problem, box));
        index = [.. pairs.Facility.Zip(pairs.Location, (i, j) => 1 + (i * problem.Size) + j)];
        (warm as Saved)?.Restrict(problem, Admm);
        return warm is null ? Cold : Warm;
    }

    /// <summary>MathNet cannot be cancelled, so the step runs on its own thread, which a stopped search leaves behind.</summary>
    public override void Iterate() => Detached(Admm.Iterate);

    public override double Estimate()
    {
        double value = 0;
        Detached(() => value = Admm.DualValue());
        return value;
    }

    /// <summary>The exact bound of P_Z(Z). It is never below g(P_Z(Z)) by more than rounding.</summary>
    public override DualBound Certify(Subproblem problem, int bits)
    {
        (int m, int count) = (problem.Size, pairs.Count);
        Dense<double> multiplier = new(pairs.Padded, pairs.Padded), factor = new();
        Detached(() =>
        {
            // Row 0 is folded into the clashing entries, as for a fixed pair. On the face that leaves -WW'.
            Matrix<double> z = Admm.ProjectedMultiplier();
            Matrix<double> w = Admm.V * ReferenceAdmm.PositivePart(-(Admm.V.TransposeThisAndMultiply(Admm.Z) * Admm.V));
            factor.Reset(count, Padding.Up(w.ColumnCount));
            for (int a = 0; a < count; a++)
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
            }
        });
        face.Load(pairs);
        face.FindShares(multiplier);
        return Exact.Certify(problem, new DualPoint<double>(pairs, Admm.Scale, factor.All, face.Shares, face.Scales), bits);
    }

    private void Detached(Action step)
    {
        // Small steps end soon enough to be waited for.
        const int LargestWaitedFor = 12;
        cancellation.ThrowIfCancellationRequested();
        if (pairs.Size <= LargestWaitedFor)
        {
            step();
        }
        else
        {
            Task.Factory.StartNew(step, cancellation, TaskCreationOptions.LongRunning, TaskScheduler.Default).WaitAsync(cancellation).GetAwaiter().GetResult();
        }
    }

    private sealed class Saved(Subproblem ancestor, Matrix<double> y, Matrix<double> z) : WarmStart
    {
        public override long Bytes => 2L * sizeof(double) * z.RowCount * z.RowCount;

        /// <summary>Z becomes T'ZT, where T lifts a descendant's (1, x) to the ancestor's; Y becomes a rescaled submatrix.</summary>
        public void Restrict(Subproblem problem, ReferenceAdmm target)
        {
            int m = problem.Size;
            int Index(Pair pair) => 1 + ancestor.IndexOf(new Pair(Array.IndexOf(ancestor.Facilities, pair.Facility), Array.IndexOf(ancestor.Locations, pair.Location)));
            int[][] sources = [[0, .. problem.Fixed[ancestor.Fixed.Length..].Select(Index)], .. Enumerable.Range(0, m * m).Select(cell => new[] { Index(problem.Global(new Pair(cell / m, cell % m))) })];
            target.Z.MapIndexedInplace((a, b, _) => sources[a].Sum(row => sources[b].Sum(column => z[row, column])) / target.Scale, Zeros.Include);
            target.Y.MapIndexedInplace((a, b, _) => y[sources[a][0], sources[b][0]], Zeros.Include);
        }
    }
}

using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Factorization;
using QapBnB.Model;

namespace QapBnB.Relaxation.Reference;

/// <summary>
/// Equations (3) to (9) and Lemma 4.1 of Oliveira, Wolkowicz and Xu (2016) as printed, in double precision.
/// Index 0 is the paper's extra row, and index 1 + i m + j stands for facility i at location j.
/// </summary>
internal sealed class ReferenceAdmm
{
    private const double Gamma = 1.618;

    private static readonly MatrixBuilder<double> Build = Matrix<double>.Build;

    private readonly Subproblem problem;
    private readonly bool box;
    private readonly int m;

    /// <summary>Uses MKL or OpenBLAS if the host program references MathNet's provider for it, and managed code otherwise.</summary>
    static ReferenceAdmm() => Control.TryUseNative();

    /// <param name="problem">Its closed pairs join the gangster set.</param>
    /// <param name="box">True for the polytope P2, false for P1.</param>
    public ReferenceAdmm(Subproblem problem, bool box)
    {
        (this.problem, this.box, m) = (problem, box, problem.Size);
        Matrix<double> flow = Build.Dense(m, m, (i, k) => problem.Flow[(i * m) + k]), distance = Build.Dense(m, m, (j, l) => problem.Distance[(j * m) + l]);
        Matrix<double> pairs = flow.KroneckerProduct(distance);
        L = Build.Dense((m * m) + 1, (m * m) + 1, (a, b) =>
            a > 0 && b > 0 ? (pairs[a - 1, b - 1] + pairs[b - 1, a - 1]) / 2 : a + b > 0 ? problem.Linear[a + b - 1] / 2.0 : 0);

        // The paper does not say how L is scaled; with Frobenius norm m^2 its beta works well.
        Scale = Math.Max(L.FrobeniusNorm(), 1) / (m * m);
        L /= Scale;

        // Helmert's contrasts are an orthonormal basis of the complement of e.
        Matrix<double> v = Build.Dense(m, m - 1, (i, t) => (i <= t ? 1 : i == t + 1 ? -i : 0) / Math.Sqrt((t + 1.0) * (t + 2)));
        V = Build.Dense(L.RowCount, ((m - 1) * (m - 1)) + 1, (a, t) => t > 0 ? 0 : (a == 0 ? 1 : 1.0 / m) / Math.Sqrt(2));
        V.SetSubMatrix(1, 1, v.KroneckerProduct(v));
        Y = Build.Dense(L.RowCount, L.RowCount, (a, b) => a + b == 0 ? 1 : IsGangster(a, b) ? 0 : a == b || a * b == 0 ? 1.0 / m : 1.0 / (m * (m - 1)));
        Z = Build.Dense(L.RowCount, L.RowCount);
    }

    /// <summary>The paper's L_Q, divided by <see cref="Scale"/>.</summary>
    public Matrix<double> L { get; }

    public double Scale { get; }

    /// <summary>The paper's V-hat, with orthonormal columns.</summary>
    public Matrix<double> V { get; }

    public Matrix<double> Y { get; set; }

    public Matrix<double> Z { get; set; }

    /// <summary>|Y - VRV'| / |Y|.</summary>
    public double PrimalResidual { get; private set; } = double.PositiveInfinity;

    /// <summary>beta |Y - previous Y|.</summary>
    public double DualResidual { get; private set; } = double.PositiveInfinity;

    private double Beta => m / 3.0;

    /// <summary>F with FF' the projection of a symmetric matrix on the semidefinite cone.</summary>
    public static Matrix<double> PositivePart(Matrix<double> matrix)
    {
        Evd<double> eigen = ((matrix + matrix.Transpose()) / 2).Evd(Symmetricity.Symmetric);
        return eigen.EigenVectors.MapIndexed((_, t, entry) => entry * Math.Sqrt(Math.Max(eigen.EigenValues[t].Real, 0)), Zeros.Include);
    }

    public void Iterate()
    {
        // (5) and (8): R is the projection of V'(Y + Z / beta)V on the semidefinite cone.
        Matrix<double> factor = V * PositivePart(V.TransposeThisAndMultiply(Y + (Z / Beta)) * V), vrv = factor.TransposeAndMultiply(factor);

        // (6), and its form for (9): the gangster operator, and for P2 the box.
        Matrix<double> next = (vrv - ((L + Z) / Beta)).MapIndexed(
            (a, b, entry) => a + b == 0 ? 1 : IsGangster(a, b) ? 0 : box ? Math.Clamp(entry, 0, 1) : entry, Zeros.Include);
        (PrimalResidual, DualResidual) = ((next - vrv).FrobeniusNorm() / next.FrobeniusNorm(), Beta * (next - Y).FrobeniusNorm());
        Y = next;

        // (7)
        Z += Gamma * Beta * (Y - vrv);
    }

    /// <summary>P_Z(Z): Z without the positive part of V'ZV.</summary>
    public Matrix<double> ProjectedMultiplier()
    {
        Matrix<double> factor = V * PositivePart(V.TransposeThisAndMultiply(Z) * V);
        return Z - factor.TransposeAndMultiply(factor);
    }

    /// <summary>Lemma 4.1's g(P_Z(Z)) in the problem's units. The minimum is finite only over the box, so it is taken there for both polytopes.</summary>
    public double DualValue() => problem.Constant + (Scale * (L + ProjectedMultiplier()).EnumerateIndexed(Zeros.Include)
        .Sum(entry => entry.Item1 + entry.Item2 == 0 ? entry.Item3 : IsGangster(entry.Item1, entry.Item2) ? 0 : Math.Min(entry.Item3, 0)));

    /// <summary>The first column of lambda v v' for Y's leading eigenpair, without its entry 0.</summary>
    public double[] LeadingColumn()
    {
        Evd<double> eigen = ((Y + Y.Transpose()) / 2).Evd(Symmetricity.Symmetric);
        Vector<double> leading = eigen.EigenVectors.Column(Y.RowCount - 1);
        return [.. leading.Skip(1).Select(entry => eigen.EigenValues[Y.RowCount - 1].Real * leading[0] * entry)];
    }

    /// <summary>The set J, but for its entry (0, 0).</summary>
    private bool IsGangster(int a, int b) =>
        (a > 0 && !problem.Open[a - 1]) || (b > 0 && !problem.Open[b - 1]) || (a > 0 && b > 0 && a != b && ((a - 1) / m == (b - 1) / m || (a - b) % m == 0));
}

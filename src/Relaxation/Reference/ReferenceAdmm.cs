using MathNet.Numerics.LinearAlgebra;
using QapBnB.Model;

namespace QapBnB.Relaxation.Reference;

/// <summary>
/// Equations (3) to (9) and Lemma 4.1 of Oliveira, Wolkowicz and Xu (2016) as printed, in double precision.
/// Index 0 is the paper's extra row, and index 1 + i m + j stands for facility i at location j.
/// </summary>
internal sealed class ReferenceAdmm
{
    /// <summary>The paper's step length.</summary>
    private const double Gamma = 1.618;

    private readonly ReferenceAlgebra algebra;
    private readonly bool box;
    private readonly int m;
    private readonly int order;

    /// <param name="problem">Its closed pairs join the gangster set.</param>
    /// <param name="box">True for the polytope P2, false for P1.</param>
    /// <param name="algebra">Does all the work on matrices.</param>
    public ReferenceAdmm(Subproblem problem, bool box, ReferenceAlgebra algebra)
    {
        Problem = problem;
        this.algebra = algebra;
        this.box = box;
        m = problem.Size;
        order = (m * m) + 1;

        // The paper does not say how L is scaled; with Frobenius norm m^2 its beta works well.
        Scale = Math.Max(algebra.Norm(order, LiftedCost), 1) / (m * m);
        L = Square((a, b) => LiftedCost(a, b) / Scale);
        V = algebra.Build(order, ((m - 1) * (m - 1)) + 1, Basis);
        Y = Square(Barycentre);
        Z = Square((_, _) => 0);
    }

    public Subproblem Problem { get; }

    /// <summary>The paper's L_Q, divided by <see cref="Scale"/>.</summary>
    public Matrix<double> L { get; }

    public double Scale { get; }

    /// <summary>The paper's V-hat, with orthonormal columns.</summary>
    public Matrix<double> V { get; }

    /// <summary>Each iteration makes a new Y and a new Z, and leaves the old ones as they are.</summary>
    public Matrix<double> Y { get; private set; }

    public Matrix<double> Z { get; private set; }

    /// <summary>|Y - VRV'| / |Y|.</summary>
    public double PrimalResidual { get; private set; } = double.PositiveInfinity;

    /// <summary>beta |Y - previous Y|.</summary>
    public double DualResidual { get; private set; } = double.PositiveInfinity;

    private double Beta => m / 3.0;

    /// <summary>Replaces the cold start by these entries of Y and of Z, the latter in the problem's units.</summary>
    public void StartFrom(Func<int, int, double> y, Func<int, int, double> z)
    {
        Y = Square(y);
        Z = Square((a, b) => z(a, b) / Scale);
    }

    public void Iterate()
    {
        // (5) and (8): R is the projection of V'(Y + Z / beta)V on the semidefinite cone.
        Matrix<double> vrv = algebra.Gram(PositiveFactor((a, b) => Y[a, b] + (Z[a, b] / Beta)));

        // (6), and its form for (9): the gangster operator, and for P2 the box.
        Matrix<double> next = Square((a, b) => OnPolytope(a, b, vrv[a, b] - ((L[a, b] + Z[a, b]) / Beta)));
        PrimalResidual = algebra.Norm(order, (a, b) => next[a, b] - vrv[a, b]) / algebra.Norm(order, next.At);
        DualResidual = Beta * algebra.Norm(order, (a, b) => next[a, b] - Y[a, b]);
        Y = next;

        // (7)
        Z = Square((a, b) => Z[a, b] + (Gamma * Beta * (Y[a, b] - vrv[a, b])));
    }

    /// <summary>P_Z(Z): Z without the positive part of V'ZV.</summary>
    public Matrix<double> ProjectedMultiplier()
    {
        Matrix<double> positive = algebra.Gram(PositiveFactor(Z.At));
        return Square((a, b) => Z[a, b] - positive[a, b]);
    }

    /// <summary>W, for which P_Z(Z) is -WW' on the face.</summary>
    public Matrix<double> NegativeFactor() => PositiveFactor((a, b) => -Z[a, b]);

    /// <summary>
    /// Lemma 4.1's g of a <see cref="ProjectedMultiplier"/>, in the problem's units. The minimum is finite only over
    /// the box, so it is taken there for both polytopes.
    /// </summary>
    public double DualValue(Matrix<double> projected)
    {
        var least = new double[order];
        algebra.ForEach(order, b =>
        {
            for (int a = 0; a < order; a++)
            {
                double cost = L[a, b] + projected[a, b];
                least[b] += cost * OnPolytope(a, b, cost < 0 ? 1 : 0);
            }
        });
        return Problem.Constant + (Scale * least.Sum());
    }

    /// <summary>The first column of lambda v v' for Y's leading eigenpair.</summary>
    public double[] LeadingColumn()
    {
        (double[] values, Matrix<double> vectors) = algebra.Decompose(Y);
        int leading = values.Index().MaxBy(value => value.Item).Index;
        return [.. vectors.Column(leading).Select(entry => values[leading] * vectors[0, leading] * entry)];
    }

    private Matrix<double> Square(Func<int, int, double> entry) => algebra.Build(order, order, entry);

    /// <summary>VF, where FF' is the positive part of V'AV for the matrix A with these entries.</summary>
    private Matrix<double> PositiveFactor(Func<int, int, double> entry) =>
        algebra.Multiply(V, algebra.PositivePart(algebra.Congruence(V, Square(entry))));

    /// <summary>
    /// An entry of L_Q: the symmetric part of a Kronecker product, bordered by half the linear costs.
    /// </summary>
    private double LiftedCost(int a, int b)
    {
        if (a == 0 || b == 0)
        {
            return a + b == 0 ? 0 : Problem.Linear[a + b - 1] / 2.0;
        }

        (int i, int j) = Math.DivRem(a - 1, m);
        (int k, int l) = Math.DivRem(b - 1, m);
        double there = (double)Problem.Flow[(i * m) + k] * Problem.Distance[(j * m) + l];
        double back = (double)Problem.Flow[(k * m) + i] * Problem.Distance[(l * m) + j];
        return (there + back) / 2;
    }

    /// <summary>
    /// An entry of V-hat: the mean assignment, then the Kronecker square of a basis of e's complement.
    /// </summary>
    private double Basis(int a, int column)
    {
        if (column == 0)
        {
            return (a == 0 ? 1 : 1.0 / m) / Math.Sqrt(2);
        }

        (int i, int j) = Math.DivRem(a - 1, m);
        (int s, int t) = Math.DivRem(column - 1, m - 1);
        return a == 0 ? 0 : Helmert(i, s) * Helmert(j, t);
    }

    /// <summary>
    /// Helmert's contrasts, which are orthonormal: column t sets entry t + 1 against those before it.
    /// </summary>
    private static double Helmert(int i, int t) => i > t + 1 ? 0 : (i <= t ? 1 : -i) / Math.Sqrt((t + 1.0) * (t + 2));

    /// <summary>An entry of the mean of all assignments' matrices.</summary>
    private double Barycentre(int a, int b) =>
        OnPolytope(a, b, a == b || a == 0 || b == 0 ? 1.0 / m : 1.0 / (m * (m - 1)));

    /// <summary>The nearest value that the polytope allows at this entry.</summary>
    private double OnPolytope(int a, int b, double value)
    {
        if (a + b == 0)
        {
            return 1;
        }

        if (IsGangster(a, b))
        {
            return 0;
        }

        return box ? Math.Clamp(value, 0, 1) : value;
    }

    /// <summary>The set J, but for its entry (0, 0).</summary>
    private bool IsGangster(int a, int b)
    {
        bool isClosed = (a > 0 && !Problem.Open[a - 1]) || (b > 0 && !Problem.Open[b - 1]);
        bool shareLine = (a - 1) / m == (b - 1) / m || (a - b) % m == 0;
        return isClosed || (a > 0 && b > 0 && a != b && shareLine);
    }
}

using QapBnB.Numerics;
using QapBnB.Relaxation;
using static QapBnB.Tests.MatrixChecks;
using Matrix = MathNet.Numerics.LinearAlgebra.Matrix<double>;

namespace QapBnB.Tests;

[Trait("Path", "Portable")]
public class FactorTrackerTests
{
    private const int Rank = 24;

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void The_tracked_factor_reaches_the_negative_part_of_a_matrix_with_a_known_spectrum(bool warm)
    {
        using var team = new Team(1, default);
        var pairs = new PairList(Relaxing.Root("symmetric", 8));
        var face = Face<double>.Unscaled(pairs, default);
        Dense<double> projector = From<double>(Matrix.Build.DenseIdentity(pairs.Count));
        face.Project(projector);
        int dimension = pairs.FaceDimension;
        Matrix basis = To(projector).Svd().U.SubMatrix(0, pairs.Count, 0, dimension) * Rotation(dimension, 1);
        Matrix state = basis * Matrix.Build.DenseDiagonal(dimension, dimension, Eigenvalue) * basis.Transpose();
        static double Length(int t) => Math.Sqrt(Math.Max(0, -Eigenvalue(t)));
        Matrix wanted = basis * Matrix.Build.DenseDiagonal(dimension, Rank, Length);

        // A warm start has the right W, but mixed so that its columns are far from orthogonal.
        var tracker = new FactorTracker<double>(team, face, new FactorTuning());
        tracker.Load(pairs, Rank, 0.1, warm ? columns => Add(wanted * Rotation(Rank, 2), columns) : null);
        var projection = new SymmetricMatrix<double>(team);
        projection.Reshape(pairs.Count);
        for (int step = 0; step < (warm ? 35 : 100); step++)
        {
            TryWrite(team, projection, state + Gram(tracker.W));
            tracker.Step(projection, leastDamping: warm ? 0 : 3 * Math.Pow(0.85, step));
        }

        AssertClose(wanted * wanted.Transpose(), Gram(tracker.W), 1e-3);
        AssertClose(Gram(tracker.W), Gram(tracker.Orthogonalised()), 1e-10);
    }

    private static double Eigenvalue(int t) => t < 20 ? -5 * Math.Pow(0.8, t) : 3.0 / (t - 19);

    private static Matrix Rotation(int order, int seed) => Matrix.Build.Random(order, order, seed).QR().Q;

    private static Matrix Gram(Block<double> factor)
    {
        Matrix w = Matrix.Build.Dense(factor.Rows, factor.Columns, (a, t) => factor.Row(a)[t]);
        return w * w.Transpose();
    }

    private static void Add(Matrix source, Dense<double> target)
    {
        foreach ((int row, int column, double entry) in source.EnumerateIndexed())
        {
            target[row, column] += entry;
        }
    }
}

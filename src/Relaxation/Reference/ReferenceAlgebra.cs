using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Factorization;
using QapBnB.Numerics;

namespace QapBnB.Relaxation.Reference;

/// <summary>Eigenvalues in no particular order, and the eigenvector of each in the column of the same index.</summary>
internal sealed record Eigenpairs(double[] Values, Matrix<double> Vectors);

/// <summary>
/// MathNet's matrices, worked on by a team's threads alone, in steps that its cancellation can end. MathNet's own
/// products, norms and maps cannot be cancelled, and take their number of threads from a setting of the whole process.
/// </summary>
internal sealed class ReferenceAlgebra(Team team)
{
    /// <summary>MathNet's eigensolver cannot be cancelled, and takes a fifth of a second at this order.</summary>
    public const int LargestOrderForMathNet = 200;

    /// <summary>Runs the action for each index below the count, and looks for a cancellation before each.</summary>
    public void ForEach(int count, Action<int> action) => team.ForRows(count, (first, end, _) =>
    {
        for (int index = first; index < end; index++)
        {
            team.Cancellation.ThrowIfCancellationRequested();
            action(index);
        }
    });

    public Matrix<double> Build(int rows, int columns, Func<int, int, double> entry)
    {
        var byColumn = new double[rows * columns];
        ForEach(columns, column =>
        {
            for (int row = 0; row < rows; row++)
            {
                byColumn[(column * rows) + row] = entry(row, column);
            }
        });
        return Matrix<double>.Build.Dense(rows, columns, byColumn);
    }

    /// <summary>AB.</summary>
    public Matrix<double> Multiply(Matrix<double> a, Matrix<double> b) => InnerProducts(Rows(a), Columns(b));

    /// <summary>V'AV.</summary>
    public Matrix<double> Congruence(Matrix<double> v, Matrix<double> a) =>
        Multiply(InnerProducts(Columns(v), Columns(a)), v);

    /// <summary>FF'.</summary>
    public Matrix<double> Gram(Matrix<double> factor)
    {
        Vector<double>[] rows = Rows(factor);
        return InnerProducts(rows, rows);
    }

    /// <summary>The Frobenius norm of the square matrix with these entries.</summary>
    public double Norm(int order, Func<int, int, double> entry)
    {
        var squares = new double[order];
        ForEach(order, column =>
        {
            for (int row = 0; row < order; row++)
            {
                double value = entry(row, column);
                squares[column] += value * value;
            }
        });
        return Math.Sqrt(squares.Sum());
    }

    /// <summary>F with FF' the projection of a symmetric matrix on the semidefinite cone.</summary>
    public Matrix<double> PositivePart(Matrix<double> matrix)
    {
        (double[] values, Matrix<double> vectors) = Decompose(matrix);
        int[] positive = [.. Enumerable.Range(0, values.Length).Where(t => values[t] > 0)];
        double Entry(int a, int t) => vectors[a, positive[t]] * Math.Sqrt(values[positive[t]]);
        return positive.Length == 0
            ? Matrix<double>.Build.Dense(matrix.RowCount, 1)
            : Build(matrix.RowCount, positive.Length, Entry);
    }

    /// <summary>Of the matrix's symmetric part. A large matrix is padded, which adds eigenvalues of zero.</summary>
    public Eigenpairs Decompose(Matrix<double> matrix)
    {
        int order = matrix.RowCount;
        Matrix<double> symmetric = Build(order, order, (a, b) => (matrix[a, b] + matrix[b, a]) / 2);
        if (order <= LargestOrderForMathNet)
        {
            Evd<double> small = symmetric.Evd(Symmetricity.Symmetric);
            return new Eigenpairs([.. small.EigenValues.Select(value => value.Real)], small.EigenVectors);
        }

        var padded = new Dense<double>(Padding.Up(order), Padding.Up(order));
        ForEach(order, column => symmetric.Column(column).AsArray().CopyTo(padded.Row(column)));
        var large = new SymmetricEigen<double>(team.Cancellation);
        large.Decompose(padded);
        return new Eigenpairs(large.Values.ToArray(), Build(order, padded.Rows, (a, t) => large.Vectors[t, a]));
    }

    private Matrix<double> InnerProducts(Vector<double>[] left, Vector<double>[] right) =>
        Build(left.Length, right.Length, (row, column) => left[row].DotProduct(right[column]));

    private Vector<double>[] Rows(Matrix<double> matrix) => Vectors(matrix.RowCount, matrix.Row);

    private Vector<double>[] Columns(Matrix<double> matrix) => Vectors(matrix.ColumnCount, matrix.Column);

    private Vector<double>[] Vectors(int count, Func<int, Vector<double>> vector)
    {
        var vectors = new Vector<double>[count];
        ForEach(count, index => vectors[index] = vector(index));
        return vectors;
    }
}

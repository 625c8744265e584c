using System.Numerics;
using QapBnB.Numerics;
using Matrix = MathNet.Numerics.LinearAlgebra.Matrix<double>;

namespace QapBnB.Tests;

/// <summary>Compares the kernels' matrices with MathNet's.</summary>
internal static class MatrixChecks
{
    public static Dense<T> From<T>(Matrix matrix)
        where T : unmanaged, INumber<T>
    {
        var dense = new Dense<T>(matrix.RowCount, matrix.ColumnCount);
        foreach (var (i, k, value) in matrix.EnumerateIndexed())
        {
            dense[i, k] = T.CreateChecked(value);
        }

        return dense;
    }

    public static Matrix To<T>(Dense<T> dense)
        where T : unmanaged, INumber<T> =>
        Matrix.Build.Dense(dense.Rows, dense.Columns, (i, k) => double.CreateChecked(dense[i, k]));

    /// <summary>Writes no more of each row than the matrix asks for.</summary>
    public static bool TryWrite<T>(Team team, ISymmetricMatrix<T> target, Matrix source)
        where T : unmanaged, INumber<T>
    {
        team.ForRows(source.RowCount, (first, end, member) =>
        {
            for (int a = first; a < end; a++)
            {
                for (int b = 0; b <= (a | (Vector<T>.Count - 1)); b++)
                {
                    target.RowToWrite(a, member)[b] = T.CreateTruncating(source[a, b]);
                }

                target.Take(a, member);
            }
        });
        return target.TryFinish();
    }

    public static void AssertClose(Matrix expected, Matrix actual, double tolerance) =>
        Assert.InRange((expected - actual).FrobeniusNorm(), 0, tolerance * Math.Max(1, expected.FrobeniusNorm()));
}

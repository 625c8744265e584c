using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Factorization;
using QapBnB.Storage;

namespace QapBnB.Reporting;

/// <summary>Places locations in the plane for a picture.</summary>
internal static class Embedding
{
    /// <summary>Stress majorisation has stopped moving visibly after this many rounds.</summary>
    private const int Rounds = 100;

    /// <summary>The given coordinates, floors side by side; or else points whose distances come close to the given ones; or null.</summary>
    public static double[][]? Of(LogProblem problem)
    {
        if (problem.Coordinates is not { } given)
        {
            return problem.Distances is null ? null : Embed(problem.Distances);
        }

        double[][] points = [.. given.Select(point => new[] { (double)point[0], (double)point.ElementAtOrDefault(1), (double)point.ElementAtOrDefault(2) })];
        List<double> floors = [.. points.Select(point => point[2]).Distinct().Order()];
        double width = (1.4 * (points.Max(point => point[0]) - points.Min(point => point[0]))) + 1;
        return [.. points.Select(point => new[] { point[0] + (width * floors.IndexOf(point[2])), point[1] })];
    }

    /// <summary>Classical scaling, then Guttman's transform, which spreads out what a flat projection piles up.</summary>
    private static double[][] Embed(decimal[][] distances)
    {
        int m = distances.Length;
        Matrix<double> apart = Matrix<double>.Build.Dense(m, m, (j, l) => j == l ? 0 : Math.Abs((double)distances[j][l] + (double)distances[l][j]));
        apart /= Math.Max(apart.Enumerate().Max(), 1e-300);
        apart.MapIndexedInplace((j, l, value) => j == l ? 0 : value + 0.05, Zeros.Include);
        Matrix<double> centre = Matrix<double>.Build.DenseIdentity(m) - (1.0 / m), gram = -0.5 * centre * apart.PointwiseMultiply(apart) * centre;
        Evd<double> eigen = ((gram + gram.Transpose()) / 2).Evd(Symmetricity.Symmetric);
        Matrix<double> points = Matrix<double>.Build.Dense(m, 2, (j, axis) => axis >= m ? 0
            : (eigen.EigenVectors[j, m - 1 - axis] * Math.Sqrt(Math.Max(eigen.EigenValues[m - 1 - axis].Real, 0))) + (1e-4 * Math.Sin(j + (2.0 * axis))));
        for (int round = 0; round < Rounds; round++)
        {
            Matrix<double> at = points;
            Matrix<double> pull = apart.MapIndexed((j, l, value) => value / Math.Max(double.Hypot(at[j, 0] - at[l, 0], at[j, 1] - at[l, 1]), 1e-9));
            points = (Matrix<double>.Build.DenseOfDiagonalVector(pull.RowSums()) - pull) * points / m;
        }

        return points.ToRowArrays();
    }
}

using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Factorization;
using QapBnB.Storage;

namespace QapBnB.Reporting;

/// <summary>Places locations in the plane for a picture.</summary>
internal static class Embedding
{
    /// <summary>Stress majorisation has stopped moving visibly after this many rounds.</summary>
    private const int Rounds = 100;

    /// <summary>Added to each distance, as a part of the longest, so that no two points coincide.</summary>
    private const double Spacing = 0.05;

    /// <summary>The given coordinates; or else points whose distances come close to the given ones; or null.</summary>
    public static double[][]? Of(LogProblem problem)
    {
        if (problem.Coordinates is { } given)
        {
            return FloorsSideBySide(given);
        }

        if (problem.Distances is null)
        {
            return null;
        }

        Matrix<double> apart = Normalised(problem.Distances);
        Matrix<double> points = ClassicalScaling(apart);
        for (int round = 0; round < Rounds; round++)
        {
            points = GuttmanTransform(apart, points);
        }

        return points.ToRowArrays();
    }

    private static double[][] FloorsSideBySide(decimal[][] given)
    {
        static double Axis(decimal[] point, int axis) => (double)point.ElementAtOrDefault(axis);
        List<double> floors = [.. given.Select(point => Axis(point, 2)).Distinct().Order()];
        double width = (1.4 * (given.Max(point => Axis(point, 0)) - given.Min(point => Axis(point, 0)))) + 1;
        return Array.ConvertAll(
            given, point => new[] { Axis(point, 0) + (width * floors.IndexOf(Axis(point, 2))), Axis(point, 1) });
    }

    private static Matrix<double> Normalised(decimal[][] distances)
    {
        int m = distances.Length;
        Matrix<double> apart = Matrix<double>.Build.Dense(
            m, m, (j, l) => j == l ? 0 : Math.Abs((double)distances[j][l] + (double)distances[l][j]));
        apart /= Math.Max(apart.Enumerate().Max(), 1e-300);
        return apart.MapIndexed((j, l, value) => j == l ? 0 : value + Spacing, Zeros.Include);
    }

    /// <summary>The two leading eigenvectors of the centred Gram matrix, with a little noise to break ties.</summary>
    private static Matrix<double> ClassicalScaling(Matrix<double> apart)
    {
        int m = apart.RowCount;
        Matrix<double> centre = Matrix<double>.Build.DenseIdentity(m) - (1.0 / m);
        Matrix<double> gram = -0.5 * centre * apart.PointwiseMultiply(apart) * centre;
        Evd<double> eigen = ((gram + gram.Transpose()) / 2).Evd(Symmetricity.Symmetric);
        double Coordinate(int j, int vector) =>
            eigen.EigenVectors[j, vector] * Math.Sqrt(Math.Max(eigen.EigenValues[vector].Real, 0));
        return Matrix<double>.Build.Dense(
            m, 2, (j, axis) => axis >= m ? 0 : Coordinate(j, m - 1 - axis) + (1e-4 * Math.Sin(j + (2.0 * axis))));
    }

    /// <summary>One round of stress majorisation, which spreads out what a flat projection piles up.</summary>
    private static Matrix<double> GuttmanTransform(Matrix<double> apart, Matrix<double> at)
    {
        Matrix<double> pull = apart.MapIndexed(
            (j, l, value) => value / Math.Max(double.Hypot(at[j, 0] - at[l, 0], at[j, 1] - at[l, 1]), 1e-9));
        return (Matrix<double>.Build.DenseOfDiagonalVector(pull.RowSums()) - pull) * at / apart.RowCount;
    }
}

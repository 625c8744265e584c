namespace QapBnB.Reporting;

/// <summary>Finds points in the plane whose distances are nearly in the given proportions.</summary>
internal static class Embedding
{
    /// <summary>Both iterations have stopped moving visibly after this many rounds.</summary>
    private const int Rounds = 100;

    /// <summary>Added to each distance, so that no two points coincide.</summary>
    private const double Spacing = 0.05;

    private const double Tolerance = 1e-9;

    public static Point[] Of(double[][] distances)
    {
        double[][] apart = Normalised(distances);
        if (OnGrid(apart) is { } exact)
        {
            return exact;
        }

        apart = Map(apart.Length, (j, l) => j == l ? 0 : apart[j][l] + Spacing);
        Point[] points = ClassicalScaling(apart);
        for (int round = 0; round < Rounds; round++)
        {
            points = GuttmanTransform(apart, points);
        }

        return points;
    }

    private static double[][] Normalised(double[][] distances)
    {
        double[][] apart = Map(distances.Length, (j, l) => j == l ? 0 : Math.Abs(distances[j][l] + distances[l][j]));
        double longest = Math.Max(apart.Max(row => row.Max()), double.Epsilon);
        return Map(apart.Length, (j, l) => apart[j][l] / longest);
    }

    /// <summary>
    /// The points themselves, if the distances are Manhattan distances on a grid; otherwise null. With a corner at
    /// (0, 0) and another at (w, 0), a point at the distances a and b from them has x = (a - b + w) / 2 and y = a - x.
    /// </summary>
    private static Point[]? OnGrid(double[][] apart)
    {
        IEnumerable<int> all = Enumerable.Range(0, apart.Length);
        double[] first = apart.MaxBy(row => row.Max())!;
        foreach (int corner in all.OrderByDescending(j => first[j]))
        {
            Point At(int j)
            {
                double x = (first[j] - apart[corner][j] + first[corner]) / 2;
                return new Point(x, x - first[j]);
            }

            Point[] points = [.. all.Select(At)];
            bool Fits(int j, int l) =>
                Math.Abs(Math.Abs(points[j].X - points[l].X) + Math.Abs(points[j].Y - points[l].Y) - apart[j][l])
                < Tolerance;
            if (all.All(j => all.All(l => Fits(j, l))))
            {
                // Locations are usually numbered along the rows.
                bool startsDownwards = points is [var one, var two, ..] && Math.Abs(one.X - two.X) < Tolerance;
                return startsDownwards ? Array.ConvertAll(points, point => new Point(-point.Y, -point.X)) : points;
            }
        }

        return null;
    }

    /// <summary>The two leading eigenvectors of the centred Gram matrix, with a little noise to break ties.</summary>
    private static Point[] ClassicalScaling(double[][] apart)
    {
        double[] means = Array.ConvertAll(apart, row => row.Average(distance => distance * distance));
        double mean = means.Average();
        double[][] gram = Map(apart.Length, (j, l) => (means[j] + means[l] - mean - (apart[j][l] * apart[j][l])) / 2);
        double[] x = LeadingAxis(gram, phase: 1);
        double[] y = LeadingAxis(Map(apart.Length, (j, l) => gram[j][l] - (x[j] * x[l])), phase: 2);
        return [.. x.Select((_, j) => new Point(x[j], y[j]) + (new Point(Math.Sin(j), Math.Cos(j)) * 1e-4))];
    }

    /// <summary>By power iteration: the leading eigenvector, times the root of its eigenvalue's size.</summary>
    private static double[] LeadingAxis(double[][] gram, int phase)
    {
        double[] vector = [.. gram.Select((_, j) => Math.Sin((j * j) + phase))];
        double value = 0;
        for (int round = 0; round < Rounds; round++)
        {
            double[] image = Array.ConvertAll(gram, row => Dot(row, vector));
            value = Math.Max(Math.Sqrt(Dot(image, image)), Tolerance);
            vector = Array.ConvertAll(image, entry => entry / value);
        }

        return Array.ConvertAll(vector, entry => entry * Math.Sqrt(value));
    }

    /// <summary>One round of stress majorisation, which spreads out what a flat projection piles up.</summary>
    private static Point[] GuttmanTransform(double[][] apart, Point[] at)
    {
        var moved = new Point[at.Length];
        for (int j = 0; j < at.Length; j++)
        {
            for (int l = 0; l < at.Length; l++)
            {
                Point away = at[j] - at[l];
                moved[j] += away * (apart[j][l] / Math.Max(away.Length, Tolerance) / at.Length);
            }
        }

        return moved;
    }

    private static double Dot(double[] a, double[] b)
    {
        double sum = 0;
        for (int j = 0; j < a.Length; j++)
        {
            sum += a[j] * b[j];
        }

        return sum;
    }

    private static double[][] Map(int m, Func<int, int, double> entry) =>
        [.. Enumerable.Range(0, m).Select(j => Enumerable.Range(0, m).Select(l => entry(j, l)).ToArray())];
}

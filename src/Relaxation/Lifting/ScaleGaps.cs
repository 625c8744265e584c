namespace QapBnB.Relaxation;

/// <summary>
/// Brings a table whose entries lie on several scales to one, so that its fine structure shows beside its coarse one.
/// </summary>
internal static class ScaleGaps
{
    /// <summary>A gap parts two scales if it is more than this many times as wide as all the values below it.</summary>
    private const double LeastRatio = 8;

    /// <summary>Fewer different values than this tell no scale: they may be a zero and the smallest flow.</summary>
    private const int LeastValues = 3;

    /// <summary>Whether an m by m matrix has entries on several scales, each taken with its mirror image.</summary>
    public static bool Exist(long[] matrix, int m) => Levels(Symmetrised(matrix, m), m).Any();

    /// <summary>The least entry above each gap of a symmetric m by m table, ascending.</summary>
    public static IEnumerable<double> Levels(double[] table, int m)
    {
        double[] values = DifferentValues(table, m);
        return values.Where((_, t) => IsAboveGap(values, t));
    }

    /// <summary>An m by m matrix plus its transpose.</summary>
    public static double[] Symmetrised(long[] matrix, int m)
    {
        var table = new double[matrix.Length];
        for (int cell = 0; cell < table.Length; cell++)
        {
            table[cell] = (double)matrix[cell] + matrix[(cell % m * m) + (cell / m)];
        }

        return table;
    }

    /// <summary>
    /// Narrows the gaps between the scales of a symmetric m by m table, which keeps the distances within floors and
    /// buildings. An entry above a gap then falls to the shortest detour that stays below that gap, since it only
    /// stands for "no way". Most tables have no gap, and stay as they are.
    /// </summary>
    public static void Close(double[] table, int m)
    {
        while (true)
        {
            double[] values = DifferentValues(table, m);
            int above = FirstAboveGap(values);
            if (above < 0)
            {
                return;
            }

            Lower(table, m, values, Narrowed(values, above), level: values[above - 1]);
        }
    }

    /// <summary>Where the second scale starts among ascending values, or -1.</summary>
    private static int FirstAboveGap(double[] values)
    {
        for (int t = 0; t < values.Length; t++)
        {
            if (IsAboveGap(values, t))
            {
                return t;
            }
        }

        return -1;
    }

    private static bool IsAboveGap(double[] values, int t) =>
        t >= LeastValues && values[t] - values[t - 1] > LeastRatio * (values[t - 1] - values[0]);

    /// <summary>Off the diagonal, ascending.</summary>
    private static double[] DifferentValues(double[] table, int m)
    {
        var values = new List<double>();
        for (int j = 0; j < m; j++)
        {
            values.AddRange(table.AsSpan(j * m, j));
        }

        values.Sort();
        return [.. values.Where((value, t) => t == 0 || value > values[t - 1])];
    }

    /// <summary>
    /// The gap before this value becomes as wide as the values below it. Each later gap of at least half its width
    /// shrinks in proportion, since the same change of floor recurs between buildings.
    /// </summary>
    private static double[] Narrowed(double[] values, int above)
    {
        double first = values[above] - values[above - 1];
        double factor = (values[above - 1] - values[0]) / first;
        double[] narrowed = [.. values];
        for (int t = above; t < values.Length; t++)
        {
            double gap = values[t] - values[t - 1];
            narrowed[t] = narrowed[t - 1] + (2 * gap >= first ? factor * gap : gap);
        }

        return narrowed;
    }

    /// <summary>Gives each entry above the level its narrowed value, or a detour that stays below.</summary>
    private static void Lower(double[] table, int m, double[] values, double[] narrowed, double level)
    {
        double[] before = [.. table];
        for (int cell = 0; cell < table.Length; cell++)
        {
            (int j, int l) = Math.DivRem(cell, m);
            if (j == l || before[cell] <= level)
            {
                continue;
            }

            table[cell] = narrowed[values.AsSpan().BinarySearch(before[cell])];
            for (int via = 0; via < m; via++)
            {
                double first = before[(j * m) + via], second = before[(l * m) + via];
                if (first <= level && second <= level)
                {
                    table[cell] = Math.Min(table[cell], first + second);
                }
            }
        }
    }
}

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

    /// <summary>
    /// Narrows each gap between two scales of a symmetric m by m table to the range of the values below it, which keeps
    /// the distances within floors and buildings. An entry above a gap then falls to the shortest detour that stays
    /// below that gap, since it only stands for "no way". Most tables have no gap, and stay as they are.
    /// </summary>
    public static void Close(double[] table, int m)
    {
        var values = new List<double>();
        for (int j = 0; j < m; j++)
        {
            values.AddRange(table.AsSpan(j * m, j));
        }

        values.Sort();
        double narrowed = 0;
        for (int t = 1, different = 1; t < values.Count; t++)
        {
            double below = values[t - 1] - narrowed;
            double range = below - values[0];
            double gap = values[t] - values[t - 1];
            if (different >= LeastValues && gap > LeastRatio * range)
            {
                Lower(table, m, below, gap - range);
                narrowed += gap - range;
            }

            different += gap > 0 ? 1 : 0;
        }
    }

    /// <summary>Lowers the entries above a level by this much, or to a detour that does not pass the level.</summary>
    private static void Lower(double[] table, int m, double level, double amount)
    {
        double[] before = [.. table];
        for (int cell = 0; cell < table.Length; cell++)
        {
            (int j, int l) = Math.DivRem(cell, m);
            if (j == l || before[cell] <= level)
            {
                continue;
            }

            table[cell] -= amount;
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

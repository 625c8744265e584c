namespace QapBnB.BranchAndBound;

/// <summary>Sampling without replacement, with chances in proportion to scores.</summary>
internal static class SystematicSample
{
    /// <summary>
    /// Draws <paramref name="count"/> items, or all if there are no more, the highest score first. An item whose chance
    /// would pass 1 is certain. The others lie along a line in the order of their scores, each as long as its chance,
    /// and are drawn at steps of 1. So every sample has both heavy and light items.
    /// </summary>
    /// <param name="scores">All positive.</param>
    /// <param name="count">At least 1.</param>
    /// <param name="offset">Uniform in [0, 1): where on the line the first draw falls.</param>
    public static List<(int Index, double Chance)> Draw(double[] scores, int count, double offset)
    {
        int[] order = [.. Enumerable.Range(0, scores.Length).OrderByDescending(index => scores[index])];

        // Summed from the light end, since subtracting the heavy scores from the total would cancel.
        double[] sumFrom = new double[order.Length + 1];
        for (int rank = order.Length - 1; rank >= 0; rank--)
        {
            sumFrom[rank] = sumFrom[rank + 1] + scores[order[rank]];
        }

        var drawn = new List<(int, double)>();
        int certain = 0;
        while (certain < order.Length && IsCertain(certain))
        {
            drawn.Add((order[certain++], 1));
        }

        double position = 0;
        foreach (int index in order.AsSpan(certain))
        {
            double chance = (count - certain) * scores[index] / sumFrom[certain];
            position += chance;
            if (position > offset + drawn.Count - certain && drawn.Count < count)
            {
                drawn.Add((index, chance));
            }
        }

        return drawn;

        // The last draw is never certain while others are left, so that each of them keeps a chance.
        bool IsCertain(int rank) =>
            order.Length <= count || (rank < count - 1 && (count - rank) * scores[order[rank]] >= sumFrom[rank]);
    }
}

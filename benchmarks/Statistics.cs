namespace QapBnB.Benchmarks;

internal static class Statistics
{
    /// <summary>The middle value, or the mean of the two in the middle.</summary>
    public static double Median(this IEnumerable<double> values)
    {
        double[] sorted = [.. values.Order()];
        return (sorted[(sorted.Length - 1) / 2] + sorted[sorted.Length / 2]) / 2;
    }

    public static double GeometricMean(this IEnumerable<double> values) => Math.Exp(values.Average(Math.Log));

    /// <summary>The range of the ratios without their lowest and their highest quarter.</summary>
    public static string MiddleHalf(this IEnumerable<double> ratios)
    {
        double[] sorted = [.. ratios.Order()];
        return $"{sorted[sorted.Length / 4]:0.00} to {sorted[^(1 + (sorted.Length / 4))]:0.00}";
    }

    /// <summary>
    /// Measures two things in each round. They take turns to go first, so that a drift favours neither.
    /// </summary>
    public static (T First, T Second)[] InTurn<T>(int rounds, Func<int, T> first, Func<int, T> second)
    {
        var pairs = new (T First, T Second)[rounds];
        for (int round = 0; round < rounds; round++)
        {
            if (round % 2 == 0)
            {
                pairs[round].First = first(round);
                pairs[round].Second = second(round);
            }
            else
            {
                pairs[round].Second = second(round);
                pairs[round].First = first(round);
            }
        }

        return pairs;
    }
}

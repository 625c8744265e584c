using QapBnB.Model;

namespace QapBnB.BranchAndBound;

/// <summary>
/// What a node's relaxation leaves open on one coarse scale: in which building each facility is, or on which floor.
/// </summary>
/// <param name="forecast">Has the marginals.</param>
/// <param name="ofLocations">The side that is divided into parts.</param>
/// <param name="parts">For each of its elements, the least one of its part.</param>
internal sealed class CoarseQuestion(Forecast forecast, bool ofLocations, int[] parts)
{
    /// <summary>The share of a line's marginals outside its likeliest part; 0 for a line of the parts' side.</summary>
    public double Doubt(Line line)
    {
        double[] shares = Shares(line);
        return line.IsLocation != ofLocations && shares.Sum() > 0 ? 1 - (shares.Max() / shares.Sum()) : 0;
    }

    /// <summary>Whether each of the line's pairs lies in its likeliest part.</summary>
    public bool[] InLikeliestPart(Line line)
    {
        double[] shares = Shares(line);
        int likeliest = Array.IndexOf(shares, shares.Max());
        return Array.ConvertAll(parts, part => part == likeliest);
    }

    private double[] Shares(Line line)
    {
        var shares = new double[parts.Length];
        for (int other = 0; other < parts.Length; other++)
        {
            shares[parts[other]] += forecast.MarginalOf(line.At(other));
        }

        return shares;
    }
}

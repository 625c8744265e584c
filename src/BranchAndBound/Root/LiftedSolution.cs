using QapBnB.Model;
using QapBnB.Relaxation;

namespace QapBnB;

/// <summary>
/// A copy of the relaxation's Y, by facilities and locations from 0. Only the entries between open pairs are stored,
/// and those of twins once: a fixed pair's row repeats the diagonal, and any other pair's row is zero.
/// </summary>
public sealed class LiftedSolution
{
    private const int Closed = -1;
    private const int Fixed = -2;

    /// <summary>By facility and location, the row of the pair that stands for it, or one of the two marks.</summary>
    private readonly int[,] rowOf;
    private readonly double[][] lower;
    private readonly PairList pairs;

    /// <param name="problem">The subproblem that was relaxed.</param>
    /// <param name="pairs">Its open pairs, which may merge twins.</param>
    /// <param name="entry">Entry (a, b) of Y, for b &lt;= a.</param>
    internal LiftedSolution(Subproblem problem, PairList pairs, Func<int, int, double> entry)
    {
        int n = problem.Instance.Size;
        this.pairs = pairs;
        rowOf = new int[n, n];
        for (int cell = 0; cell < rowOf.Length; cell++)
        {
            rowOf[cell / n, cell % n] = Closed;
        }

        foreach (Pair pair in problem.Fixed)
        {
            rowOf[pair.Facility, pair.Location] = Fixed;
        }

        foreach ((int whole, Pair pair) in pairs.Whole.Global.Index())
        {
            rowOf[pair.Facility, pair.Location] = pairs.StandIn(whole);
        }

        lower = new double[pairs.Count][];
        for (int a = 0; a < pairs.Count; a++)
        {
            lower[a] = new double[a + 1];
            for (int b = 0; b <= a; b++)
            {
                lower[a][b] = entry(a, b);
            }
        }
    }

    /// <summary>How much the relaxation puts both facilities at their locations at once.</summary>
    public double this[int facility, int location, int otherFacility, int otherLocation] =>
        (rowOf[facility, location], rowOf[otherFacility, otherLocation]) switch
        {
            (Closed, _) or (_, Closed) => 0,
            (Fixed, Fixed) => 1,
            (Fixed, int b) => Marginal(b),
            (int a, Fixed) => Marginal(a),
            (int a, _) when facility == otherFacility && location == otherLocation => Marginal(a),
            _ when facility == otherFacility || location == otherLocation => 0,
            (int a, int b) => Joint(a, b),
        };

    private double Marginal(int a) => lower[a][a] / pairs.Copies(a);

    /// <summary>Two merged pairs' entry is the sum over all ways to choose two different twins for them.</summary>
    private double Joint(int a, int b)
    {
        int[] merged = pairs.Twins.OfLocations ? pairs.Location : pairs.Facility;
        int ways = pairs.Copies(a) * (pairs.Copies(b) - (merged[a] == merged[b] ? 1 : 0));
        return lower[Math.Max(a, b)][Math.Min(a, b)] / ways;
    }
}

using QapBnB.Model;
using QapBnB.Relaxation;

namespace QapBnB;

/// <summary>
/// A copy of the relaxation's Y, by facilities and locations from 0. Only the entries between open pairs are
/// stored: a fixed pair's row repeats the diagonal, and any other pair's row is zero.
/// </summary>
public sealed class LiftedSolution
{
    private const int Closed = -1;
    private const int Fixed = -2;

    /// <summary>By facility and location, the pair's row in <see cref="lower"/>, or one of the two marks.</summary>
    private readonly int[,] rowOf;
    private readonly double[][] lower;

    /// <param name="problem">The subproblem that was relaxed.</param>
    /// <param name="pairs">Its open pairs.</param>
    /// <param name="entry">Entry (a, b) of Y, for b &lt;= a.</param>
    internal LiftedSolution(Subproblem problem, PairList pairs, Func<int, int, double> entry)
    {
        int n = problem.Instance.Size;
        rowOf = new int[n, n];
        for (int cell = 0; cell < rowOf.Length; cell++)
        {
            rowOf[cell / n, cell % n] = Closed;
        }

        foreach (Pair pair in problem.Fixed)
        {
            rowOf[pair.Facility, pair.Location] = Fixed;
        }

        lower = new double[pairs.Count][];
        for (int a = 0; a < pairs.Count; a++)
        {
            rowOf[pairs.Global[a].Facility, pairs.Global[a].Location] = a;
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
            (Fixed, int b) => lower[b][b],
            (int a, Fixed) => lower[a][a],
            (int a, int b) => lower[Math.Max(a, b)][Math.Min(a, b)],
        };
}

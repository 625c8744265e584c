using System.Numerics;
using System.Runtime.CompilerServices;
using QapBnB.Model;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>
/// The relaxation's bound in integers. For any integer W and U and any assignment x, with L in the subproblem's own
/// integers, 2^e x'(2L)x &gt;= x'(floor(2^e 2L) - WW' + EU' - UE')x, so the floats only propose W and U. The right side
/// is bounded on two levels. A pair's leader is the least that its row adds up to in an assignment that holds it, and
/// the bound is the cheapest assignment of leaders.
/// </summary>
internal sealed class ExactBound
{
    /// <summary>Rows of W no longer than 2^15.5 keep a proof short, and cost about 3e-5 of the bound.</summary>
    public const int CoarseBits = 31;

    /// <summary>The most that <see cref="TermBits"/> ever allows.</summary>
    public const int FineBits = 46;

    private readonly Team team;
    private readonly ExactMatrix matrix;
    private readonly AssignmentSolver<long> outer = new();
    private readonly PerMember<LeaderSolver> solvers;
    private readonly Pass findLeaders;
    private long[] leaders = [];

    public ExactBound(Team team)
    {
        this.team = team;
        matrix = new ExactMatrix(team);
        solvers = new PerMember<LeaderSolver>(team, () => new LeaderSolver());
        findLeaders = new Pass(team, FindLeaders);
    }

    /// <summary>No term of the matrix has more bits, so that sums over m facilities, twice over, fit 64.</summary>
    public static int TermBits(int m) => FineBits - (2 * DoublingsPast64(m));

    /// <summary>Bounds a leader that no assignment supports: far above any other, and m of them fit 62 bits.</summary>
    public static long LargestLeader(int m) => 1L << (55 - DoublingsPast64(m));

    /// <summary>Rounds a multiplier so that the entries of WW' have up to so many bits, and evaluates it.</summary>
    public DualBound Certify<T>(Subproblem problem, DualPoint<T> point, int bits)
        where T : unmanaged, IFloatingPointIeee754<T> =>
        Evaluate(problem, WitnessRounding.Round(problem, point, bits, team));

    /// <summary>The witness's twins must be true ones, and its constants alike for them.</summary>
    [MethodImpl(Simd.Hot)]
    public DualBound Evaluate(Subproblem problem, Witness witness)
    {
        int m = problem.Size;
        matrix.Load(problem, witness);
        MergedPairs pairs = matrix.Pairs;
        leaders = new long[pairs.Count];
        findLeaders.Run((pairs.Count + ExactMatrix.BandRows - 1) / ExactMatrix.BandRows);
        outer.Reset(m);
        for (int i = 0; i < m; i++)
        {
            for (int j = 0; j < m; j++)
            {
                if (problem.Open[(i * m) + j])
                {
                    outer.Costs[i, j] = leaders[pairs.RowOf(i, j)];
                }
            }
        }

        var step = new BoundStep(witness, [], []);
        return OuterProblem.Solve(problem, outer, witness.Exponent + 1, matrix.Constant, step);
    }

    private static int DoublingsPast64(int m) => BitOperations.Log2((uint)Math.Max(m, 64) - 1) - 5;

    [MethodImpl(Simd.Hot)]
    private void FindLeaders(int band, int member)
    {
        MergedPairs pairs = matrix.Pairs;
        LeaderSolver solver = solvers[member];
        solver.Reset(pairs);
        int first = band * ExactMatrix.BandRows;
        int end = Math.Min(pairs.Count, first + ExactMatrix.BandRows);
        ExactMatrix.Band rows = matrix.ReadBand(first, end, member);
        for (int a = first; a < end; a++)
        {
            rows.Write(a, solver.Costs);
            long least = solver.LeastWith(pairs.Classes[a], matrix.IsCoarse);
            leaders[a] = Math.Min(least + matrix.RowConstant(a), LargestLeader(pairs.Size));
        }
    }
}

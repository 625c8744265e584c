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

    /// <summary>
    /// No term of the matrix exceeds 2^46, so sums over 64 facilities, twice over, stay inside 64 bits.
    /// </summary>
    public const int FineBits = 46;

    /// <summary>Bounds a leader that no assignment supports; still far above any other.</summary>
    private const long LargestLeader = 1L << 55;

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

    /// <summary>Rounds a multiplier so that the entries of WW' have up to so many bits, and evaluates it.</summary>
    public DualBound Certify<T>(Subproblem problem, DualPoint<T> point, int bits)
        where T : unmanaged, IFloatingPointIeee754<T> =>
        Evaluate(problem, point.Pairs, WitnessRounding.Round(problem, point, bits, team));

    /// <summary>The list holds the problem's open pairs. Twins that it merges share their leaders.</summary>
    [MethodImpl(Simd.Hot)]
    public DualBound Evaluate(Subproblem problem, PairList list, Witness witness)
    {
        outer.Reset(problem.Size);
        matrix.Load(problem, list, witness, outer.Costs.Stride);
        PairList pairs = matrix.Pairs, whole = pairs.Whole;
        leaders = new long[pairs.Count];
        findLeaders.Run((pairs.Count + ExactMatrix.BandRows - 1) / ExactMatrix.BandRows);
        for (int b = 0; b < whole.Count; b++)
        {
            outer.Costs[whole.Facility[b], whole.Location[b]] = leaders[pairs.StandIn(b)];
        }

        outer.Solve();
        return new DualBound(problem, outer, witness.Exponent + 1, witness, matrix.Constant);
    }

    [MethodImpl(Simd.Hot)]
    private void FindLeaders(int band, int member)
    {
        PairList pairs = matrix.Pairs;
        LeaderSolver solver = solvers[member];
        solver.Reset(pairs.Size);
        int first = band * ExactMatrix.BandRows;
        int end = Math.Min(pairs.Count, first + ExactMatrix.BandRows);
        ExactMatrix.Band rows = matrix.ReadBand(first, end, member);
        for (int a = first; a < end; a++)
        {
            rows.Write(a, solver.Costs);
            long least = solver.LeastWith(pairs.Facility[a], pairs.Location[a], matrix.IsCoarse);
            leaders[a] = Math.Min(least + matrix.RowConstant(a), LargestLeader);
        }
    }
}

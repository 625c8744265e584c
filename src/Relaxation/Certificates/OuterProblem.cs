using QapBnB.Model;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>
/// The assignment problem of a table of leaders. A limit on moves enters it with a multiplier λ: the least of
/// leaders + λ (moves - limit) is a bound for any λ &gt;= 0, and concave in λ.
/// </summary>
internal static class OuterProblem
{
    /// <summary>Each try adds a tangent. There are at most as many as moves, and few matter.</summary>
    private const int MostTries = 12;

    /// <summary>Solves the leaders that the solver holds, and may add to them.</summary>
    /// <param name="problem">Its open pairs have leaders.</param>
    /// <param name="solver">Holds the leaders, and is left with the result.</param>
    /// <param name="shift">A leader is a cost times 2 to this power.</param>
    /// <param name="constant">Added to each assignment's leaders.</param>
    /// <param name="step">What the leaders came from; null for Gilmore and Lawler's.</param>
    public static DualBound Solve(
        Subproblem problem, AssignmentSolver<long> solver, int shift, Int128 constant = default, BoundStep? step = null)
    {
        step ??= new BoundStep(null, [], []);
        long least = solver.Solve();
        if (problem.MoveLimit is not null && least < AssignmentSolver<long>.Forbidden)
        {
            var search = new MultiplierSearch(problem, solver);
            step = step with { MoveMultiplier = search.Run() };
            constant -= (Int128)step.MoveMultiplier * search.MovesLeft;
        }

        return new DualBound(problem, solver, shift, constant, step);
    }

    /// <summary>One assignment's value, Leaders + λ Excess, which no bound with that λ passes.</summary>
    private readonly record struct Tangent(Int128 Leaders, int Excess)
    {
        public Int128 At(long multiplier) => Leaders + ((Int128)multiplier * Excess);
    }

    private sealed class MultiplierSearch(Subproblem problem, AssignmentSolver<long> solver)
    {
        private readonly MoveLimit limit = problem.Instance.MoveLimit!;
        private long applied;

        /// <summary>What the fixed pairs leave.</summary>
        public int MovesLeft { get; } =
            problem.Instance.MoveLimit!.Most
            - problem.Fixed.Count(pair => problem.Instance.MoveLimit!.IsMove(pair.Facility, pair.Location));

        /// <summary>Tries where a rising and a falling tangent meet, until no higher value is left there.</summary>
        public long Run()
        {
            Tangent rising = Solved();
            if (rising.Excess <= 0)
            {
                return 0;
            }

            // The multipliers of a whole assignment then stay within the range of costs.
            long largest = Instance.MagnitudeLimit / problem.Size;
            Tangent falling = SolveWith(largest);
            for (int tries = 0; tries < MostTries && falling.Excess <= 0; tries++)
            {
                Int128 meeting = (falling.Leaders - rising.Leaders) / (rising.Excess - falling.Excess);
                Tangent next = SolveWith((long)Int128.Clamp(meeting, 0, largest));
                if (next.Excess == 0 || next.At(applied) >= Int128.Min(rising.At(applied), falling.At(applied)))
                {
                    break;
                }

                (next.Excess > 0 ? ref rising : ref falling) = next;
            }

            return applied;
        }

        private Tangent SolveWith(long multiplier)
        {
            for (int cell = 0; cell < problem.Open.Length; cell++)
            {
                (int i, int j) = problem.PairAt(cell);
                solver.Costs[i, j] += problem.Open[cell] && IsMove(i, j) ? multiplier - applied : 0;
            }

            applied = multiplier;
            solver.Solve();
            return Solved();
        }

        private Tangent Solved()
        {
            Int128 total = 0;
            int moves = 0;
            for (int i = 0; i < problem.Size; i++)
            {
                total += solver.Costs[i, solver.Assignment[i]];
                moves += IsMove(i, solver.Assignment[i]) ? 1 : 0;
            }

            return new Tangent(total - ((Int128)applied * moves), moves - MovesLeft);
        }

        private bool IsMove(int i, int j) => limit.IsMove(problem.Facilities[i], problem.Locations[j]);
    }
}

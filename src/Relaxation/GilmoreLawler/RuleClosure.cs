using System.Numerics;
using QapBnB.Model;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>
/// Closes the pairs that the rules take from a level of the Gilmore-Lawler search: those in conflict with the pair just
/// placed, and all moves once none is left. A facility is charged its move as soon as it can no longer stay.
/// </summary>
internal sealed class RuleClosure<T>
    where T : unmanaged, IBinaryInteger<T>, IMinMaxValue<T>
{
    private const int Never = int.MaxValue;

    private readonly SearchCosts costs;
    private readonly Conflicts conflicts;
    private readonly MoveLimit? limit;

    /// <summary>By depth.</summary>
    private readonly int[] movesLeft;

    /// <summary>By facility, the depth at which it lost its current location. Deeper entries are stale.</summary>
    private readonly int[] chargedAt;

    private RuleClosure(SearchCosts costs)
    {
        this.costs = costs;
        conflicts = costs.Problem.Conflicts;
        limit = costs.Problem.MoveLimit;
        movesLeft = new int[costs.Rows + 1];
        movesLeft[0] = limit?.Most ?? 0;
        chargedAt = new int[costs.Columns];
        for (int facility = 0; facility < chargedAt.Length; facility++)
        {
            chargedAt[facility] = limit is null || limit.Current[facility] == MoveLimit.None ? 0 : Never;
        }
    }

    /// <summary>Null if the subproblem has no such rules.</summary>
    public static RuleClosure<T>? For(SearchCosts costs) =>
        costs.Problem.Conflicts.IsEmpty && costs.Problem.MoveLimit is null ? null : new RuleClosure<T>(costs);

    /// <summary>Whether the level at this depth has too many moves, and so no assignment.</summary>
    public bool IsBroken(int depth) => movesLeft[depth] < 0;

    /// <param name="level">A level that has just descended.</param>
    /// <param name="depth">Its depth.</param>
    /// <param name="placed">Its last pair, in the subproblem's numbers.</param>
    public void Apply(GilmoreLawlerLevel<T> level, int depth, Pair placed)
    {
        bool isNewMove = chargedAt[placed.Facility] >= depth && limit!.IsMove(placed.Facility, placed.Location);
        movesLeft[depth] = movesLeft[depth - 1] - (isNewMove ? 1 : 0);
        for (int row = 0; row < level.Rows; row++)
        {
            int facility = costs.Facilities[level.Facilities[row]];
            PairSet? table = conflicts.Between(placed.Facility, facility);
            if (table is not null)
            {
                CloseConflicts(level, row, table, placed.Location);
            }

            if (chargedAt[facility] >= depth)
            {
                int home = limit!.Current[facility];
                bool mustMove = home == placed.Location || (table?.Contains(placed.Location, home) ?? false);
                chargedAt[facility] = mustMove ? depth : Never;
                movesLeft[depth] -= mustMove ? 1 : 0;
            }
        }

        if (movesLeft[depth] == 0 && movesLeft[depth - 1] > 0)
        {
            CloseMoves(level);
        }
    }

    private static void CloseConflicts(GilmoreLawlerLevel<T> level, int row, PairSet table, int location)
    {
        for (int j = 0; j < level.Columns; j++)
        {
            if (level.Locations[j] != GilmoreLawlerLevel<T>.Taken && table.Contains(location, level.Locations[j]))
            {
                level.Linear[row, j] = AssignmentSolver<T>.Forbidden;
            }
        }
    }

    private void CloseMoves(GilmoreLawlerLevel<T> level)
    {
        for (int row = 0; row < level.Rows; row++)
        {
            int facility = costs.Facilities[level.Facilities[row]];
            for (int j = 0; j < level.Columns && chargedAt[facility] == Never; j++)
            {
                if (level.Locations[j] != limit!.Current[facility])
                {
                    level.Linear[row, j] = AssignmentSolver<T>.Forbidden;
                }
            }
        }
    }
}

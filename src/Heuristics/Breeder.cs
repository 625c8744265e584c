using QapBnB.Model;
using QapBnB.Numerics;

namespace QapBnB.Heuristics;

/// <summary>
/// Makes the assignments that searches start from. None uses a forbidden pair, but the other rules are left to the
/// search. Each overwrites the last. The fixed and forbidden pairs must leave an assignment.
/// </summary>
internal sealed class Breeder
{
    private readonly Instance instance;
    private readonly Random random;
    private readonly MemeticTuning tuning;
    private readonly AssignmentSolver<float> solver;
    private readonly int[] child;

    /// <summary>The facilities that are not fixed, and the same with the dummies.</summary>
    private readonly int[] movable, partners;

    public Breeder(Instance instance, Random random, MemeticTuning tuning, CancellationToken cancellation)
    {
        this.instance = instance;
        this.random = random;
        this.tuning = tuning;
        solver = new AssignmentSolver<float>(cancellation);
        child = new int[instance.Size];
        var isFixed = new bool[instance.Size];
        foreach (Pair pair in instance.Fixed)
        {
            isFixed[pair.Facility] = true;
        }

        var free = new List<int>();
        for (int i = 0; i < instance.Size; i++)
        {
            child[i] = i;
            if (!isFixed[i])
            {
                free.Add(i);
            }
        }

        partners = [.. free];
        movable = partners[..^(instance.Size - instance.Facilities)];
    }

    /// <summary>The number of real facilities that are not fixed.</summary>
    public int Movable => movable.Length;

    /// <summary>About how many swaps use up the move limit.</summary>
    private int SwapsWithinLimit => instance.MoveLimit is { } limit ? 1 + (limit.Most / 2) : int.MaxValue;

    /// <summary>An assignment that is random, but for having the fewest moves if they are limited.</summary>
    public ReadOnlySpan<int> First() => Draw(displaced: 0);

    /// <summary>A random assignment, about as far from the current layout as a move limit allows.</summary>
    public ReadOnlySpan<int> Fresh() => Draw(Math.Min(SwapsWithinLimit, movable.Length));

    /// <summary>One parent moved halfway to the other, with random swaps added if the two are close.</summary>
    public ReadOnlySpan<int> Cross(int[] first, int[] second)
    {
        first.CopyTo(child, 0);
        int wanted = Math.Min((int)Math.Ceiling(tuning.LeastSwapsPerFacility * movable.Length), SwapsWithinLimit);
        for (int swaps = MoveHalfway(second); swaps < wanted; swaps++)
        {
            TrySwap(movable[random.Next(movable.Length)], partners[random.Next(partners.Length)]);
        }

        return child;
    }

    /// <summary>
    /// Solves an assignment problem with random costs, which reaches what no series of allowed swaps does. Under a move
    /// limit, all but <paramref name="displaced"/> facilities would rather stay.
    /// </summary>
    private ReadOnlySpan<int> Draw(int displaced)
    {
        if (instance.Forbidden.IsEmpty && instance.MoveLimit is null)
        {
            random.Shuffle(child);
            return child;
        }

        int size = instance.Size;
        solver.Reset(size);
        for (int i = 0; i < size; i++)
        {
            for (int j = 0; j < size; j++)
            {
                if (!instance.Forbidden.Contains(i, j))
                {
                    // All the random parts together are less than the cost of a move.
                    float move = instance.MoveLimit?.IsMove(i, j) == true ? size : 0;
                    solver.Costs[i, j] = i < instance.Facilities ? move + random.NextSingle() : 0;
                }
            }
        }

        for (int done = 0; done < displaced && instance.MoveLimit is not null; done++)
        {
            // This outweighs the two moves of a swap.
            int i = movable[random.Next(movable.Length)], j = random.Next(size);
            solver.Costs[i, j] -= instance.Forbidden.Contains(i, j) ? 0 : 4 * size;
        }

        solver.Solve();
        return solver.Assignment;
    }

    /// <summary>
    /// Gives facilities their locations in the other parent until half of the differences are gone. Returns the swaps
    /// made.
    /// </summary>
    private int MoveHalfway(int[] target)
    {
        int differences = 0, swaps = 0;
        foreach (int i in movable)
        {
            differences += child[i] == target[i] ? 0 : 1;
        }

        random.Shuffle(movable);
        for (int k = 0, gone = 0; k < movable.Length && 2 * gone < differences; k++)
        {
            int i = movable[k], holder = Array.IndexOf(child, target[i]);
            if (TrySwap(i, holder))
            {
                bool placesBoth = holder < instance.Facilities && child[holder] == target[holder];
                gone += placesBoth ? 2 : 1;
                swaps++;
            }
        }

        return swaps;
    }

    private bool TrySwap(int r, int s)
    {
        if (r == s || instance.Forbidden.Contains(r, child[s]) || instance.Forbidden.Contains(s, child[r]))
        {
            return false;
        }

        (child[r], child[s]) = (child[s], child[r]);
        return true;
    }
}

using QapBnB.Model;
using QapBnB.Numerics;

namespace QapBnB.Heuristics;

/// <summary>The least cost that any of some populations reached, and how many did.</summary>
internal readonly record struct Agreement(double Cost, int Count)
{
    public Agreement With(Agreement other) =>
        Count == 0 || (other.Count > 0 && other.Cost < Cost) ? other : other.Cost == Cost ? new Agreement(Cost, Count + other.Count) : this;
}

/// <summary>
/// Short tabu searches from crosses of the best assignments so far. One long search stays in its valley on sparse or uneven
/// problems; crossing leaves it. A population that stops improving gives way to a larger one with longer searches.
/// </summary>
internal sealed class MemeticSearch
{
    private const int FirstCapacity = 6;

    /// <summary>Each member of the first population gets this many steps per facility.</summary>
    private const double FirstLength = 2;

    /// <summary>Each population is this many times as large as the last, and its searches as long.</summary>
    private const double Growth = 1.3;

    /// <summary>A child differs from its first parent by at least this many swaps per facility.</summary>
    private const double LeastSwaps = 0.25;

    /// <summary>A population ends after this many children per member have failed in a row.</summary>
    private const int Patience = 2;

    private readonly Instance instance;
    private readonly Incumbent incumbent;
    private readonly Random random;
    private readonly CancellationToken cancellation;
    private readonly TabuSearch tabu;
    private readonly List<(int[] Assignment, double Cost)> members = [];
    private readonly int[] child;

    /// <summary>The facilities that are not fixed, and the same with the dummies.</summary>
    private readonly int[] movable, partners;

    private double scale = 1;
    private long stepsLeft;
    private int failures;

    /// <summary>Begins at a feasible assignment.</summary>
    public MemeticSearch(Instance instance, Incumbent incumbent, Random random, ReadOnlySpan<int> start, CancellationToken cancellation)
    {
        (this.instance, this.incumbent, this.random, this.cancellation) = (instance, incumbent, random, cancellation);
        (tabu, child) = (new TabuSearch(instance, incumbent, random, cancellation), start.ToArray());
        var free = new List<int>();
        for (int i = 0; i < instance.Size; i++)
        {
            if (!instance.Fixed.Contains(new Pair(i, child[i])))
            {
                free.Add(i);
            }
        }

        partners = [.. free];
        movable = partners[..^(instance.Size - instance.Facilities)];
        StartChild();
    }

    /// <summary>About how many nanoseconds a step takes.</summary>
    public double WorkOfStep => tabu.WorkOfStep;

    /// <summary>What its finished populations reached. Each starts afresh, so they are independent.</summary>
    public Agreement Agreement { get; private set; }

    private int Capacity => (int)(FirstCapacity * scale);

    /// <summary>Goes on for this many tabu steps, and offers the best assignments that it meets.</summary>
    public void Run(long steps)
    {
        while (steps > 0)
        {
            if (stepsLeft == 0)
            {
                Admit();
                Breed();
                StartChild();
            }

            long now = Math.Min(steps, stepsLeft);
            tabu.Run(now, SolutionSource.Tabu);
            (steps, stepsLeft) = (steps - now, stepsLeft - now);
        }
    }

    /// <summary>An independent search whose first population is as large as the present one. It may run on another thread.</summary>
    public MemeticSearch Fork()
    {
        var fork = new MemeticSearch(instance, incumbent, new Random(random.Next()), child, cancellation) { scale = scale };
        fork.Breed();
        fork.StartChild();
        return fork;
    }

    private void StartChild()
    {
        tabu.Start(child);
        stepsLeft = (long)(FirstLength * scale * instance.Size);
    }

    /// <summary>The finished search's best takes a free place or the worst member's, unless a member costs the same.</summary>
    private void Admit()
    {
        (int worst, bool known, double least) = (0, false, double.PositiveInfinity);
        for (int m = 0; m < members.Count; m++)
        {
            (worst, known) = (members[m].Cost > members[worst].Cost ? m : worst, known || members[m].Cost == tabu.BestCost);
            least = Math.Min(least, members[m].Cost);
        }

        if (members.Count < Capacity)
        {
            members.Add((tabu.Best.ToArray(), tabu.BestCost));
        }
        else if (!known && tabu.BestCost < members[worst].Cost)
        {
            (members[worst], failures) = ((tabu.Best.ToArray(), tabu.BestCost), 0);
        }
        else if (++failures >= Patience * Capacity)
        {
            Agreement = Agreement.With(new Agreement(least, 1));
            members.Clear();
            (scale, failures) = (scale * Growth, 0);
        }
    }

    /// <summary>A random assignment while there are free places; then one member moved halfway to another.</summary>
    private void Breed()
    {
        if (members.Count < Capacity)
        {
            SwapAtRandom(2 * movable.Length);
            return;
        }

        int first = random.Next(members.Count), second = (first + 1 + random.Next(members.Count - 1)) % members.Count;
        members[first].Assignment.CopyTo(child, 0);
        SwapAtRandom((int)Math.Ceiling(LeastSwaps * movable.Length) - MoveHalfway(members[second].Assignment));
    }

    /// <summary>Gives facilities their locations in the other parent until half of the differences are gone. Returns the swaps made.</summary>
    private int MoveHalfway(int[] target)
    {
        (int differences, int swaps) = (0, 0);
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
                (swaps, gone) = (swaps + 1, gone + (holder < instance.Facilities && child[holder] == target[holder] ? 2 : 1));
            }
        }

        return swaps;
    }

    private void SwapAtRandom(int tries)
    {
        for (int done = 0; done < tries; done++)
        {
            TrySwap(movable[random.Next(movable.Length)], partners[random.Next(partners.Length)]);
        }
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

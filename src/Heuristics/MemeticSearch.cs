using QapBnB.Model;

namespace QapBnB.Heuristics;

/// <summary>
/// Short tabu searches from crosses of the best assignments so far. On sparse or uneven problems, one long search stays
/// near one local optimum, and crossing leaves it. A population that stops improving gives way to a larger one with
/// longer searches.
/// </summary>
internal sealed class MemeticSearch
{
    private readonly Instance instance;
    private readonly Random random;
    private readonly MemeticTuning tuning;
    private readonly TabuSearch tabu;
    private readonly List<(int[] Assignment, double Cost)> members = [];
    private readonly int[] child;

    /// <summary>The facilities that are not fixed, and the same with the dummies.</summary>
    private readonly int[] movable, partners;

    /// <summary>The size of the present population, and the length of its searches, over those of the first.</summary>
    private double scale = 1;
    private long stepsLeft;
    private int failures;

    /// <summary>Begins at a feasible assignment.</summary>
    public MemeticSearch(
        Instance instance,
        Incumbent incumbent,
        Random random,
        ReadOnlySpan<int> start,
        CancellationToken cancellation,
        MemeticTuning? tuning = null)
    {
        this.instance = instance;
        this.random = random;
        this.tuning = tuning ?? new MemeticTuning();
        tabu = new TabuSearch(instance, incumbent, random, cancellation, this.tuning.Tabu);
        child = start.ToArray();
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

    private int Capacity => (int)(tuning.FirstCapacity * scale);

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
            steps -= now;
            stepsLeft -= now;
        }
    }

    private void StartChild()
    {
        tabu.Start(child);
        stepsLeft = (long)(tuning.FirstStepsPerFacility * scale * instance.Size);
    }

    /// <summary>
    /// The finished search's best takes a free place or the worst member's, unless a member costs the same.
    /// </summary>
    private void Admit()
    {
        int worst = 0;
        bool known = false;
        double least = double.PositiveInfinity;
        for (int m = 0; m < members.Count; m++)
        {
            worst = members[m].Cost > members[worst].Cost ? m : worst;
            known |= members[m].Cost == tabu.BestCost;
            least = Math.Min(least, members[m].Cost);
        }

        if (members.Count < Capacity)
        {
            members.Add((tabu.Best.ToArray(), tabu.BestCost));
        }
        else if (!known && tabu.BestCost < members[worst].Cost)
        {
            members[worst] = (tabu.Best.ToArray(), tabu.BestCost);
            failures = 0;
        }
        else if (++failures >= tuning.Patience * Capacity)
        {
            Agreement = Agreement.With(new Agreement(least, 1));
            members.Clear();
            scale *= tuning.Growth;
            failures = 0;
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

        int first = random.Next(members.Count);
        int second = (first + 1 + random.Next(members.Count - 1)) % members.Count;
        members[first].Assignment.CopyTo(child, 0);
        int swaps = MoveHalfway(members[second].Assignment);
        SwapAtRandom((int)Math.Ceiling(tuning.LeastSwapsPerFacility * movable.Length) - swaps);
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

namespace QapBnB.Heuristics;

/// <summary>
/// The best results of the searches so far. Once it stops improving, it gives way to a larger one that starts empty.
/// </summary>
internal sealed class Population(MemeticTuning tuning)
{
    private readonly List<(int[] Assignment, Merit Merit)> members = [];
    private double capacity = tuning.FirstCapacity;
    private int failures;

    /// <summary>How long the searches of the present population are.</summary>
    public double StepsPerFacility { get; private set; } = tuning.FirstStepsPerFacility;

    /// <summary>What the finished populations reached. Each starts afresh, so they are independent.</summary>
    public Agreement Agreement { get; private set; }

    /// <summary>How many populations have ended.</summary>
    public int Generation { get; private set; }

    public bool IsFull => members.Count >= Capacity;

    private int Capacity => (int)capacity;

    /// <summary>The assignment takes a free place or the worst member's, unless a member is just as good.</summary>
    public void Admit(ReadOnlySpan<int> assignment, Merit merit)
    {
        if (!IsFull)
        {
            members.Add((assignment.ToArray(), merit));
            return;
        }

        int worst = 0, best = 0;
        bool isKnown = false;
        for (int m = 0; m < members.Count; m++)
        {
            worst = members[worst].Merit.IsBetterThan(members[m].Merit) ? m : worst;
            best = members[m].Merit.IsBetterThan(members[best].Merit) ? m : best;
            isKnown |= members[m].Merit == merit;
        }

        if (!isKnown && merit.IsBetterThan(members[worst].Merit))
        {
            members[worst] = (assignment.ToArray(), merit);
            failures = 0;
        }
        else if (++failures >= tuning.Patience * Capacity)
        {
            End(members[best].Merit);
        }
    }

    /// <summary>Two different members, drawn at random.</summary>
    public (int[] First, int[] Second) Parents(Random random)
    {
        int first = random.Next(members.Count);
        int second = (first + 1 + random.Next(members.Count - 1)) % members.Count;
        return (members[first].Assignment, members[second].Assignment);
    }

    private void End(Merit reached)
    {
        if (reached.IsFeasible)
        {
            Agreement = Agreement.With(new Agreement(reached.Cost, 1));
        }

        members.Clear();
        Generation++;

        // Members times steps grows by the square of the growth, whether or not the members still do.
        double larger = Math.Min(capacity * tuning.Growth, tuning.MostCapacity);
        StepsPerFacility *= tuning.Growth * tuning.Growth * capacity / larger;
        capacity = larger;
        failures = 0;
    }
}

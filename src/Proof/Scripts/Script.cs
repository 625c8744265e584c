using System.Numerics;
using QapBnB.Model;

namespace QapBnB.Proof;

/// <summary>
/// An exhaustion's script as it is read, and the leaves that it reaches. It numbers facilities and locations as its top
/// node does, at every depth. A replay branches only where the script does, so its work is in proportion to the file.
/// </summary>
internal sealed class Script
{
    public const string NotFree = "the search script names a facility or location that is not free";

    /// <summary>With a magnitude up to this, every sum and every dual of either bound fits 32 bits.</summary>
    private const long NarrowMagnitude = 1 << 26;

    private readonly int[] numbers;
    private readonly int size;
    private readonly HashSet<long> leafCosts = [];
    private int position;

    private Script(Reduced top, Exhaustion exhaustion)
    {
        Instance instance = top.Instance;
        numbers = exhaustion.Script;
        size = top.Size;

        // Costs are multiples of the step, so none lies between this and the threshold.
        Enough = instance.RoundUp(exhaustion.Threshold) - instance.CostStep + 1;
    }

    /// <summary>The least number that reaches the threshold when it is rounded.</summary>
    public long Enough { get; }

    public bool IsEmpty => numbers.Length == 0;

    /// <summary>
    /// Confirms that each open assignment of the node reaches the threshold, or costs the same as one that is not open,
    /// or has one of the costs that are returned.
    /// </summary>
    public static IEnumerable<long> Check(Reduced top, Exhaustion exhaustion)
    {
        var script = new Script(top, exhaustion);
        if (top.Rules.IsContradictory)
        {
            return [];
        }

        if (top.Instance.Magnitude <= NarrowMagnitude)
        {
            script.Replay<int>(top, exhaustion.ByMoves);
        }
        else
        {
            script.Replay<long>(top, exhaustion.ByMoves);
        }

        Fault.Unless(script.position == script.numbers.Length, "the search script goes on after its end");
        return script.leafCosts;
    }

    public Line ReadLine()
    {
        int named = Next();
        Fault.Unless(named >= 0 && named < 2 * size, NotFree);
        return new Line(named >= size, named % size);
    }

    /// <summary>The other index of the next child that has a branching, or -1 after the last.</summary>
    public int ReadChild()
    {
        int child = Next();
        Fault.Unless(child >= 0 && child <= size, NotFree);
        return child - 1;
    }

    /// <summary>Passes over a branching of a node that needs none.</summary>
    public void SkipBranching()
    {
        Next();
        for (int depth = 1; depth > 0;)
        {
            if (Next() == 0)
            {
                depth--;
            }
            else
            {
                Next();
                depth++;
            }
        }
    }

    /// <summary>Notes the cost of a feasible assignment that the search reached.</summary>
    public void Reach(long cost)
    {
        if (cost < Enough)
        {
            leafCosts.Add(cost);
        }
    }

    private void Replay<T>(Reduced top, bool byMoves)
        where T : unmanaged, IBinaryInteger<T>, IMinMaxValue<T>
    {
        if (byMoves)
        {
            new MoveReplay<T>(top, this).Check();
        }
        else
        {
            new SearchReplay<T>(top, this).Check();
        }
    }

    private int Next()
    {
        Fault.Unless(position < numbers.Length, "the search script is cut short");
        return numbers[position++];
    }
}

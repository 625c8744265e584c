using QapBnB.Model;

namespace QapBnB.Proof;

/// <summary>
/// Follows the script of a Gilmore-Lawler search. It branches only where the script does, so its work is in proportion
/// to the file. The script numbers facilities and locations as its top node does, at every depth.
/// </summary>
internal sealed class SearchReplay(Instance instance, Reduced top, Exhaustion exhaustion)
{
    private int position;

    /// <summary>
    /// Confirms that each open assignment of the node reaches the threshold, or costs the same as one that is not open.
    /// </summary>
    public void Check()
    {
        if (exhaustion.Script.Length == 0)
        {
            Fault.Unless(Suffices(top), "the Gilmore-Lawler bound does not reach the threshold");
            return;
        }

        Follow(top);
        Fault.Unless(position == exhaustion.Script.Length, "the search script goes on after its end");
    }

    private static bool AreTwins(Reduced node, bool ofLocations, int one, int other)
    {
        int[] swap = [.. Enumerable.Range(0, node.Size)];
        (swap[one], swap[other]) = (other, one);
        return node.IsSymmetry(swap, ofLocations);
    }

    private void Follow(Reduced node)
    {
        Line line = ReadLine(node);
        var covered = new bool[node.Size];
        for (int child = Next(); child != 0; child = Next())
        {
            int other = Find(node, !line.IsLocation, child - 1);
            Follow(node.Fix(node.Global(line.At(other))));
            covered[other] = true;
        }

        // A child's own bound is at least its pair's bound in the parent, so this test only saves work.
        CheckedBound? bound = BoundOf(node);
        for (int other = 0; other < node.Size; other++)
        {
            covered[other] |= bound is null || bound.With(line.At(other)) >= exhaustion.Threshold;
        }

        IEnumerable<int> all = Enumerable.Range(0, node.Size);
        int[] left = [.. all.Where(other => !covered[other])];
        Fault.CheckInParallel(left.Length, t => covered[left[t]] = Suffices(node.Fix(node.Global(line.At(left[t])))));
        foreach (int other in left.Where(other => !covered[other]))
        {
            Fault.Unless(
                all.Any(twin => covered[twin] && AreTwins(node, !line.IsLocation, other, twin)),
                "the search script leaves out a child whose Gilmore-Lawler bound does not reach the threshold");
        }
    }

    private bool Suffices(Reduced node) => BoundOf(node) is not { } bound || bound.Value >= exhaustion.Threshold;

    /// <summary>Null if the open pairs allow no assignment.</summary>
    private CheckedBound? BoundOf(Reduced node)
    {
        var leaders = Leaders.GilmoreLawler(node);
        var matching = new Matching(node.Size);
        return matching.Solve(leaders.Table) is null ? null : new CheckedBound(instance, node, leaders, matching.Duals);
    }

    private Line ReadLine(Reduced node)
    {
        int named = Next();
        bool isLocation = named >= top.Size;
        return new Line(isLocation, Find(node, isLocation, isLocation ? named - top.Size : named));
    }

    /// <summary>The index in a descendant of one of the top node's locations or facilities.</summary>
    private int Find(Reduced node, bool isLocation, int element)
    {
        const string NotFree = "the search script names a facility or location that is not free";
        Fault.Unless(element >= 0 && element < top.Size, NotFree);
        int index = isLocation
            ? Array.IndexOf(node.Locations, top.Locations[element])
            : Array.IndexOf(node.Facilities, top.Facilities[element]);
        Fault.Unless(index >= 0, NotFree);
        return index;
    }

    private int Next()
    {
        Fault.Unless(position < exhaustion.Script.Length, "the search script is cut short");
        return exhaustion.Script[position++];
    }
}

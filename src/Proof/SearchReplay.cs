using QapBnB.Model;

namespace QapBnB.Proof;

/// <summary>Follows the script of a Gilmore-Lawler search. It branches only where the script does, so its work is in proportion to the file.</summary>
internal sealed class SearchReplay(Instance instance, Reduced top, Exhaustion exhaustion)
{
    private int position;

    /// <summary>Confirms that no assignment of the node's open pairs costs less than the threshold.</summary>
    public void Check()
    {
        if (exhaustion.Script.Length == 0)
        {
            Checker.Require(Suffices(top), "the Gilmore-Lawler bound does not reach the threshold");
            return;
        }

        Follow(top);
        Checker.Require(position == exhaustion.Script.Length, "the search script goes on after its end");
    }

    private static bool AreTwins(Reduced node, bool ofLocations, int one, int other)
    {
        int[] swap = [.. Enumerable.Range(0, node.Size)];
        (swap[one], swap[other]) = (other, one);
        return node.IsSymmetry(swap, ofLocations);
    }

    private void Follow(Reduced node)
    {
        int named = Next();
        var line = new Line(named >= top.Size, Find(node, named >= top.Size, named >= top.Size ? named - top.Size : named));
        var covered = new bool[node.Size];
        for (int child; (child = Next()) != 0;)
        {
            int other = Find(node, !line.IsLocation, child - 1);
            Follow(node.Fix(node.Global(line.At(other))));
            covered[other] = true;
        }

        CheckedBound? bound = BoundOf(node);
        for (int other = 0; other < node.Size; other++)
        {
            covered[other] |= bound is null || bound.With(line.At(other)) >= exhaustion.Threshold;
        }

        int[] left = [.. Enumerable.Range(0, node.Size).Where(other => !covered[other])];
        Checker.ForEach(left.Length, t => covered[left[t]] = Suffices(node.Fix(node.Global(line.At(left[t])))));
        foreach (int other in Enumerable.Range(0, node.Size).Where(other => !covered[other]))
        {
            Checker.Require(
                Enumerable.Range(0, node.Size).Any(twin => covered[twin] && AreTwins(node, !line.IsLocation, other, twin)),
                "the search script leaves out a child whose Gilmore-Lawler bound does not reach the threshold");
        }
    }

    private bool Suffices(Reduced node) => BoundOf(node) is not { } bound || bound.Value >= exhaustion.Threshold;

    /// <summary>Null if the open pairs allow no assignment.</summary>
    private CheckedBound? BoundOf(Reduced node)
    {
        var leaders = Leaders.GilmoreLawler(node);
        var matching = new Matching(node.Size);
        return matching.Solve(leaders.Table) == Matching.None ? null : new CheckedBound(instance, node, leaders, matching.Duals);
    }

    /// <summary>The index in a descendant of one of the top node's locations or facilities.</summary>
    private int Find(Reduced node, bool isLocation, int element)
    {
        int index = element < 0 || element >= top.Size ? -1
            : isLocation ? Array.IndexOf(node.Locations, top.Locations[element])
            : Array.IndexOf(node.Facilities, top.Facilities[element]);
        Checker.Require(index >= 0, "the search script names a facility or location that is not free");
        return index;
    }

    private int Next()
    {
        Checker.Require(position < exhaustion.Script.Length, "the search script is cut short");
        return exhaustion.Script[position++];
    }
}

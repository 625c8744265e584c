using System.Runtime.CompilerServices;
using QapBnB.Model;

namespace QapBnB.Proof;

/// <summary>
/// Permutations of one side of a node that change no cost and no rule. They need not keep the open pairs: an image that
/// is not open costs at least the bound of a discarded pair, or is covered by a node that comes earlier in the tree.
/// </summary>
internal sealed class Symmetries(Reduced node, bool ofLocations)
{
    /// <summary>The identity, but while two elements are tested.</summary>
    private readonly int[] swap = [.. Enumerable.Range(0, node.Size)];

    public bool Holds(int[] image) => Enumerable.Range(0, node.Size).All(a => image[a] == a || Keeps(image, a));

    /// <summary>Whether swapping just these two is a symmetry.</summary>
    public bool AreTwins(int one, int other)
    {
        (swap[one], swap[other]) = (other, one);
        bool holds = one == other || (Keeps(swap, one) && Keeps(swap, other));
        (swap[one], swap[other]) = (one, other);
        return holds;
    }

    /// <summary>The first of each element's twins.</summary>
    public int[] FirstTwins()
    {
        var first = new int[node.Size];
        List<int> heads = [];
        for (int element = 0; element < first.Length; element++)
        {
            int found = heads.FindLastIndex(head => AreTwins(head, element));
            first[element] = found < 0 ? element : heads[found];
            if (found < 0)
            {
                heads.Add(element);
            }
        }

        return first;
    }

    /// <summary>Tests all that involves one element.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool Keeps(int[] image, int a)
    {
        int m = node.Size;
        long[] matrix = ofLocations ? node.Distance : node.Flow;
        for (int b = 0; b < m; b++)
        {
            if (matrix[(a * m) + b] != matrix[(image[a] * m) + image[b]]
                || matrix[(b * m) + a] != matrix[(image[b] * m) + image[a]]
                || !AreAlike(new Line(ofLocations, a).At(b), new Line(ofLocations, image[a]).At(b)))
            {
                return false;
            }
        }

        return node.Instance.Conflicts.IsEmpty || Enumerable.Range(0, m).All(b => KeepsConflicts(image, a, b));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool AreAlike(Pair before, Pair after)
    {
        NodeRules rules = node.Rules;
        if (!rules.Allowed[node.Cell(before)] || !rules.Allowed[node.Cell(after)])
        {
            return rules.Allowed[node.Cell(before)] == rules.Allowed[node.Cell(after)];
        }

        return node.Linear[node.Cell(before)] == node.Linear[node.Cell(after)]
            && (!rules.MovesBind || IsChosenMove(before) == IsChosenMove(after));
    }

    /// <summary>A facility that cannot stay moves in every assignment, so only the others' moves can differ.</summary>
    private bool IsChosenMove(Pair pair) =>
        node.Rules.Home[pair.Facility] is not NodeRules.Nowhere and var home
        && home != pair.Location
        && node.Rules.Allowed[node.Cell(pair with { Location = home })];

    /// <summary>
    /// Each conflict of allowed pairs must go to a conflict. A permutation is undone by one of its powers, so then no
    /// other two pairs do.
    /// </summary>
    private bool KeepsConflicts(int[] image, int a, int b)
    {
        Pair pair = new Line(ofLocations, a).At(b);
        bool[] allowed = node.Rules.Allowed;
        foreach ((int k, PairSet table) in allowed[node.Cell(pair)] ? node.Rules.Partners(pair.Facility) : [])
        {
            for (int l = 0; l < node.Size; l++)
            {
                if (allowed[(k * node.Size) + l] && node.Rules.Holds(table, pair.Location, l))
                {
                    (Pair one, Pair other) = (Image(pair), Image(new Pair(k, l)));
                    if (!node.Instance.Conflicts.Contains(one.Facility, one.Location, other.Facility, other.Location))
                    {
                        return false;
                    }
                }
            }
        }

        return true;

        Pair Image(Pair x) => node.Global(
            ofLocations ? x with { Location = image[x.Location] } : x with { Facility = image[x.Facility] });
    }
}
